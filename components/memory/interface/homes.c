#include "components/memory/interface/homes.h"

#include <inttypes.h>
#include <string.h>

typedef struct home_range {
    uint64_t base, last;
    const weft_target_setup *setup; /* of the first target found there */
    const home *first;
    const home **parts;
    size_t capacity;
} home_range;

/* Makes room for element `index`. Outgrown arrays stay until the simulation ends, and take as much again at most. */
static void *reach(weft_instance *instance, void *items, size_t *capacity, size_t index, size_t size)
{
    if (index < *capacity)
        return items;
    void *larger = weft_alloc(instance, 2 * index + 1, size);
    if (larger && items)
        memcpy(larger, items, *capacity * size);
    *capacity = 2 * index + 1;
    return larger;
}

/* Counts the ranges that begin at or below `address`. */
static size_t ranges_through(const homes *self, uint64_t address)
{
    size_t low = 0;
    for (size_t high = self->count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (self->ranges[middle].base <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Clusters may each have a device of their own at one address. That is a mistake only for coherent memory, which
 * would silently stop being shared. */
static bool add_part(home_range *range, const weft_target_setup *setup, const home *own)
{
    const uint32_t part = setup->part_at ? setup->part : 0;
    range->parts = reach(own->interface, range->parts, &range->capacity, part, sizeof *range->parts);
    if (!range->parts)
        return false;
    if (!range->parts[part])
        range->parts[part] = own;
    else if (setup->traits & WEFT_COHERENT)
        return weft_fail(own->interface, NULL,
                         "the coherent memory at 0x%" PRIx64 " is also behind \"%s\"; give each bank its own `base`, "
                         "or set `parts` and give each its own `part`",
                         setup->base, weft_path(range->parts[part]->interface));
    return true;
}

static bool add_target(homes *self, const weft_target_setup *setup, const home *own)
{
    const uint64_t last = setup->base + (setup->size - 1);
    const size_t at = ranges_through(self, last);
    home_range *below = at ? &self->ranges[at - 1] : NULL;
    if (below && below->last >= setup->base) {
        if (below->base == setup->base && below->last == last && below->setup->part_at == setup->part_at &&
            below->setup->granule == setup->granule)
            return add_part(below, setup, own);
        return weft_fail(own->interface, NULL,
                         "a target beside it (0x%" PRIx64 "-0x%" PRIx64 ") overlaps one beside \"%s\" (0x%" PRIx64
                         "-0x%" PRIx64 "); move one, or make them parts of one device with the same settings",
                         setup->base, last, weft_path(below->first->interface), below->base, below->last);
    }
    self->ranges = reach(own->interface, self->ranges, &self->capacity, self->count, sizeof *self->ranges);
    if (!self->ranges)
        return false;
    memmove(&self->ranges[at + 1], &self->ranges[at], (self->count++ - at) * sizeof *self->ranges);
    self->ranges[at] = (home_range){.base = setup->base, .last = last, .setup = setup, .first = own};
    return add_part(&self->ranges[at], setup, own);
}

bool homes_add(homes *self, const home *own)
{
    for (uint32_t index = 0;; index++) {
        const weft_target_setup *setup = weft_neighbour(own->initiator, index);
        if (!setup)
            return true;
        if (setup->size && !add_target(self, setup, own))
            return false;
    }
}

const home *homes_find(const homes *self, uint64_t address)
{
    const size_t at = ranges_through(self, address);
    const home_range *range = at ? &self->ranges[at - 1] : NULL;
    if (!range || address > range->last)
        return NULL;
    const uint32_t part = range->setup->part_at ? range->setup->part_at(range->setup->state, address) : 0;
    return part < range->capacity ? range->parts[part] : NULL;
}
