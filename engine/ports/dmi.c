/* Direct memory access, laid over both ends of the fabric.
 *
 * Read-only memory needs no care. Writable memory is the initiator's own while its grant lasts and none of
 * its requests is under way, so the two never touch it at once. When another initiator comes, a guard in
 * front of the memory sends the owner an invalidation, and holds all requests until the owner must have
 * seen it: the kernel lets the guard reach that time only after the owner has. */
#include "engine/ports/fabric/fabric.h"
#include "engine/ports/ledger/ledger.h"
#include "engine/ports/ledger/switcher.h"

#include <string.h>

enum { WORD_LIMIT = 8 };
#define NOBODY UINT32_MAX

typedef struct guard {
    weft_target *target;
    weft_target_setup memory; /* as it was before the guard took its place */
    weft_link *hold;
    weft_time lookahead, held_until;
    uint32_t owner;
    bool shared;
    bool asks[]; /* by source */
} guard;

typedef struct region {
    const weft_target *target;
    const weft_target_setup *memory;
    uint64_t base, last, under_way;
    bool granted, withdrawn;
    weft_time free, free_of_packets; /* when the memory is done with all accesses, and with those that were sent */
    switcher latencies[2][2];        /* by direction, then for words and for lines */
    /* What the path would have counted. */
    fabric_tap *tap;
    uint64_t requests[2], bytes[2];
} region;

struct weft_dmi {
    weft_initiator *initiator;
    weft_initiator_setup user;
    const weft_ledger *ledger;
    weft_time period;
    uint64_t owed;
    uint32_t samples;
    size_t count;
    region regions[];
};

static bool guard_direct(void *state, uint64_t address, void *bytes, size_t size, bool write)
{
    const guard *self = state;
    return self->memory.direct(self->memory.state, address, bytes, size, write);
}

static void serve_held(void *context, const weft_packet *packet)
{
    const guard *self = context;
    const weft_cycles cycles = self->memory.serve(self->memory.state, packet->data, packet->time);
    if (cycles != WEFT_DEFERRED)
        weft_target_complete(self->target, packet->data, packet->time + cycles * self->target->period);
}

static void withdraw(guard *self, weft_time now)
{
    self->shared = true;
    if (!self->asks[self->owner])
        return;
    const weft_request recall = {.address = self->memory.base, .source = self->owner, .flags = WEFT_DIRECT};
    /* The owner may be in a stretch of one lookahead, and what it sends after that takes a round trip at most. */
    self->held_until =
        weft_target_invalidate(self->target, &recall, now) + self->lookahead + self->target->arbiter->round_trip + 1;
}

static weft_cycles guard_serve(void *state, weft_request *request, weft_time now)
{
    guard *self = state;
    if (self->owner == NOBODY)
        self->owner = request->source;
    if (!self->shared && request->source != self->owner)
        withdraw(self, now);
    if (now < self->held_until) {
        const size_t size = sizeof *request + request->size;
        memcpy(weft_send(self->hold, self->held_until, size), request, size);
        return WEFT_DEFERRED;
    }
    if (!self->shared && self->asks[request->source])
        request->flags |= WEFT_DIRECT;
    return self->memory.serve(self->memory.state, request, now);
}

static guard *guard_of(weft_target *target)
{
    if (target->setup.serve == guard_serve)
        return target->setup.state;
    guard *self = weft_alloc(target->instance, 1, sizeof *self + target->fabric->initiator_count * sizeof(bool));
    if (!self)
        return NULL;
    *self = (guard){
        .target = target, .memory = target->setup, .lookahead = weft_lookahead(target->instance), .owner = NOBODY};
    self->hold = weft_link_add(target->setup.process, target->setup.process, 1, serve_held, self, 0);
    target->setup.state = self;
    target->setup.serve = guard_serve;
    target->setup.direct = guard_direct;
    return self->hold ? self : NULL;
}

