/* Carrying requests, responses and invalidations: a transaction is one packet each way. */
#include "engine/ports/fabric/fabric.h"

#include <string.h>

/* Invalidations share the links of responses, which keeps the two in order; this index marks them. */
#define UNSOLICITED UINT64_MAX

enum { FETCH_LABEL = WEFT_INVALIDATE + 1 };

/* From the first word of a packet to its last, on a limited port. */
static weft_time tail_of(const weft_fabric *fabric, bool has_data, uint32_t size)
{
    return has_data && size > fabric->width ? (size - 1) / fabric->width * fabric->period : 0;
}

/* A 64-bit division would be a third of the cost of a request. The estimate is at most two periods short. */
static weft_time next_edge(const weft_fabric *fabric, weft_time time)
{
    __extension__ weft_time edge = (weft_time)((unsigned __int128)time * fabric->reciprocal >> 64) * fabric->period;
    while (edge < time)
        edge += fabric->period;
    return edge;
}

weft_time weft_issue(weft_initiator *initiator, weft_time time, const weft_request *request, const void *data)
{
    const weft_fabric *fabric = initiator->fabric;
    if (!initiator->ways || request->size > WEFT_REQUEST_LIMIT) {
        weft_fault(initiator->setup.process, time, "%s sent a request %s", weft_path(initiator->instance),
                   initiator->ways ? "of more than 1,024 bytes" : "on a port that leads nowhere");
        return time;
    }
    uint32_t number = 0;
    uint8_t status = WEFT_DONE;
    if (fabric->arbiter_each) {
        number = weft_fabric_decode(fabric, request->address);
        if (number == WEFT_NO_TARGET) {
            number = 0;
            status = WEFT_UNMAPPED;
        }
    }
    const fabric_way *way = &initiator->ways[number];
    const bool writes = weft_request_writes(request);

    weft_time leaves = time, tails = 0;
    if (fabric->width) {
        leaves = weft_max(next_edge(fabric, time), initiator->request_port_free);
        tails = tail_of(fabric, writes, request->size);
        initiator->request_port_free = leaves + tails + fabric->period;
        tails += tail_of(fabric, weft_request_reads(request), request->size);
    }

    weft_request *sent = weft_send(way->link, leaves + way->latency, sizeof *sent + (writes ? request->size : 0));
    *sent = (weft_request){
        .address = request->address,
        .issued = time,
        .index = initiator->issued++,
        .tag = request->tag,
        .origin = initiator->setup.forwards ? request->origin : initiator->id,
        .source = initiator->source,
        .size = request->size,
        .command = request->command,
        .operation = request->operation,
        .status = status,
        .flags = request->flags,
        .first = request->first,
    };
    if (writes && data)
        memcpy(weft_request_data(sent), data, request->size);
    fabric_see(initiator->tap, FABRIC_REQUEST, request, data);
    return leaves + way->round_trip + tails;
}

static void send_response(const fabric_arbiter *arbiter, const weft_request *response, weft_time arrival)
{
    const size_t size = sizeof *response + response->size;
    memcpy(weft_send(arbiter->responses[response->source], arrival, size), response, size);
}

void fabric_receive_request(void *arbiter, const weft_packet *packet)
{
    const fabric_arbiter *self = arbiter;
    weft_request *request = packet->data;
    weft_request_buffer buffer;
    /* A read travels without the room for its data. */
    if (!weft_request_writes(request)) {
        buffer.request = *request;
        memset(buffer.data, 0, request->size);
        request = &buffer.request;
    }
    self->setup.request(self->setup.context, request, packet->time);
}

static bool reaches(const weft_target *target, const weft_request *request)
{
    const weft_target_setup *setup = &target->setup;
    if (request->status == WEFT_UNMAPPED || (request->size && request->size - 1U > target->last - request->address))
        return false;
    return !setup->beyond || !fabric_bridge_loops(target, request->address);
}

