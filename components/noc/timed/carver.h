/* Hands out the parts of one allocation. A first pass with no memory measures it. */
#ifndef WEFT_NOC_TIMED_CARVER_H
#define WEFT_NOC_TIMED_CARVER_H

#include "components/noc/timed/patch.h"

typedef struct noc_carver {
    uint8_t *memory;
    size_t used;
} noc_carver;

/* Every part has a word to spare. */
static inline void *noc_carve(noc_carver *from, size_t count, size_t size)
{
    const size_t at = from->used;
    from->used += (count * size + sizeof(uint64_t) + NOC_ROW - 1) / NOC_ROW * NOC_ROW;
    return from->memory ? from->memory + at : NULL;
}

#define CARVE(from, array, count) ((array) = noc_carve(from, count, sizeof *(array)))

#endif
