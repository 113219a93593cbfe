/* What the files of the fabric share. Other components use weft/memory.h and weft/interconnect.h. */
#ifndef WEFT_PORTS_FABRIC_FABRIC_H
#define WEFT_PORTS_FABRIC_FABRIC_H

#include <weft/weft.h>

/* One for each simulation. */
typedef struct fabric_census {
    uint32_t initiators, fabrics;
    weft_fabric *first, *last;
} fabric_census;

typedef struct fabric_arbiter {
    weft_arbiter_setup setup;
    weft_fabric *fabric;
    weft_link **responses; /* by initiator */
    weft_time round_trip;
} fabric_arbiter;

typedef enum fabric_leg { FABRIC_REQUEST, FABRIC_RESPONSE, FABRIC_INVALIDATION } fabric_leg;

/* Sees all that passes one port, in that port's process. */
typedef struct fabric_tap {
    void (*see)(struct fabric_tap *tap, fabric_leg leg, const weft_request *request, const void *data);
    weft_time busy; /* the sum of a target's latencies */
} fabric_tap;

static inline void fabric_see(fabric_tap *tap, fabric_leg leg, const weft_request *request, const void *data)
{
    if (tap)
        tap->see(tap, leg, request, data);
}

struct weft_target {
    weft_target_setup setup;
    weft_instance *instance;
    weft_fabric *fabric;
    fabric_arbiter *arbiter;
    fabric_tap *tap;
    weft_time period;
    uint64_t last; /* address */
    uint32_t number;
    weft_time latest_response;
};

/* From an initiator to an arbiter. */
typedef struct fabric_way {
    weft_link *link;
    weft_time latency, round_trip;
} fabric_way;

struct weft_initiator {
    weft_initiator_setup setup;
    weft_instance *instance;
    weft_fabric *fabric;
    fabric_way *ways; /* by arbiter */
    weft_probe *probe;
    fabric_tap *tap;
    uint32_t id, source;
    uint64_t issued;
    weft_time request_port_free, response_port_free;
};

/* Copied out of the targets, which their arbiters write to, so that decoding reads no contended line. */
typedef struct fabric_range {
    uint64_t base, last;
    uint32_t target, part;
    uint32_t (*part_at)(const void *state, uint64_t address);
    const void *state;
} fabric_range;

/* Constant during the run. */
struct weft_fabric {
    /* A transaction reads only the first cache line. */
    weft_target **targets;
    fabric_range *ranges; /* by address */
    uint32_t range_count;
    uint32_t fallback; /* the bridge of size 0, or WEFT_NO_TARGET */
    uint32_t width;    /* of the initiators' ports; 0 if they take no time */
    bool arbiter_each; /* target has its own */
    weft_time period;
    uint64_t reciprocal; /* of the period, times 2^64 */
    fabric_arbiter **arbiters;
    const bool *is_flat; /* whether memory is, for now */

    const fabric_census *census;
    weft_instance *instance;
    weft_fabric *next;
    weft_initiator **initiators;
    uint32_t initiator_count, target_count, arbiter_count;
};

fabric_census *fabric_census_of(weft_instance *instance);
/* An array of `count` items with room for one more: `items` itself, a larger copy, or NULL. */
void *fabric_grow(weft_instance *instance, void *items, uint32_t count, size_t size);
/* Enters the fabric's newest target in its address map. */
bool fabric_map_add(weft_fabric *fabric, weft_target *target);
/* The number of ranges that begin at or below `address`. */
uint32_t fabric_ranges_through(const weft_fabric *fabric, uint64_t address);
/* Whether following bridges from this one never ends. */
bool fabric_bridge_loops(const weft_target *bridge, uint64_t address);
/* The memory with direct access that has the whole range, or its first part; or NULL. */
const weft_target *fabric_memory_of(const weft_initiator *initiator, uint64_t address, uint64_t size);
/* False unless the target is a memory, and the request has been performed on its flat pages. */
bool fabric_serve_flat(const weft_target *target, weft_request *request);
/* The receivers of an arbiter's links, and of an initiator's. */
void fabric_receive_request(void *arbiter, const weft_packet *packet);
void fabric_receive_response(void *initiator, const weft_packet *packet);

#endif
