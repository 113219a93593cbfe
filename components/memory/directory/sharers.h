/* Which origins hold a copy of each line. A set is a sorted list of 32-bit slices of a bitmap: it has no limit, the
 * cores of one cluster fit in the table's entry itself, and 4,096 sharers take about a kilobyte. */
#ifndef WEFT_MEMORY_DIRECTORY_SHARERS_H
#define WEFT_MEMORY_DIRECTORY_SHARERS_H

#include "components/memory/table.h"

/* Of one line. All zeros is empty. A slice has its position in the high half and its bits in the low one. */
typedef struct sharer_set {
    union {
        uint64_t slice;
        uint64_t *slices; /* if there are several */
    };
    uint64_t count;
} sharer_set;

/* False when out of memory. */
bool sharer_set_add(sharer_set *set, uint32_t origin);
bool sharer_set_any_but(const sharer_set *set, uint32_t origin);
/* Removes every sharer but `origin`, and visits those in rising order. */
void sharer_set_evict(sharer_set *set, uint32_t origin, void (*visit)(void *context, uint32_t sharer), void *context);
void sharer_set_clear(sharer_set *set);

/* The same for all lines. All zeros is empty. */
typedef struct sharers {
    table lines;
} sharers;

bool sharers_add(sharers *self, uint64_t line, uint32_t origin);
bool sharers_any_but(const sharers *self, uint64_t line, uint32_t origin);
void sharers_evict(sharers *self, uint64_t line, uint32_t origin, void (*visit)(void *context, uint32_t sharer),
                   void *context);
void sharers_free(sharers *self);

#endif
