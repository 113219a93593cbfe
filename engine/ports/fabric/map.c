/* The address map of one interconnect. */
#include "engine/ports/fabric/fabric.h"
#include "engine/ports/fabric/listing.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

uint32_t fabric_ranges_through(const weft_fabric *fabric, uint64_t address)
{
    uint32_t low = 0, high = fabric->range_count;
    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (fabric->ranges[middle].base <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The parts of one device have one range, and stand together before `end`. */
static uint32_t find_part(const weft_fabric *fabric, uint32_t end, uint64_t base, uint32_t part)
{
    for (; end > 0 && fabric->ranges[end - 1].base == base; end--)
        if (fabric->ranges[end - 1].part == part)
            return fabric->ranges[end - 1].target;
    return WEFT_NO_TARGET;
}

uint32_t weft_fabric_decode(const weft_fabric *fabric, uint64_t address)
{
    const uint32_t end = fabric_ranges_through(fabric, address);
    if (end == 0 || address > fabric->ranges[end - 1].last)
        return fabric->fallback;
    const fabric_range *range = &fabric->ranges[end - 1];
    if (!range->part_at)
        return range->target;
    const uint32_t target = find_part(fabric, end, range->base, range->part_at(range->state, address));
    return target == WEFT_NO_TARGET ? fabric->fallback : target;
}

typedef struct place_text {
    char text[256];
} place_text;

static place_text place_of(const weft_target *target)
{
    const weft_place place = weft_place_of(target->instance, "base");
    place_text result = {"added earlier"};
    if (place.file)
        snprintf(result.text, sizeof result.text, "%s:%" PRIu32, place.file, place.line);
    return result;
}

static bool add_fallback(weft_fabric *fabric, weft_target *target)
{
    if (fabric->fallback == WEFT_NO_TARGET) {
        fabric->fallback = target->number;
        return true;
    }
    const weft_target *other = fabric->targets[fabric->fallback];
    return weft_fail(target->instance, "size",
                     "\"%s\" and \"%s\" (%s) both take every address left over on \"%s\"; give one a base and a size",
                     weft_path(target->instance), weft_path(other->instance), place_of(other).text,
                     weft_path(fabric->instance));
}

static bool refuse_overlap(const weft_target *target, const weft_target *other)
{
    return weft_fail(target->instance, "base",
                     "\"%s\" (0x%" PRIx64 "-0x%" PRIx64 ") overlaps \"%s\" (0x%" PRIx64 "-0x%" PRIx64
                     ", %s) on \"%s\"; move or shrink one of them",
                     weft_path(target->instance), target->setup.base, target->last, weft_path(other->instance),
                     other->setup.base, other->last, place_of(other).text, weft_path(target->fabric->instance));
}

static bool parts_of_one_device(const weft_target *a, const weft_target *b)
{
    return a->setup.part_at && a->setup.part_at == b->setup.part_at && a->setup.base == b->setup.base &&
           a->last == b->last && a->setup.granule == b->setup.granule;
}

bool fabric_map_add(weft_fabric *fabric, weft_target *target)
{
    const weft_target_setup *setup = &target->setup;
    if (setup->size == 0)
        return add_fallback(fabric, target);
    const uint32_t at = fabric_ranges_through(fabric, target->last);
    if (at > 0 && fabric->ranges[at - 1].last >= setup->base) {
        const weft_target *other = fabric->targets[fabric->ranges[at - 1].target];
        if (!parts_of_one_device(target, other))
            return refuse_overlap(target, other);
        const uint32_t twin = find_part(fabric, at, setup->base, setup->part);
        if (twin != WEFT_NO_TARGET)
            return refuse_overlap(target, fabric->targets[twin]);
    }
    fabric->ranges = fabric_grow(fabric->instance, fabric->ranges, fabric->range_count, sizeof *fabric->ranges);
    if (!fabric->ranges)
        return false;
    memmove(&fabric->ranges[at + 1], &fabric->ranges[at], (fabric->range_count++ - at) * sizeof *fabric->ranges);
    fabric->ranges[at] =
        (fabric_range){setup->base, target->last, target->number, setup->part, setup->part_at, setup->state};
    return true;
}

static fabric_entry entry_of(const weft_fabric *fabric, uint32_t target)
{
    const weft_target_setup *setup = &fabric->targets[target]->setup;
    return (fabric_entry){
        .interconnect = fabric->instance,
        .target = target,
        .region = weft_fabric_region(fabric, target),
        .beyond = setup->beyond && setup->beyond->fabric ? setup->beyond->fabric->instance : NULL,
        .parted = setup->part_at != NULL,
    };
}

void fabric_list(weft_simulation *simulation, void (*visit)(void *context, const fabric_entry *entry), void *context)
{
    const fabric_census *census = fabric_census_of(weft_root(simulation));
    for (const weft_fabric *fabric = census ? census->first : NULL; fabric; fabric = fabric->next)
        for (uint32_t i = 0; i < fabric->target_count; i++) {
            const fabric_entry entry =
                entry_of(fabric, i < fabric->range_count ? fabric->ranges[i].target : fabric->fallback);
            visit(context, &entry);
        }
}