static region *region_at(weft_dmi *self, uint64_t address)
{
    for (region *each = self->regions; each < self->regions + self->count; each++)
        if (address >= each->base && address <= each->last)
            return each;
    return NULL;
}

static switcher *latency_of(region *found, const weft_request *request)
{
    if (request->command != WEFT_READ && request->command != WEFT_WRITE)
        return NULL;
    return &found->latencies[request->command == WEFT_WRITE][request->size > WORD_LIMIT];
}

/* Posted writes make an initiator queue behind itself. A lone sample would not see that, so this models
 * it, and the switcher measures the rest. Returns when the access has waited its turn. */
static weft_time take_turn(const region *found, weft_time *free, weft_time time, const weft_request *request)
{
    const weft_fabric *fabric = found->target->fabric;
    const weft_time serving = found->memory->least_latency * found->target->period;
    const weft_time moving = fabric->width && request->size ? (request->size - 1U) / fabric->width * fabric->period : 0;
    const weft_time start = weft_max(time + (weft_request_writes(request) ? moving : 0), *free);
    *free = start + weft_max(serving, moving + fabric->period);
    return start;
}

static void report_drift(const weft_dmi *self, const region *found, weft_time time)
{
    const weft_initiator *initiator = self->initiator;
    const char *memory = weft_path(found->target->instance);
    if (self->ledger && self->ledger->drift == WEFT_DRIFT_FAIL)
        weft_fault(initiator->setup.process, time, "the mean latency from %s to %s has moved; turn DMI off",
                   weft_path(initiator->instance), memory);
    else if (!self->ledger || self->ledger->drift == WEFT_DRIFT_WARN)
        weft_warn(found->target->instance, "its mean latency moved under DMI, and was measured again");
}

static void take_response(void *state, weft_request *response, weft_time time)
{
    weft_dmi *self = state;
    region *found = region_at(self, response->address);
    if (found) {
        found->under_way--;
        found->granted = (response->flags & WEFT_DIRECT && !found->withdrawn) || found->memory->traits & WEFT_READ_ONLY;
        const weft_time start = take_turn(found, &found->free_of_packets, response->issued, response);
        found->free = weft_max(found->free, found->free_of_packets);
        switcher *latency = latency_of(found, response);
        if (latency && found->granted && latency->skips == 0 && response->status == WEFT_DONE &&
            switcher_add(latency, self->samples, (double)(weft_max(time, start) - start), (double)self->period))
            report_drift(self, found, time);
    }
    self->user.response(self->user.state, response, time);
}

static void take_invalidation(void *state, const weft_request *message, weft_time time)
{
    weft_dmi *self = state;
    region *found = message->flags & WEFT_DIRECT ? region_at(self, message->address) : NULL;
    if (found) {
        found->granted = false;
        found->withdrawn = true;
    } else if (self->user.invalidate) {
        self->user.invalidate(self->user.state, message, time);
    }
}

static void credit(const weft_dmi *self, region *found, const weft_request *request, const void *data)
{
    const bool writes = request->command == WEFT_WRITE;
    found->requests[writes]++;
    found->bytes[writes] += request->size;
    found->tap->busy += found->memory->least_latency * found->target->period;
    for (fabric_leg leg = FABRIC_REQUEST; leg <= FABRIC_RESPONSE; leg++) {
        fabric_see(self->initiator->tap, leg, request, data);
        fabric_see(found->tap, leg, request, data);
    }
}

