/* A hash table from 64-bit keys to two words, for state that only touched addresses have. */
#ifndef WEFT_MEMORY_TABLE_H
#define WEFT_MEMORY_TABLE_H

#include <weft/weft.h>

typedef struct table_entry {
    uint64_t mark; /* the key plus one, or 0 in an empty slot */
    union {
        uint64_t number;
        void *pointer;
    };
    uint64_t extra;
} table_entry;

/* All zeros is an empty table. Adding or removing an entry moves the others. */
typedef struct table {
    table_entry *slots;
    size_t capacity, count;
} table;

/* The key's slot, or the empty one where it would go. */
static inline table_entry *table_probe(const table *self, uint64_t key)
{
    size_t slot = (size_t)weft_hash(0, key);
    for (;; slot++) {
        table_entry *entry = &self->slots[slot & (self->capacity - 1)];
        if (entry->mark == key + 1 || !entry->mark)
            return entry;
    }
}

static inline table_entry *table_find(const table *self, uint64_t key)
{
    table_entry *entry = self->count ? table_probe(self, key) : NULL;
    return entry && entry->mark ? entry : NULL;
}

/* Finds the key's entry, or adds one of zeros. NULL when out of memory. */
table_entry *table_add(table *self, uint64_t key);
void table_remove(table *self, table_entry *entry);
void table_free(table *self);

#endif
