#include "components/memory/table.h"

#include <stdlib.h>

static bool grow(table *self)
{
    table larger = {.capacity = self->capacity ? self->capacity * 2 : 16, .count = self->count};
    larger.slots = calloc(larger.capacity, sizeof *larger.slots);
    if (!larger.slots)
        return false;
    for (size_t i = 0; i < self->capacity; i++)
        if (self->slots[i].mark)
            *table_probe(&larger, self->slots[i].mark - 1) = self->slots[i];
    free(self->slots);
    *self = larger;
    return true;
}

table_entry *table_add(table *self, uint64_t key)
{
    if (self->count * 4 >= self->capacity * 3 && !grow(self))
        return NULL;
    table_entry *entry = table_probe(self, key);
    if (!entry->mark) {
        entry->mark = key + 1;
        self->count++;
    }
    return entry;
}

/* Closes the gap instead of leaving a tombstone, so that a long run does not silt the table up. */
void table_remove(table *self, table_entry *entry)
{
    const size_t mask = self->capacity - 1;
    size_t gap = (size_t)(entry - self->slots);
    for (size_t slot = (gap + 1) & mask; self->slots[slot].mark; slot = (slot + 1) & mask) {
        const size_t home = (size_t)weft_hash(0, self->slots[slot].mark - 1);
        if (((slot - home) & mask) >= ((slot - gap) & mask)) {
            self->slots[gap] = self->slots[slot];
            gap = slot;
        }
    }
    self->slots[gap] = (table_entry){0};
    self->count--;
}

void table_free(table *self)
{
    free(self->slots);
    *self = (table){0};
}