bool weft_dmi_access(weft_dmi *dmi, weft_time time, const weft_request *request, void *data, weft_time *done)
{
    region *found = region_at(dmi, request->address);
    if (!found)
        return false;
    const bool writes = request->command == WEFT_WRITE, read_only = found->memory->traits & WEFT_READ_ONLY;
    switcher *latency = latency_of(found, request);
    if (!latency || !found->granted || (read_only ? writes : found->under_way > 0) || !data ||
        request->size - 1U > found->last - request->address || switcher_wants(latency) ||
        !found->memory->direct(found->memory->state, request->address, data, request->size, writes)) {
        found->under_way++;
        return false;
    }
    /* Whole cycles, with the fraction carried to the next access so that the mean is kept. */
    dmi->owed += latency->mean;
    *done = take_turn(found, &found->free, time, request) + (dmi->owed >> SWITCHER_FRACTION_BITS) * dmi->period;
    dmi->owed &= (1U << SWITCHER_FRACTION_BITS) - 1;
    if (found->tap)
        credit(dmi, found, request, data);
    return true;
}

static bool is_plain_memory(const weft_target_setup *setup)
{
    return setup->direct && (setup->traits & (WEFT_CACHEABLE | WEFT_COHERENT)) == WEFT_CACHEABLE && !setup->part_at &&
           !setup->beyond && !setup->beyond_at;
}

static bool meter_region(const weft_dmi *self, region *found)
{
    weft_process *process = self->initiator->setup.process;
    weft_meter *meter = weft_meter_add(found->target->instance, process, NULL);
    found->tap = taps_add(found->target, process);
    return found->tap && meter_add_gauge(meter, WEFT_GAUGE_OPTIONAL, "reads", &found->requests[0]) &&
           meter_add_gauge(meter, WEFT_GAUGE_OPTIONAL, "writes", &found->requests[1]) &&
           meter_add_gauge(meter, WEFT_GAUGE_OPTIONAL, "bytes_read", &found->bytes[0]) &&
           meter_add_gauge(meter, WEFT_GAUGE_OPTIONAL, "bytes_written", &found->bytes[1]);
}

static bool add_region(weft_dmi *self, weft_target *target)
{
    region *fresh = &self->regions[self->count++];
    *fresh = (region){.target = target, .memory = &target->setup, .base = target->setup.base, .last = target->last};
    if (!(target->setup.traits & WEFT_READ_ONLY)) {
        if (weft_spans_ranks(target->instance))
            return weft_fail(self->initiator->instance, "dmi",
                             "DMI cannot reach \"%s\" on another MPI rank; turn DMI off, or run without mpirun",
                             weft_path(target->instance));
        guard *in_front = guard_of(target);
        if (!in_front)
            return false;
        in_front->asks[self->initiator->source] = true;
        fresh->memory = &in_front->memory;
    }
    for (uint64_t kind = 0; kind < 4; kind++)
        fresh->latencies[kind / 2][kind % 2].random =
            weft_random_stream(self->initiator->instance, ~(4 * self->count + kind));
    return !self->ledger || meter_region(self, fresh);
}

weft_dmi *weft_dmi_create(weft_initiator *initiator, uint32_t samples)
{
    weft_instance *instance = initiator->instance;
    if (samples == 0 || samples > WEFT_SAMPLE_LIMIT) {
        weft_fail(instance, NULL, "DMI takes 1 to %d samples", WEFT_SAMPLE_LIMIT);
        return NULL;
    }
    const weft_fabric *fabric = initiator->fabric;
    const uint32_t targets = fabric ? fabric->target_count : 0;
    size_t count = 0;
    for (uint32_t at = 0; at < targets; at++)
        count += is_plain_memory(&fabric->targets[at]->setup);
    weft_dmi *self = weft_alloc(instance, 1, sizeof *self + count * sizeof(region));
    if (!self)
        return NULL;
    *self = (weft_dmi){.initiator = initiator,
                       .user = initiator->setup,
                       .ledger = ledger_of(instance),
                       .period = weft_period(instance),
                       .samples = samples};
    for (uint32_t at = 0; at < targets; at++)
        if (is_plain_memory(&fabric->targets[at]->setup) && !add_region(self, fabric->targets[at]))
            return NULL;
    initiator->setup.state = self;
    initiator->setup.response = take_response;
    initiator->setup.invalidate = take_invalidation;
    return self;
}
