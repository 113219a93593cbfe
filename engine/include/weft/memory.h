/* Memory transactions between initiators and targets, over any interconnect. */
#ifndef WEFT_MEMORY_H
#define WEFT_MEMORY_H

#include <weft/component.h>

typedef struct weft_initiator weft_initiator;
typedef struct weft_target weft_target;

typedef enum weft_command {
    WEFT_READ,
    WEFT_WRITE,
    WEFT_ATOMIC,            /* `data` is the operand, then the old value */
    WEFT_LOAD_RESERVED,     /* a read that reserves its address for `origin` */
    WEFT_STORE_CONDITIONAL, /* a write that may end with WEFT_NOT_RESERVED */
    WEFT_INVALIDATE,        /* from a target: `origin` must drop its copy of the range; to one: it has */
} weft_command;

typedef enum weft_operation {
    WEFT_SWAP,
    WEFT_ADD,
    WEFT_XOR,
    WEFT_AND,
    WEFT_OR,
    WEFT_MIN,
    WEFT_MAX,
    WEFT_MIN_UNSIGNED,
    WEFT_MAX_UNSIGNED,
} weft_operation;

typedef enum weft_status { WEFT_DONE, WEFT_NOT_RESERVED, WEFT_UNMAPPED, WEFT_REFUSED } weft_status;

enum {
    WEFT_FETCH = 1 << 0,   /* for an instruction cache */
    WEFT_SHARED = 1 << 1,  /* `origin` keeps a copy of what it reads, and wants it invalidated */
    WEFT_LOCKED = 1 << 2,  /* a bus must not interleave other masters */
    WEFT_RELAYED = 1 << 3, /* a bridge acknowledges the invalidations for `origin` by a request */
    WEFT_DIRECT = 1 << 7,  /* a response grants DMI, and an invalidation withdraws it; see weft/dmi.h */
};

enum { WEFT_REQUEST_LIMIT = 1024 };

/* A request, and later its response. `size` bytes of little-endian data follow it in memory, except in an
 * invalidation from a target. A bridge answers with the header that it was given. */
typedef struct weft_request {
    uint64_t address;
    weft_time issued; /* set by weft_issue() */
    uint64_t index;   /* counts the initiator's requests; set by weft_issue() */
    uint64_t tag;     /* the initiator's own; it comes back unchanged */
    uint32_t origin;  /* weft_initiator_id() of the first initiator; bridges pass it on */
    uint32_t source;  /* the initiator's number on this interconnect; set by weft_issue() */
    uint16_t size;
    uint8_t command;   /* weft_command */
    uint8_t operation; /* weft_operation */
    uint8_t status;    /* weft_status */
    uint8_t flags;
    uint16_t first; /* the offset of the byte wanted first: a bus may wrap its burst from there */
} weft_request;

static inline uint8_t *weft_request_data(weft_request *request)
{
    return (uint8_t *)(request + 1);
}

/* Whether data travels to the target, and whether it travels back. */
static inline bool weft_request_writes(const weft_request *request)
{
    return request->command == WEFT_WRITE || request->command == WEFT_ATOMIC ||
           request->command == WEFT_STORE_CONDITIONAL;
}

static inline bool weft_request_reads(const weft_request *request)
{
    return request->command == WEFT_READ || request->command == WEFT_ATOMIC || request->command == WEFT_LOAD_RESERVED;
}

/* Room for any request and its data. */
typedef struct weft_request_buffer {
    weft_request request;
    uint8_t data[WEFT_REQUEST_LIMIT];
} weft_request_buffer;

/* The first eight bytes of data, or fewer, as a number. */
WEFT_API uint64_t weft_request_value(const weft_request *request);
WEFT_API void weft_request_set_value(weft_request *request, uint64_t value);
/* Performs a read, write or atomic on `bytes`, which hold the request's own range. */
WEFT_API void weft_request_apply(weft_request *request, uint8_t *bytes);

WEFT_API extern const weft_protocol weft_initiator_protocol, weft_target_protocol;
#define WEFT_INITIATOR(state, field, ...)                                                                              \
    WEFT_PORT(weft_initiator_protocol, "initiator", false, state, field, __VA_ARGS__)
#define WEFT_TARGET(state, field, ...) WEFT_PORT(weft_target_protocol, "target", false, state, field, __VA_ARGS__)

/* Targets. A target is a function that runs in its arbiter's process. */

/* From `serve`: the target has copied the request, and will call weft_target_complete(). */
#define WEFT_DEFERRED UINT64_MAX

