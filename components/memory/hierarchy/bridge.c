/* Brings the requests of initiators that have no cache, such as DMA engines, into a hierarchy. It serves them in order,
 * a line at a time, and keeps no copy: a write takes its line, changes it and gives it straight back. */
#include "components/memory/hierarchy/hierarchy.h"

#include <stdlib.h>
#include <string.h>

typedef struct job {
    struct job *next;
    weft_time arrived;
    weft_request request; /* its data follows */
} job;

typedef struct bridge {
    uint64_t base, size, line;
    weft_cycles latency;
    weft_instance *instance;
    weft_target *bus;
    weft_uplink *cache;
    /* The cache's side is a process of its own, or the interconnect would be joined to the caches. */
    weft_process *process;
    weft_link *inwards, *outwards;
    weft_time period, delay;
    job *first, *last;
    uint32_t done;  /* bytes of the first */
    weft_time free; /* after the last that is done */
    uint64_t reads, writes, requests, wait_cycles, busy_cycles;
    double utilisation;
} bridge;

static void pass(const weft_link *link, const weft_request *request, weft_time arrives)
{
    const size_t size = sizeof *request + request->size;
    memcpy(weft_send(link, arrives, size), request, size);
}

static weft_cycles serve(void *state, weft_request *request, weft_time now)
{
    bridge *self = state;
    const bool splits = request->address % self->line + request->size > self->line;
    if (request->command > WEFT_ATOMIC || (request->command == WEFT_ATOMIC && splits)) {
        request->status = WEFT_REFUSED;
        return self->latency;
    }
    ++*(request->command == WEFT_READ ? &self->reads : &self->writes);
    if (weft_flat_serve(self->instance, request))
        return self->latency;
    pass(self->inwards, request, now + self->delay);
    return WEFT_DEFERRED;
}

static void answer(void *state, const weft_packet *packet)
{
    weft_target_complete(((bridge *)state)->bus, packet->data, packet->time);
}

static uint16_t piece_size(const bridge *self)
{
    const weft_request *request = &self->first->request;
    return (uint16_t)weft_min(request->size - self->done, self->line - (request->address + self->done) % self->line);
}

static void ask(void *state, weft_time now)
{
    const bridge *self = state;
    const weft_request *request = &self->first->request;
    weft_uplink_acquire(self->cache,
                        &(weft_acquire){.address = request->address + self->done,
                                        .time = now + self->period,
                                        .right = request->command == WEFT_READ ? WEFT_NO_COPY : WEFT_OWNED_COPY});
}

static void enqueue(void *state, const weft_packet *packet)
{
    bridge *self = state;
    job *added = malloc(offsetof(job, request) + packet->size);
    if (!added) {
        weft_fault(self->process, packet->time, "the host has no memory left for its queue");
        return;
    }
    added->next = NULL;
    added->arrived = packet->time;
    memcpy(&added->request, packet->data, packet->size);
    if (!self->first)
        weft_wake_at(self->process, packet->time);
    *(self->first ? &self->last->next : &self->first) = added;
    self->last = added;
}

static void grant(void *state, const weft_grant *given)
{
    bridge *self = state;
    job *first = self->first;
    weft_request *request = &first->request;
    const size_t offset = request->address + self->done - given->line, size = piece_size(self);
    uint8_t bytes[WEFT_LINE_LIMIT];
    memcpy(bytes, given->data, self->line);
    if (request->command == WEFT_READ)
        memcpy(weft_request_data(request) + self->done, bytes + offset, size);
    else if (request->command == WEFT_WRITE)
        memcpy(bytes + offset, weft_request_data(request) + self->done, size);
    else
        weft_request_apply(request, bytes + offset);
    if (request->command != WEFT_READ)
        weft_uplink_release(self->cache, given->line, WEFT_OWNED_COPY, bytes);
    self->done += (uint32_t)size;
    if (self->done == request->size) {
        const weft_time began = weft_max(first->arrived, self->free);
        self->free = weft_max(given->time, began);
        self->requests++;
        self->wait_cycles += (began - first->arrived) / self->period;
        self->busy_cycles += (self->free - began) / self->period;
        pass(self->outwards, request, given->time + self->delay);
        self->first = first->next;
        self->done = 0;
        free(first);
    }
    if (self->first)
        weft_wake_at(self->process, given->time);
}

static bool recall(void *state, weft_recall *wanted)
{
    (void)state, (void)wanted;
    return true;
}

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.wake = ask};
    bridge *self = state;
    self->instance = instance;
    self->period = weft_period(instance);
    self->delay = self->latency * self->period;
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    self->bus = weft_target_create(
        instance, &(weft_target_setup){.base = self->base, .size = self->size, .state = self, .serve = serve});
    if (!self->process || !self->bus)
        return false;
    self->cache = weft_uplink_create(
        instance, &(weft_uplink_setup){self->process, self, (uint32_t)self->line, grant, recall, NULL, NULL});
    self->inwards = weft_link_add(weft_target_process(self->bus), self->process, self->delay, enqueue, self, 0);
    self->outwards = weft_link_add(self->process, weft_target_process(self->bus), self->delay, answer, self, 0);
    return self->cache && self->inwards && self->outwards && weft_state_declare(instance, NULL);
}

static void conclude(void *state, weft_instance *instance, weft_time end)
{
    (void)instance;
    bridge *self = state;
    self->utilisation = hierarchy_share(weft_min(self->busy_cycles * self->period, end), end);
}

static void destroy(void *state)
{
    for (job *each = ((bridge *)state)->first, *next; each; each = next) {
        next = each->next;
        free(each);
    }
}

const weft_component cache_bridge_component = {
    .name = "cache_bridge",
    .help = "Lets initiators with no cache, such as a DMA engine, use memory coherently with a hierarchy",
    .state_size = sizeof(bridge),
    .params = WEFT_PARAMS(
        WEFT_PARAM(ADDRESS, bridge, base, NULL, "first address of the cached memory"),
        WEFT_PARAM(BYTES, bridge, size, NULL, "its size", .least = 1),
        WEFT_PARAM(BYTES, bridge, line, "64", "size of a line; the same in the whole hierarchy", .least = 16,
                   .most = WEFT_LINE_LIMIT),
        WEFT_PARAM(CYCLES, bridge, latency, "12", "time to pass through, either way", .least = 1, .most = 1000000)),
    .ports = WEFT_PORTS(WEFT_TARGET(bridge, bus, "the initiators' interconnect"),
                        WEFT_UPLINK(bridge, cache, "a cache or a cache_interface")),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, bridge, reads, "read requests served"),
                                  WEFT_STATISTIC(COUNTER, bridge, writes, "write and atomic requests served"),
                                  WEFT_STATISTIC(COUNTER, bridge, requests, "requests answered"),
                                  WEFT_STATISTIC(COUNTER, bridge, wait_cycles, "cycles that they waited behind others"),
                                  WEFT_STATISTIC(COUNTER, bridge, busy_cycles, "cycles that they then took"),
                                  WEFT_STATISTIC(REAL, bridge, utilisation, "share of the run for which it was busy")),
    .init = init,
    .conclude = conclude,
    .destroy = destroy,
};
