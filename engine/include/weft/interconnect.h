/* Writing an interconnect. A fabric keeps the address map and carries requests and responses; the
 * component decides who goes when. */
#ifndef WEFT_INTERCONNECT_H
#define WEFT_INTERCONNECT_H

#include <weft/memory.h>
#include <weft/process.h>

typedef struct weft_fabric weft_fabric;

/* The two ports of an interconnect; `field` is its weft_fabric pointer. */
#define WEFT_FABRIC(state, field)                                                                                      \
    {.name = "initiators",                                                                                             \
     .protocol = &weft_initiator_protocol,                                                                             \
     .role = "interconnect",                                                                                           \
     .serves = true,                                                                                                   \
     .offset = offsetof(state, field),                                                                                 \
     .help = "the initiators, numbered in the order of their connection"},                                             \
    {                                                                                                                  \
        .name = "targets", .protocol = &weft_target_protocol, .role = "interconnect", .serves = true,                  \
        .offset = offsetof(state, field), .help = "the targets, selected by address"                                   \
    }

#define WEFT_NO_TARGET UINT32_MAX

/* An arbitration block: where the requests for one target, or for all, arrive. */
typedef struct weft_arbiter_setup {
    weft_process *process;      /* its targets are joined to it */
    uint32_t target;            /* WEFT_NO_TARGET: all targets, and unmapped addresses too */
    weft_time request_latency;  /* from weft_issue() to `request` */
    weft_time response_latency; /* the least time from the target's answer to its arrival */
    weft_time service_latency;  /* the least time from any event in `process` to an answer; 0 is safe */
    void *context;
    /* The request has room for its data, and is lost on return. */
    void (*request)(void *context, weft_request *request, weft_time now);
    /* A target's answer to a deferred request. */
    void (*complete)(void *context, uint32_t target, weft_request *response, weft_time time);
    /* Optional, for a block that holds responses back: does the work of weft_target_invalidate(). */
    weft_time (*invalidate)(void *context, uint32_t target, const weft_request *message, weft_time time);
} weft_arbiter_setup;

/* In `init`. */
WEFT_API weft_fabric *weft_fabric_create(weft_instance *instance);

/* Optional, in `init`: each initiator's port moves one word of `width` bytes a cycle each way, so that its
 * requests queue to leave, and its responses queue to come in. The times given to `request` and to
 * weft_fabric_respond() are then those of a packet's first word. Otherwise ports take no time. */
WEFT_API void weft_fabric_limit_ports(weft_fabric *fabric, uint32_t width);

/* From `wire` on. Overlapping ranges have been refused by then. Loaders are not counted as initiators. */
WEFT_API uint32_t weft_fabric_initiators(const weft_fabric *fabric);
WEFT_API uint32_t weft_fabric_targets(const weft_fabric *fabric);
WEFT_API const weft_instance *weft_fabric_initiator(const weft_fabric *fabric, uint32_t source);
WEFT_API weft_region weft_fabric_region(const weft_fabric *fabric, uint32_t target);
WEFT_API weft_time weft_fabric_least_latency(const weft_fabric *fabric, uint32_t target);
/* WEFT_NO_TARGET where nothing is mapped. */
WEFT_API uint32_t weft_fabric_decode(const weft_fabric *fabric, uint64_t address);
/* Links every initiator to the block in their order, and back. Add one block for all targets, or one for each in their
 * order; the first then also gets the requests for unmapped addresses, whose status says so already. */
WEFT_API bool weft_fabric_add_arbiter(weft_fabric *fabric, const weft_arbiter_setup *setup)
    WEFT_LINKED_AS(weft_fabric_add_arbiter_abi2);

/* Running, in the arbiter's process. */

/* Calls the target, and returns its latency as a time, or WEFT_DEFERRED. A request that is for WEFT_NO_TARGET, is
 * marked WEFT_UNMAPPED or runs past its target's end is not shown to the target, and fails. */
WEFT_API weft_time weft_fabric_serve(weft_fabric *fabric, uint32_t target, weft_request *request, weft_time now);
/* The response reaches `response->source` at `arrival`. */
WEFT_API void weft_fabric_respond(weft_fabric *fabric, uint32_t target, const weft_request *response,
                                  weft_time arrival);
/* The same for an invalidation. */
WEFT_API void weft_fabric_invalidate(weft_fabric *fabric, uint32_t target, const weft_request *message,
                                     weft_time arrival);

#endif
