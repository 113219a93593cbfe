/* The storage of a set-associative cache with true LRU replacement.
 *
 * Each set keeps its newest line in way 0, by swapping lines. A hit there changes nothing, and finds its bytes
 * from the address alone, so the interpreter treats way 0 as a direct-mapped cache and calls in here for the rest. */
#ifndef WEFT_RISCV_CACHES_CACHE_H
#define WEFT_RISCV_CACHES_CACHE_H

#include <weft/weft.h>

/* No line's address or key has this bit, and no aligned access keeps it when its tag is compared. */
enum { CACHE_NOTHING = 8 };

typedef struct cache_line {
    uint64_t tag; /* its address, or CACHE_NOTHING */
    uint32_t key; /* of the decoded code that has the same bytes, or CACHE_NOTHING */
    uint8_t age;  /* its rank in the set, from 0 */
    uint8_t traits;
    bool dirty;
    bool open; /* a store has nothing to do but write the bytes */
} cache_line;

typedef struct cache {
    cache_line *lines; /* by way, then by set */
    uint8_t *bytes;    /* likewise */
    uint64_t way_mask; /* picks an address's place in a way */
    uint32_t sets, ways, line, shift;
} cache;

uint64_t cache_footprint(uint64_t size, uint64_t line);
/* A size of 0 gives a cache that never hits, and must not be filled. */
bool cache_create(cache *self, weft_instance *instance, uint64_t size, uint64_t ways, uint64_t line);

static inline uint64_t cache_tag(const cache *self, uint64_t address)
{
    return address & ~(uint64_t)(self->line - 1);
}

/* The line in way 0 of the address's set. */
static inline cache_line *cache_newest(const cache *self, uint64_t address)
{
    return &self->lines[(address & self->way_mask) >> self->shift];
}

/* Where `line` keeps the byte of this address. */
static inline uint8_t *cache_bytes(const cache *self, const cache_line *line, uint64_t address)
{
    return self->bytes + ((size_t)(line - self->lines) << self->shift) + (address & (self->line - 1));
}

/* NULL on a miss. cache_use() also makes the line the newest, which moves it. */
cache_line *cache_peek(const cache *self, uint64_t address);
cache_line *cache_use_older(cache *self, uint64_t address);

static inline cache_line *cache_use(cache *self, uint64_t address)
{
    cache_line *newest = cache_newest(self, address);
    return newest->tag == cache_tag(self, address) ? newest : cache_use_older(self, address);
}

/* The line that a fill of this address would replace. */
cache_line *cache_victim(const cache *self, uint64_t address);
cache_line *cache_fill(cache *self, uint64_t address, const uint8_t *bytes, uint32_t traits);
/* The newest dirty line of a set, or NULL. */
cache_line *cache_dirty_line(const cache *self, uint32_t set);

static inline void cache_drop(cache_line *line)
{
    *line = (cache_line){.tag = CACHE_NOTHING, .key = CACHE_NOTHING, .age = line->age};
}

/* Drops the lines that have none of the traits `kept`. */
void cache_drop_all(cache *self, uint32_t kept);

#endif
