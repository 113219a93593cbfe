/* Coherent write-back caches. A cache has an *uplink* to the one above it, away from the cores, which serves many
 * through its *downlinks*. The two are joined and call each other in no time, so a line is never on its way between
 * them: rights and data change hands in the call, and the times only say when hardware would have been done. */
#ifndef WEFT_CACHE_H
#define WEFT_CACHE_H

#include <weft/component.h>
#include <weft/process.h>

enum { WEFT_LINE_LIMIT = 256 };
#define WEFT_NO_LINE UINT64_MAX

typedef struct weft_uplink weft_uplink;
typedef struct weft_downlinks weft_downlinks;

/* What a cache may do with its copy of a line: nothing, read it, or write it too. */
typedef enum weft_right { WEFT_NO_COPY, WEFT_SHARED_COPY, WEFT_OWNED_COPY } weft_right;

typedef enum weft_supplier {
    WEFT_FROM_CACHE,     /* one between the asker and the last level */
    WEFT_FROM_NEIGHBOUR, /* another cache below such a one */
    WEFT_FROM_LLC,
    WEFT_FROM_REMOTE, /* the owner, across the last level */
    WEFT_FROM_MEMORY,
    WEFT_SUPPLIERS,
} weft_supplier;

/* The cache never had the line, lost it for want of room, or lost it or the right to write it to another cache. */
typedef enum weft_miss_cause {
    WEFT_COLD_MISS,
    WEFT_CAPACITY_MISS,
    WEFT_COHERENCE_MISS,
    WEFT_MISS_CAUSES
} weft_miss_cause;

/* A cache may have one of these under way for each line, and any number that ask for WEFT_NO_COPY. */
typedef struct weft_acquire {
    uint64_t address, pc; /* of the access that missed */
    weft_time time;       /* later than weft_now() */
    uint16_t tag;         /* comes back in the grant */
    uint8_t right;        /* weft_right; WEFT_NO_COPY reads the line once */
    bool upgrade;         /* the cache has a shared copy, and will not evict it meanwhile */
    bool prefetch;
} weft_acquire;

typedef struct weft_grant {
    uint64_t line;
    const uint8_t *data; /* for the call only; NULL for an upgrade whose copy is still good */
    weft_time time;      /* later than weft_now() */
    uint16_t tag;
    uint8_t right; /* at least what was asked for */
    uint8_t supplier, cause;
    bool dirty; /* the data must be written back, even if it is not changed */
} weft_grant;

typedef struct weft_recall {
    uint64_t line;
    weft_time time; /* the cache moves it on to when it has answered */
    uint8_t keep;   /* WEFT_NO_COPY or WEFT_SHARED_COPY */
    bool evicts;    /* for want of room, and not for another cache */
    bool had;       /* set by a cache that gave something up */
    /* Set by one that owned the line. The data lasts until the cache is next called. */
    bool dirty;
    const uint8_t *data;
} weft_recall;

/* The cache's good copy of a line, or NULL. For debuggers. */
typedef uint8_t *weft_copy_finder(void *state, uint64_t line);

typedef struct weft_uplink_setup {
    weft_process *process;
    void *state;
    uint32_t line; /* bytes */
    /* May come from within weft_uplink_acquire(). */
    void (*grant)(void *state, const weft_grant *grant);
    /* The cache may not have the line. An owner may return false and change nothing, for a bounded time, so that a
     * store-conditional can succeed; it is then asked again. Calls nothing on the uplink. */
    bool (*recall)(void *state, weft_recall *recall);
    weft_copy_finder *find; /* optional */
    weft_hinter *hint;      /* optional; gets a line that will probably soon be recalled */
} weft_uplink_setup;

typedef struct weft_downlinks_setup {
    weft_process *process;
    void *state;
    uint32_t line, most; /* bytes, and caches below */
    void (*acquire)(void *state, uint32_t below, const weft_acquire *acquire);
    /* Calls nothing on the downlinks. */
    void (*release)(void *state, uint32_t below, uint64_t line, weft_right had, const uint8_t *dirty_data);
    const weft_uplink *uplink; /* the same cache's, if it has one */
    /* Optional. May only read, to have the host fetch what the calls will need. */
    void (*hint)(const void *state, uint32_t below, uint64_t line, uint64_t victim);
} weft_downlinks_setup;

WEFT_API extern const weft_protocol weft_cache_protocol;
#define WEFT_UPLINK(state, field, ...) WEFT_PORT(weft_cache_protocol, "cache below", false, state, field, __VA_ARGS__)
#define WEFT_DOWNLINKS(state, field, ...) WEFT_PORT(weft_cache_protocol, "cache above", true, state, field, __VA_ARGS__)

/* In `init`; store them in the ports' fields. */
WEFT_API weft_uplink *weft_uplink_create(weft_instance *instance, const weft_uplink_setup *setup);
WEFT_API weft_downlinks *weft_downlinks_create(weft_instance *instance, const weft_downlinks_setup *setup);
/* In `init`, for a last level: lets debuggers see its copies. */
WEFT_API bool weft_last_level_add(weft_instance *instance, uint32_t line, weft_copy_finder *find, void *state);
/* From `wire` on. The caches below are numbered in the order of their connection. */
WEFT_API bool weft_uplink_is_connected(const weft_uplink *uplink);
WEFT_API uint32_t weft_downlinks_count(const weft_downlinks *downlinks);

