/* A target on one interconnect that is an initiator on another. */
#include "components/bus/bus.h"

#include <stdlib.h>
#include <string.h>

/* The near side's header of a request that is under way; its position is the far side's tag. */
typedef struct {
    weft_request header;
    size_t next_free;
} crossing;

/* Where a first initiator's invalidations go on the near side. */
typedef struct {
    uint32_t source;
    bool relayed; /* to another bridge, which acknowledges them */
} way_back;

typedef struct {
    uint64_t base, size;
    weft_cycles latency;
    weft_target *from;
    weft_initiator *to;
    weft_process *process;
    weft_time period;
    crossing *crossings;
    size_t crossing_count, first_free; /* the count, if none is free */
    way_back *ways;                    /* by origin */
    size_t way_count;
    uint64_t requests, invalidations;
} bridge;

/* Makes room for the item `index`, doubling so that it is seldom needed. NULL leaves the array as it was. */
static void *with_room(void *items, size_t *count, size_t index, size_t size)
{
    if (index < *count)
        return items;
    void *larger = reallocarray(items, 2 * index + 2, size);
    if (larger)
        *count = 2 * index + 2;
    return larger;
}

static bool make_room(bridge *self, uint32_t origin)
{
    way_back *ways = with_room(self->ways, &self->way_count, origin, sizeof *ways);
    if (!ways)
        return false;
    self->ways = ways;
    const size_t before = self->crossing_count;
    crossing *crossings = with_room(self->crossings, &self->crossing_count, self->first_free, sizeof *crossings);
    if (!crossings)
        return false;
    self->crossings = crossings;
    for (size_t i = before; i < self->crossing_count; i++)
        crossings[i].next_free = i + 1;
    return true;
}

static weft_time across(const bridge *self, weft_time time)
{
    return weft_next_edge(time, self->period) + self->latency * self->period;
}

static weft_cycles forward(void *state, weft_request *request, weft_time now)
{
    bridge *self = state;
    if (request->command == WEFT_INVALIDATE) {
        weft_issue(self->to, across(self, now), request, NULL);
        return self->latency;
    }
    if (!make_room(self, request->origin)) {
        weft_fault(self->process, now, "the host has no memory left for the requests that cross a bridge");
        return WEFT_DEFERRED;
    }
    self->ways[request->origin] = (way_back){request->source, request->flags & WEFT_RELAYED};
    weft_request far = *request;
    far.flags |= WEFT_RELAYED;
    far.tag = self->first_free;
    self->crossings[far.tag].header = *request;
    self->first_free = self->crossings[far.tag].next_free;
    self->requests++;
    weft_issue(self->to, across(self, now), &far, weft_request_data(request));
    return WEFT_DEFERRED;
}

static void answer(void *state, weft_request *response, weft_time time)
{
    bridge *self = state;
    if (response->command == WEFT_INVALIDATE)
        return;
    crossing *slot = &self->crossings[response->tag];
    slot->next_free = self->first_free;
    self->first_free = response->tag;
    slot->header.status = response->status;
    *response = slot->header;
    weft_target_complete(self->from, response, across(self, time));
}

static void invalidate(void *state, const weft_request *message, weft_time time)
{
    bridge *self = state;
    weft_request near = *message;
    const way_back way = self->ways[message->origin];
    near.source = way.source;
    self->invalidations++;
    const weft_time arrival = weft_target_invalidate(self->from, &near, across(self, time));
    /* The directory may not go on before the core has heard, so the bridge tells it when: the tag counts cores. */
    if (!way.relayed)
        weft_issue(self->to, across(self, arrival),
                   &(weft_request){.command = WEFT_INVALIDATE, .address = message->address, .tag = 1}, NULL);
}

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour passive = {0};
    bridge *self = state;
    if (self->base && !self->size)
        return weft_fail(instance, "base",
                         "a bridge without a size takes all addresses that are left; give it a size, "
                         "or no base");
    self->period = weft_period(instance);
    self->process = weft_process_add(instance, NULL, &passive, self);
    self->to = weft_initiator_create(
        instance,
        &(weft_initiator_setup){
            .process = self->process, .state = self, .response = answer, .invalidate = invalidate, .forwards = true});
    if (!self->process || !self->to)
        return false;
    self->from = weft_target_create(instance, &(weft_target_setup){.base = self->base,
                                                                   .size = self->size,
                                                                   .least_latency = self->latency,
                                                                   .state = self,
                                                                   .serve = forward,
                                                                   .process = self->process,
                                                                   .beyond = self->to});
    return self->from != NULL;
}

static void destroy(void *state)
{
    bridge *self = state;
    free(self->crossings);
    free(self->ways);
}

const weft_component bridge_component = {
    .name = "bridge",
    .help = "Passes a range of addresses from one interconnect to another, of any kind and clock",
    .state_size = sizeof(bridge),
    .params = WEFT_PARAMS(WEFT_PARAM(ADDRESS, bridge, base, "0", "the first address that it passes on"),
                          WEFT_PARAM(BYTES, bridge, size, "0", "how many; 0 for all that no other target has"),
                          WEFT_PARAM(CYCLES, bridge, latency, "1", "delay each way", .most = 1000000)),
    .ports = WEFT_PORTS(WEFT_TARGET(bridge, from, "where requests come from"),
                        WEFT_INITIATOR(bridge, to, "where they go, with the same address")),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, bridge, requests, "requests passed on"),
                                  WEFT_STATISTIC(COUNTER, bridge, invalidations, "invalidations passed back")),
    .init = init,
    .destroy = destroy,
};
