#include "components/memory/directory/sharers.h"

#include <stdlib.h>
#include <string.h>

/* An entry's `extra` counts its slices. A slice has its position in the high half and its bits in the low one. */
static uint64_t *slices_of(table_entry *set)
{
    return set->extra > 1 ? set->pointer : &set->number;
}

static uint64_t slice_with(uint32_t origin)
{
    return (uint64_t)(origin / 32) << 32 | UINT64_C(1) << origin % 32;
}

/* An array's capacity is its count rounded up to a power of two. */
static bool lengthen(table_entry *set)
{
    const size_t count = set->extra;
    if (count && !(count & (count - 1))) {
        uint64_t *slices = realloc(count > 1 ? set->pointer : NULL, 2 * count * sizeof *slices);
        if (!slices)
            return false;
        if (count == 1)
            slices[0] = set->number;
        set->pointer = slices;
    }
    set->extra++;
    return true;
}

bool sharers_add(sharers *self, uint64_t line, uint32_t origin)
{
    table_entry *set = table_add(&self->lines, line);
    if (!set)
        return false;
    const uint64_t wanted = slice_with(origin);
    uint64_t *slices = slices_of(set);
    size_t at = 0;
    for (size_t end = set->extra; at < end;) {
        const size_t middle = (at + end) / 2;
        if (slices[middle] >> 32 < wanted >> 32)
            at = middle + 1;
        else
            end = middle;
    }
    if (at < set->extra && slices[at] >> 32 == wanted >> 32) {
        slices[at] |= wanted;
        return true;
    }
    if (!lengthen(set))
        return false;
    slices = slices_of(set);
    memmove(slices + at + 1, slices + at, (set->extra - 1 - at) * sizeof *slices);
    slices[at] = wanted;
    return true;
}

bool sharers_any_but(const sharers *self, uint64_t line, uint32_t origin)
{
    const table_entry *set = table_find(&self->lines, line);
    return set && (set->extra > 1 || set->number != slice_with(origin));
}

void sharers_evict(sharers *self, uint64_t line, uint32_t origin, void (*visit)(void *context, uint32_t sharer),
                   void *context)
{
    table_entry *set = table_find(&self->lines, line);
    if (!set)
        return;
    uint64_t *slices = slices_of(set);
    bool stays = false;
    for (size_t at = 0; at < set->extra; at++) {
        for (uint32_t bits = (uint32_t)slices[at]; bits; bits &= bits - 1) {
            const uint32_t sharer = (uint32_t)(slices[at] >> 32) * 32 + (uint32_t)__builtin_ctz(bits);
            if (sharer == origin)
                stays = true;
            else
                visit(context, sharer);
        }
    }
    if (set->extra > 1)
        free(slices);
    set->extra = 1;
    set->number = slice_with(origin);
    if (!stays)
        table_remove(&self->lines, set);
}

void sharers_free(sharers *self)
{
    for (size_t i = 0; i < self->lines.capacity; i++)
        if (self->lines.slots[i].extra > 1)
            free(self->lines.slots[i].pointer);
    table_free(&self->lines);
}
