/* Which origins hold a copy of each line. A set is a sorted list of 32-bit slices of a bitmap: it has no limit, the
 * cores of one cluster fit in the table's entry itself, and 4,096 sharers take about a kilobyte. */
#ifndef WEFT_MEMORY_DIRECTORY_SHARERS_H
#define WEFT_MEMORY_DIRECTORY_SHARERS_H

#include "components/memory/table.h"

/* All zeros is empty. */
typedef struct sharers {
    table lines;
} sharers;

/* False when out of memory. */
bool sharers_add(sharers *self, uint64_t line, uint32_t origin);
bool sharers_any_but(const sharers *self, uint64_t line, uint32_t origin);
/* Removes every sharer but `origin`, and visits those in rising order. */
void sharers_evict(sharers *self, uint64_t line, uint32_t origin, void (*visit)(void *context, uint32_t sharer),
                   void *context);
void sharers_free(sharers *self);

#endif