enum {
    WEFT_CACHEABLE = 1 << 0, /* memory: reads have no side effects */
    WEFT_READ_ONLY = 1 << 1,
    WEFT_COHERENT = 1 << 2, /* sends invalidations */
};

typedef struct weft_target_setup {
    uint64_t base, size; /* a bridge with size 0 takes every address that no other target has */
    uint32_t traits;
    /* `serve` never returns less. Nor does a deferred answer or an invalidation leave sooner after the
     * event that causes it: the interconnect may hold it back until then. */
    weft_cycles least_latency;
    void *state;
    /* Performs the request, which starts at `now`, and returns the target's own latency in its cycles.
     * The interconnect adds the time that the words take to move. */
    weft_cycles (*serve)(void *state, weft_request *request, weft_time now);
    /* Optional: reads or writes in no time and with no side effect, for loaders and debuggers. */
    bool (*direct)(void *state, uint64_t address, void *bytes, size_t size, bool write);
    weft_process *process;  /* optional: the component's own, to be joined to the arbiter */
    weft_initiator *beyond; /* a bridge's far side, where direct accesses and look-ups continue */
    /* For a bridge with many far sides, instead of `beyond`; NULL where nothing is mapped. The fabric
     * stops requests that would circle through the first kind of bridge; this kind must refuse them itself. */
    weft_initiator *(*beyond_at)(const void *state, uint64_t address);
    /* Optional, for a device in several parts, such as interleaved banks: of its range, this target has the
     * addresses where `part_at` gives `part`. The others go to another part on the same interconnect, or else
     * to the bridge of size 0. Both look-ups are called from any process, so they may only read settings, and
     * they are constant over each aligned `granule` of bytes. */
    uint32_t (*part_at)(const void *state, uint64_t address);
    uint32_t part;
    uint64_t granule;
} weft_target_setup;

/* In `init`; store it in the port's field. */
WEFT_API weft_target *weft_target_create(weft_instance *instance, const weft_target_setup *setup)
    WEFT_LINKED_AS(weft_target_create_abi2);
/* The process that `serve` runs in, for prints, stops and interrupt lines. Valid from creation. */
WEFT_API weft_process *weft_target_process(const weft_target *target);
/* Answers a deferred request at `time`. Other requests may have been served meanwhile. */
WEFT_API void weft_target_complete(weft_target *target, weft_request *response, weft_time time);
/* Sends a WEFT_INVALIDATE to the initiator `message->source`, and returns when it arrives. It does not
 * overtake this target's earlier responses to that initiator. */
WEFT_API weft_time weft_target_invalidate(weft_target *target, const weft_request *message, weft_time time);

/* Initiators. Any number of requests may be outstanding. */

typedef struct weft_initiator_setup {
    weft_process *process; /* NULL for a loader, which makes only look-ups and direct accesses */
    void *state;
    /* `time`, when the last word is in, may be later than weft_now(). */
    void (*response)(void *state, weft_request *response, weft_time time);
    void (*invalidate)(void *state, const weft_request *message, weft_time time); /* optional */
    bool forwards; /* a bridge: its requests keep their `origin` */
} weft_initiator_setup;

/* What an initiator finds at an address, through any bridges. */
typedef struct weft_region {
    uint64_t base, size;
    uint32_t traits;
    const weft_instance *instance;
} weft_region;

/* In `init`; store it in the port's field. */
WEFT_API weft_initiator *weft_initiator_create(weft_instance *instance, const weft_initiator_setup *setup)
    WEFT_LINKED_AS(weft_initiator_create_abi2);
/* Counts the platform's initiators from 0. */
WEFT_API uint32_t weft_initiator_id(const weft_initiator *initiator);
/* From `wire` on: the targets on the initiator's own interconnect; NULL past the last. */
WEFT_API const weft_target_setup *weft_neighbour(const weft_initiator *initiator, uint32_t index);
/* Sends a request that leaves at `time`; `data` is what it writes, or NULL. Every request gets one
 * response, an unmapped one too, and those to one target stay in order. Returns the earliest `time` that
 * the response can have, for weft_quiet_until(). */
WEFT_API weft_time weft_issue(weft_initiator *initiator, weft_time time, const weft_request *request, const void *data);
/* From `load` on, and from any process. False where nothing is mapped. */
WEFT_API bool weft_region_at(const weft_initiator *initiator, uint64_t address, weft_region *region);
/* Reaches into targets in no time, across regions. Only in `load`, after the run, on a single worker,
 * or for targets that are joined to the caller. */
WEFT_API bool weft_direct(const weft_initiator *initiator, uint64_t address, void *bytes, size_t size, bool write);

#endif
