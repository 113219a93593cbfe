/* The storage of a core's set-associative cache.
 *
 * A hit on the line that its set used last changes nothing. So each set has a *front*, which describes that line, and
 * the interpreter treats the fronts as a direct-mapped cache and calls in here for the rest. A front may be closed at
 * any time: that changes only the host's speed. Sets and lines get their memory when they are first filled.
 *
 * Lines and sets are physical, but a front is opened under the virtual address that the interpreter has. Where a way is
 * larger than a page, that may select another set's front, its *alias*: `newest` then stays with the set, and the rest
 * of the description is in the alias. */
#ifndef WEFT_RISCV_CACHES_CACHE_H
#define WEFT_RISCV_CACHES_CACHE_H

#include "components/riscv/timing/undo.h"

/* No line's address or key has this bit, and no aligned access keeps it when its tag is compared. */
enum { CACHE_NOTHING = 8, CACHE_WAY_LIMIT = 128, CACHE_HOST_LINE = 64 };

enum { CACHE_SHUT, CACHE_LOADS, CACHE_STORES };

typedef struct cache_line {
    uint64_t tag; /* its address, or CACHE_NOTHING */
    uint64_t rank;
    uint8_t *bytes;
    union {
        uint32_t key; /* code: of the decoded code that has the same bytes, or CACHE_NOTHING */
        struct {
            uint16_t left; /* the epoch in which it last ceased to be the newest */
            uint8_t right; /* below a cache: a weft_right */
            uint8_t miss;  /* one more than the number of the last miss that was for it, or 0 */
        } data;
    };
    uint8_t traits, way;
    uint8_t open; /* CACHE_SHUT, or what a front may offer with no more questions */
    bool dirty : 1, prefetched : 1;
} cache_line;

typedef struct cache_front {
    uint64_t load_tag;  /* the newest line's address if a load has only to read it; for code, its key */
    uint64_t store_tag; /* the same if a store has only to write it */
    uintptr_t addend;   /* from an address in that line to its byte in the host */
    cache_line *newest; /* NULL until the set is first filled */
} cache_front;

typedef struct cache {
    cache_front *fronts;
    cache_front **aliases; /* for each set, where it was last opened; NULL if addresses are physical */
    uint64_t stamp;
    uint32_t sets, ways, line, shift;
    const weft_replacement *policy; /* NULL for the least recently used */
    undo_log *log;
    bool holds_code;
    weft_instance *instance;
    uint8_t *spare, *spare_end; /* of the block that sets are cut from at its start, and lines at its end */
    size_t taken;
} cache;

uint64_t cache_footprint(uint64_t size, uint64_t line);
/* The caller has set `policy`, `log`, `holds_code` and `instance`. A size of 0 gives a cache that never hits, and must
 * not be filled. */
bool cache_create(cache *self, uint64_t size, uint64_t ways, uint64_t line);

bool cache_allow_aliases(cache *self);

static inline uint64_t cache_tag(const cache *self, uint64_t address)
{
    return address & ~(uint64_t)(self->line - 1);
}

static inline cache_front *cache_front_of(const cache *self, uint64_t address)
{
    return &self->fronts[address >> self->shift & (self->sets - 1)];
}

/* Where `line` keeps the byte of this address. */
static inline uint8_t *cache_byte(const cache *self, const cache_line *line, uint64_t address)
{
    return line->bytes + (address & (self->line - 1));
}

/* The ways of a set, or NULL. */
static inline cache_line *cache_set(const cache_front *front)
{
    return front->newest ? front->newest - front->newest->way : NULL;
}

/* Four ways take an aligned pair of the host's lines. This fetches both at once. */
static inline void cache_prefetch_set(const cache_front *front)
{
    __builtin_prefetch(front->newest);
    __builtin_prefetch(
        (const void *)((uintptr_t)front->newest ^ CACHE_HOST_LINE)); /* NOLINT(performance-no-int-to-ptr) */
}

static inline void cache_close(cache_front *front)
{
    front->load_tag = front->store_tag = CACHE_NOTHING;
}

/* Closes whichever front describes this one's set. */
static inline void cache_close_set(const cache *self, cache_front *front)
{
    cache_close(self->aliases ? self->aliases[front - self->fronts] : front);
}

/* NULL on a miss. Which way has the line is beyond the host's branch predictor, so this looks at all. */
static inline cache_line *cache_search(const cache *self, const cache_front *front, uint64_t tag)
{
    enum { USUAL_WAYS = 4 };
    cache_prefetch_set(front);
    cache_line *set = cache_set(front), *found = NULL;
    if (set && self->ways == USUAL_WAYS) {
#pragma GCC unroll 4
        for (uint32_t way = 0; way < USUAL_WAYS; way++)
            found = set[way].tag == tag ? &set[way] : found;
        return found;
    }
    for (uint32_t way = 0; set && way < self->ways; way++)
        found = set[way].tag == tag ? &set[way] : found;
    return found;
}

