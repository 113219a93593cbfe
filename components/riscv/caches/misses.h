/* The misses that a core below a cache has under way. Those with stores in them are its store buffer. */
#ifndef WEFT_RISCV_CACHES_MISSES_H
#define WEFT_RISCV_CACHES_MISSES_H

#include "components/riscv/caches/cache.h"
#include "components/riscv/settings.h"

/* Its line is claimed when it begins, and stores go straight into that; `written` says where. */
typedef struct core_miss {
    uint64_t done; /* the cycle; CYCLE_NEVER until the grant, which may come earlier */
    uint64_t began;
    cache_line *line;
    uint16_t used; /* the epoch in which provisional work last used the line */
    bool stores, prefetch;
    bool readable; /* an upgrade that still has its shared copy */
    uint64_t written[RISCV_LINE_LIMIT / 64];
} core_miss;

typedef struct core_misses {
    core_miss *all;
    const core_miss *awaited; /* by the transfer under way, which its grant performs */
    uint64_t stores_done;     /* the last cycle of the store misses that have been granted */
    uint32_t stores_open;     /* and how many have not */
    uint64_t reserved;        /* the line of the last load-reserved while it is owned, or CACHE_NOTHING */
    uint64_t held_until;      /* the cycle; till then that line is not given up */
} core_misses;

#endif
