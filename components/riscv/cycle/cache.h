/* The tag and data arrays of a cycle-level cache, with least-recently-used replacement. */
#ifndef WEFT_RISCV_CYCLE_CACHE_H
#define WEFT_RISCV_CYCLE_CACHE_H

#include <weft/weft.h>

typedef struct cycle_line {
    uint64_t address;
    uint64_t used; /* 0 while it is invalid */
    uint8_t *bytes;
    uint32_t traits;
    bool dirty;
} cycle_line;

typedef struct cycle_cache {
    uint64_t line_size, ways, sets; /* no sets: no cache */
    uint64_t uses;
    cycle_line *lines;
} cycle_cache;

/* In `init`, then in `start`. */
cycle_cache cycle_cache_shape(uint64_t size, uint64_t ways, uint64_t line_size);
bool cycle_cache_allocate(cycle_cache *cache, weft_instance *instance);

static inline uint64_t cycle_cache_align(const cycle_cache *cache, uint64_t address)
{
    return address & ~(cache->line_size - 1);
}

/* NULL on a miss. */
cycle_line *cycle_cache_find(const cycle_cache *cache, uint64_t address);
/* The same, and makes the line the most recently used. */
cycle_line *cycle_cache_use(cycle_cache *cache, uint64_t address);
cycle_line *cycle_cache_victim(const cycle_cache *cache, uint64_t address);
/* Puts a line in its victim's place. */
cycle_line *cycle_cache_fill(cycle_cache *cache, uint64_t address, const uint8_t *bytes);
/* The most recently used dirty line of the first set that has one, or NULL. */
cycle_line *cycle_cache_next_dirty(const cycle_cache *cache);
/* Drops every line that has none of these traits. */
void cycle_cache_drop_unless(cycle_cache *cache, uint32_t traits);

#endif