static inline cache_line *cache_peek(const cache *self, uint64_t address)
{
    return cache_search(self, cache_front_of(self, address), cache_tag(self, address));
}

static inline undo_record cache_front_record(const cache_front *front)
{
    return (undo_record){(uint64_t)(uintptr_t)front * UNDO_KINDS + UNDO_FRONT, (uintptr_t)front->newest};
}

/* Before a front is changed or opened. */
static inline void cache_save_front(const cache *self, const cache_front *front)
{
    *self->log->next++ = cache_front_record(front);
}

/* Makes the line the newest of its set. */
static inline void cache_touch(cache *self, cache_front *front, cache_line *line)
{
    if (line == front->newest)
        return;
    undo_record *record = self->log->next;
    *record = cache_front_record(front);
    self->log->next = undo_save_at(record + 1, &line->rank, sizeof line->rank);
    self->stamp++;
    line->rank = self->policy ? self->policy->touch(self->policy->state, line->rank, self->stamp) : self->stamp;
    if (!self->holds_code)
        front->newest->data.left = self->log->epoch;
    front->newest = line;
    cache_close_set(self, front);
}

/* Uses a line, and returns the front to open for it at a virtual address. */
static inline cache_front *cache_front_to_open(cache *self, cache_line *line, uint64_t address)
{
    cache_front *front = cache_front_of(self, line->tag);
    cache_touch(self, front, line);
    if (!self->aliases)
        return front;
    cache_front *alias = cache_front_of(self, address);
    cache_close_set(self, front);
    self->aliases[front - self->fronts] = alias;
    if (alias != front)
        cache_save_front(self, alias);
    return alias;
}

static inline cache_line *cache_use(cache *self, uint64_t address)
{
    cache_line *line = cache_peek(self, address);
    if (line)
        cache_touch(self, cache_front_of(self, address), line);
    return line;
}

static inline void cache_describe(cache_front *front, const cache_line *line, uint64_t tag, bool writable)
{
    front->load_tag = tag;
    front->store_tag = line->open == CACHE_STORES && writable ? tag : CACHE_NOTHING;
    front->addend = (uintptr_t)line->bytes - tag;
}

/* Uses an open line of the data cache, and opens a front for the virtual `address`, whose page may be `writable`.
 * Returns the byte there. */
static inline uint8_t *cache_open(cache *self, cache_line *line, uint64_t address, bool writable)
{
    cache_describe(cache_front_to_open(self, line, address), line, cache_tag(self, address), writable);
    return cache_byte(self, line, address);
}

/* Whether the provisional work may have used a line of the data cache. */
static inline bool cache_was_used(const cache *self, const cache_line *line)
{
    return cache_front_of(self, line->tag)->newest == line || line->data.left == self->log->epoch;
}

/* The line that a fill of this address would most likely evict, or NULL. */
const cache_line *cache_likely_victim(const cache *self, uint64_t address);

/* The rest cannot be undone. */

/* The line that a fill of this address is to replace: an empty one, or the policy's choice among those that `may_go`,
 * if that is given, accepts. NULL if there is none, or after a fault for lack of memory. */
cache_line *cache_victim(cache *self, uint64_t address, bool (*may_go)(const void *context, const cache_line *line),
                         const void *context);
/* Gives the victim this address, with stale bytes, and makes it the newest. */
void cache_claim(cache *self, cache_line *victim, uint64_t address, uint32_t traits);
/* Both, and the bytes. NULL as above. */
cache_line *cache_fill(cache *self, uint64_t address, const uint8_t *bytes, uint32_t traits);
/* For a cache of one way: its line for this address is `bytes`, which belong to the caller. NULL as above. */
cache_line *cache_borrow(cache *self, uint64_t address, uint8_t *bytes, uint32_t traits);
/* After a line has lost a right or its dirt. */
void cache_restrict(const cache *self, cache_line *line);
void cache_drop(const cache *self, cache_line *line);
/* Drops the lines that have none of the traits `kept`. */
void cache_drop_all(const cache *self, uint32_t kept);
void cache_close_fronts(const cache *self);
/* Those of the data cache that are open for these virtual addresses. */
void cache_close_range(const cache *self, uint64_t address, uint64_t size);
/* Restricts every line. */
void cache_close_all(const cache *self);
/* The lines in turn, up to sets times ways; NULL for an empty one. */
cache_line *cache_line_numbered(const cache *self, uint32_t number);
/* The dirty line of a set with the highest rank, or NULL. */
cache_line *cache_dirty_line(const cache *self, uint32_t set);

#endif