weft_time weft_fabric_serve(weft_fabric *fabric, uint32_t target, weft_request *request, weft_time now)
{
    const weft_target *self = target == WEFT_NO_TARGET ? NULL : fabric->targets[target];
    if (!self || !reaches(self, request)) {
        request->status = WEFT_UNMAPPED;
        return self ? self->setup.least_latency * self->period : 0;
    }
    fabric_see(self->tap, FABRIC_REQUEST, request, request + 1);
    if (*fabric->is_flat && fabric_serve_flat(self, request))
        return self->setup.least_latency * self->period;
    const weft_cycles cycles = self->setup.serve(self->setup.state, request, now);
    if (cycles == WEFT_DEFERRED)
        return WEFT_DEFERRED;
    if (self->tap)
        self->tap->busy += cycles * self->period;
    weft_time latency;
    /* The cap leaves room to add to it, and is still past the end of any run. */
    return __builtin_mul_overflow(cycles, self->period, &latency) || latency > WEFT_NEVER ? WEFT_NEVER : latency;
}

void weft_fabric_respond(weft_fabric *fabric, uint32_t target, const weft_request *response, weft_time arrival)
{
    if (target == WEFT_NO_TARGET) {
        send_response(fabric->arbiters[0], response, arrival);
        return;
    }
    weft_target *self = fabric->targets[target];
    fabric_see(self->tap, FABRIC_RESPONSE, response, response + 1);
    self->latest_response = weft_max(self->latest_response, arrival);
    send_response(self->arbiter, response, arrival);
}

void weft_target_complete(weft_target *target, weft_request *response, weft_time time)
{
    const weft_arbiter_setup *setup = &target->arbiter->setup;
    setup->complete(setup->context, target->number, response, time);
}

void weft_fabric_invalidate(weft_fabric *fabric, uint32_t target, const weft_request *message, weft_time arrival)
{
    weft_request *sent = weft_send(fabric->targets[target]->arbiter->responses[message->source], arrival, sizeof *sent);
    *sent = *message;
    sent->command = WEFT_INVALIDATE;
    sent->index = UNSOLICITED;
    fabric_see(fabric->targets[target]->tap, FABRIC_INVALIDATION, message, NULL);
}

weft_time weft_target_invalidate(weft_target *target, const weft_request *message, weft_time time)
{
    const weft_arbiter_setup *setup = &target->arbiter->setup;
    if (setup->invalidate)
        return setup->invalidate(setup->context, target->number, message, time);
    const weft_time leaves = weft_max(time, weft_now(setup->process) + setup->service_latency);
    const weft_time arrival = weft_max(leaves + setup->response_latency, target->latest_response);
    weft_fabric_invalidate(target->fabric, target->number, message, arrival);
    return arrival;
}

static void record(const weft_initiator *initiator, const weft_request *response, weft_time time)
{
    weft_record(initiator->probe, &(weft_sample){
                                      .time = time,
                                      .start = response->issued,
                                      .index = response->index,
                                      .address = response->address,
                                      .value = response->flags & WEFT_FETCH ? FETCH_LABEL : response->command,
                                      .size = response->size,
                                  });
}

void fabric_receive_response(void *initiator, const weft_packet *packet)
{
    weft_initiator *self = initiator;
    weft_request *response = packet->data;
    weft_time time = packet->time;
    fabric_see(self->tap, response->index == UNSOLICITED ? FABRIC_INVALIDATION : FABRIC_RESPONSE, response,
               response + 1);
    if (response->index == UNSOLICITED) {
        if (self->setup.invalidate)
            self->setup.invalidate(self->setup.state, response, time);
        return;
    }
    const weft_fabric *fabric = self->fabric;
    if (fabric->width) {
        time = weft_max(time, self->response_port_free) + tail_of(fabric, weft_request_reads(response), response->size);
        self->response_port_free = time + fabric->period;
    }
    if (self->probe)
        record(self, response, time);
    self->setup.response(self->setup.state, response, time);
}