/* Running. */
WEFT_API void weft_uplink_acquire(const weft_uplink *uplink, const weft_acquire *acquire);
/* Says that the cache will probably soon acquire `line` and release `victim`, which may be WEFT_NO_LINE. A miss costs
 * the host mostly misses of its own, and this hides them. */
WEFT_API void weft_uplink_hint(const weft_uplink *uplink, uint64_t line, uint64_t victim);
/* The same for a recall. */
WEFT_API void weft_downlinks_hint(const weft_downlinks *downlinks, uint32_t below, uint64_t line);
/* The cache has evicted the line. `dirty_data` is NULL unless it must be written back. */
WEFT_API void weft_uplink_release(const weft_uplink *uplink, uint64_t line, weft_right had, const uint8_t *dirty_data);
WEFT_API void weft_downlinks_grant(const weft_downlinks *downlinks, uint32_t below, const weft_grant *grant);
WEFT_API bool weft_downlinks_recall(const weft_downlinks *downlinks, uint32_t below, weft_recall *recall);
/* After weft_direct(), and on a single worker: replaces what that read by the caches' newest copies, or writes to
 * every copy. A line that is in a network at the moment is missed. */
WEFT_API void weft_caches_direct(weft_instance *instance, uint64_t address, void *bytes, size_t size, bool write);

/* A cache's misses, as statistics. Declare them with WEFT_MISS_STATISTICS. */
typedef struct weft_misses {
    weft_series by_cause, by_supplier, cycles_by_supplier;
} weft_misses;

#define WEFT_MISS_SERIES(state, field, key, member, text)                                                              \
    {                                                                                                                  \
        .name = (key), .type = WEFT_STATISTIC_SERIES,                                                                  \
        .offset = offsetof(state, field) + offsetof(weft_misses, member), .help = (text)                               \
    }
#define WEFT_MISS_STATISTICS(state, field)                                                                             \
    WEFT_MISS_SERIES(state, field, "misses_by_cause", by_cause, "misses to the cache above, by cause"),                \
        WEFT_MISS_SERIES(state, field, "misses_by_supplier", by_supplier, "the same, by where they were served"),      \
        WEFT_MISS_SERIES(state, field, "miss_cycles_by_supplier", cycles_by_supplier, "the sums of their latencies")

/* In `wire`. */
WEFT_API bool weft_misses_init(weft_misses *misses, weft_instance *instance);

static inline void weft_misses_count(weft_misses *misses, const weft_grant *grant, weft_cycles latency)
{
    misses->by_cause.values[grant->cause]++;
    misses->by_supplier.values[grant->supplier]++;
    misses->cycles_by_supplier.values[grant->supplier] += latency;
}

/* Policies. Each is a component with one of these ports, which a cache names. */

/* A policy keeps a rank for each line. A `stamp` counts the cache's uses. The functions may read only their arguments
 * and constant settings: one policy serves many caches, and a core may take a use back. */
typedef struct weft_replacement {
    const void *state;
    uint64_t (*insert)(const void *state, uint64_t stamp);
    /* A core leaves this out for a line that is already the last one used in its set. */
    uint64_t (*touch)(const void *state, uint64_t rank, uint64_t stamp);
    /* The position of the victim among the lines that may go. It may change their ranks. */
    uint32_t (*choose)(const void *state, uint64_t *ranks, uint32_t count);
} weft_replacement;

enum { WEFT_PREFETCH_LIMIT = 8 };

/* It serves one cache, in that cache's process. */
typedef struct weft_prefetcher {
    void *state;
    /* Sees each miss, and each first use of a prefetched line. Returns how many addresses it has stored, up to
     * WEFT_PREFETCH_LIMIT. The cache skips those that it has, or has no room for, or that leave the 4 KiB page. */
    uint32_t (*predict)(void *state, uint64_t address, uint64_t pc, uint32_t line, uint64_t *addresses);
    const weft_instance *cache; /* set by the connection */
} weft_prefetcher;

WEFT_API extern const weft_protocol weft_replacement_protocol, weft_prefetcher_protocol;
/* The policy's field is the structure, which it fills in `init`. The cache's is a pointer to one, or stays NULL. */
#define WEFT_REPLACEMENT(state, field, ...)                                                                            \
    WEFT_PORT(weft_replacement_protocol, "policy", true, state, field, __VA_ARGS__)
#define WEFT_PREFETCHER(state, field, ...)                                                                             \
    WEFT_PORT(weft_prefetcher_protocol, "prefetcher", true, state, field, __VA_ARGS__)
#define WEFT_CACHE_POLICIES(state)                                                                                     \
    WEFT_PORT(weft_replacement_protocol, "cache", false, state, replacement,                                           \
              "the policy that chooses victims; without one, the least recently used line goes", .optional = true),    \
        WEFT_PORT(weft_prefetcher_protocol, "cache", false, state, prefetcher, "a prefetcher of its own",              \
                  .optional = true)

/* Calls the prefetcher, and keeps the lines that are in the page of `address`. */
WEFT_API uint32_t weft_prefetcher_ask(const weft_prefetcher *prefetcher, uint64_t address, uint64_t pc, uint32_t line,
                                      uint64_t lines[WEFT_PREFETCH_LIMIT]);

#endif
