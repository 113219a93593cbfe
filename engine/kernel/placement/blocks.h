/* What should not be parted. Workers must hear from each other once in the shortest loop of latencies between them, so
 * processes are gathered into blocks, shortest loops first, for as long as a block fits on one worker. */
#ifndef WEFT_KERNEL_PLACEMENT_BLOCKS_H
#define WEFT_KERNEL_PLACEMENT_BLOCKS_H

#include "engine/kernel/graph/graph.h"

/* Two leaders that are linked. */
typedef struct bond {
    uint32_t a, b;
    weft_time loop; /* there and back; twice the way there if none leads back; 0 inside a network */
} bond;

typedef struct bonds {
    bond *list; /* shortest first */
    size_t count;
} bonds;

/* One for each process; those of followers are unused. A network is the linked members of one tiling. */
typedef struct block {
    uint32_t root;    /* the block's first leader; the fields from `leaders` on count there only */
    uint32_t network; /* the first leader of the network that it is in, if that is too heavy to be a block */
    uint32_t leaders;
    bool tiled; /* it holds a network */
    uint64_t weight;
    uint32_t kin; /* as `root` and `weight`, were there no limit */
    uint64_t kin_weight;
} block;

#define NO_NETWORK UINT32_MAX

/* False when out of memory. Free the list. */
bool bonds_find(const kernel *owner, bonds *found);
/* `weights` are by process. No block of several leaders weighs more than `limit`. */
void blocks_gather(const kernel *owner, const bonds *all, const uint64_t *weights, uint64_t limit, block *blocks);

#endif
