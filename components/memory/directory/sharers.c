#include "components/memory/directory/sharers.h"

#include <stdlib.h>
#include <string.h>

static uint64_t *slices_of(sharer_set *set)
{
    return set->count > 1 ? set->slices : &set->slice;
}

static uint64_t slice_with(uint32_t origin)
{
    return (uint64_t)(origin / 32) << 32 | UINT64_C(1) << origin % 32;
}

/* An array's capacity is its count rounded up to a power of two. */
static bool lengthen(sharer_set *set)
{
    const size_t count = set->count;
    if (count && !(count & (count - 1))) {
        uint64_t *slices = realloc(count > 1 ? set->slices : NULL, 2 * count * sizeof *slices);
        if (!slices)
            return false;
        if (count == 1)
            slices[0] = set->slice;
        set->slices = slices;
    }
    set->count++;
    return true;
}

bool sharer_set_add(sharer_set *set, uint32_t origin)
{
    const uint64_t wanted = slice_with(origin);
    uint64_t *slices = slices_of(set);
    size_t at = 0;
    for (size_t end = set->count; at < end;) {
        const size_t middle = (at + end) / 2;
        if (slices[middle] >> 32 < wanted >> 32)
            at = middle + 1;
        else
            end = middle;
    }
    if (at < set->count && slices[at] >> 32 == wanted >> 32) {
        slices[at] |= wanted;
        return true;
    }
    if (!lengthen(set))
        return false;
    slices = slices_of(set);
    memmove(slices + at + 1, slices + at, (set->count - 1 - at) * sizeof *slices);
    slices[at] = wanted;
    return true;
}

bool sharer_set_any_but(const sharer_set *set, uint32_t origin)
{
    return set->count > 1 || (set->count && set->slice != slice_with(origin));
}

void sharer_set_clear(sharer_set *set)
{
    if (set->count > 1)
        free(set->slices);
    *set = (sharer_set){0};
}

void sharer_set_evict(sharer_set *set, uint32_t origin, void (*visit)(void *context, uint32_t sharer), void *context)
{
    uint64_t *slices = slices_of(set);
    bool stays = false;
    for (size_t at = 0; at < set->count; at++) {
        for (uint32_t bits = (uint32_t)slices[at]; bits; bits &= bits - 1) {
            const uint32_t sharer = (uint32_t)(slices[at] >> 32) * 32 + (uint32_t)__builtin_ctz(bits);
            if (sharer == origin)
                stays = true;
            else
                visit(context, sharer);
        }
    }
    sharer_set_clear(set);
    if (stays)
        *set = (sharer_set){.slice = slice_with(origin), .count = 1};
}

static sharer_set set_of(const table_entry *entry)
{
    return entry ? (sharer_set){.slice = entry->number, .count = entry->extra} : (sharer_set){0};
}

static void put_back(sharers *self, table_entry *entry, sharer_set set)
{
    entry->number = set.slice;
    entry->extra = set.count;
    if (!set.count)
        table_remove(&self->lines, entry);
}

bool sharers_add(sharers *self, uint64_t line, uint32_t origin)
{
    table_entry *entry = table_add(&self->lines, line);
    if (!entry)
        return false;
    sharer_set set = set_of(entry);
    const bool added = sharer_set_add(&set, origin);
    /* NOLINTBEGIN(clang-analyzer-unix.Malloc): the entry keeps the slices, through the union */
    put_back(self, entry, set);
    return added;
    /* NOLINTEND(clang-analyzer-unix.Malloc) */
}

bool sharers_any_but(const sharers *self, uint64_t line, uint32_t origin)
{
    const sharer_set set = set_of(table_find(&self->lines, line));
    return sharer_set_any_but(&set, origin);
}

void sharers_evict(sharers *self, uint64_t line, uint32_t origin, void (*visit)(void *context, uint32_t sharer),
                   void *context)
{
    table_entry *entry = table_find(&self->lines, line);
    sharer_set set = set_of(entry);
    sharer_set_evict(&set, origin, visit, context);
    if (entry)
        put_back(self, entry, set);
}

void sharers_free(sharers *self)
{
    for (size_t i = 0; i < self->lines.capacity; i++)
        if (self->lines.slots[i].extra > 1)
            free(self->lines.slots[i].pointer);
    table_free(&self->lines);
}
