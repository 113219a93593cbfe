/* The side of a network interface that is a target: it carries its cluster's requests to their homes. */
#include "components/memory/interface/interface.h"

#include <stdlib.h>
#include <string.h>

typedef struct interface_slot {
    weft_request request;
    weft_time sent;
    uint32_t next_free;
} interface_slot;

/* The free list ends at `slot_count`, which is where it goes on when the slots grow. */
static bool add_slots(interface *self)
{
    const uint32_t count = self->slot_count ? 2 * self->slot_count : 8;
    interface_slot *slots = count >> INTERFACE_NUMBER_BITS ? NULL : realloc(self->slots, count * sizeof *slots);
    if (!slots)
        return false;
    for (uint32_t i = self->slot_count; i < count; i++)
        slots[i].next_free = i + 1;
    self->slots = slots;
    self->slot_count = count;
    return true;
}

static bool remember_source(interface *self, const weft_request *request)
{
    table_entry *entry = table_add(&self->sources, request->origin);
    if (entry) {
        entry->number = request->source;
        entry->extra = request->flags & WEFT_RELAYED;
    }
    return entry != NULL;
}

static void acknowledge(interface *self, uint64_t address, uint32_t home_node, weft_time time)
{
    interface_message *sent = weft_terminal_send(self->request, time, home_node, sizeof *sent);
    *sent = (interface_message){.header.command = WEFT_INVALIDATE, .address = address};
}

weft_cycles interface_serve(void *state, weft_request *request, weft_time now)
{
    interface *self = state;
    const home *destination = homes_find(self->homes, request->address);
    /* A request that reaches the interface of its own home has found no target there. */
    if (!destination || destination == &self->home) {
        request->status = WEFT_UNMAPPED;
        return self->latency;
    }
    if (request->command == WEFT_INVALIDATE) {
        for (uint64_t count = 0; count < request->tag; count++)
            acknowledge(self, request->address, destination->node, now + self->delay);
        return self->latency;
    }
    if (request->origin >> INTERFACE_NUMBER_BITS || (self->free_slot == self->slot_count && !add_slots(self)) ||
        (request->flags & WEFT_SHARED && !remember_source(self, request))) {
        interface_out_of_room(self, now);
        return WEFT_DEFERRED;
    }
    const uint32_t slot = self->free_slot;
    self->free_slot = self->slots[slot].next_free;
    self->slots[slot] = (interface_slot){.request = *request, .sent = now};
    self->requests_sent++;

    const uint32_t carried = weft_request_writes(request) ? request->size : 0;
    interface_message *sent =
        weft_terminal_send(self->request, now + self->delay, destination->node, (uint32_t)sizeof *sent + carried);
    sent->header = (interface_header){.origin = request->origin & INTERFACE_NUMBER_MASK,
                                      .slot = slot & INTERFACE_NUMBER_MASK,
                                      .size = request->size & 0x7ffU,
                                      .command = request->command & 7U,
                                      .operation = request->operation & 15U,
                                      .flags = request->flags & 15U};
    sent->address = request->address;
    memcpy(sent + 1, weft_request_data(request), carried);
    return WEFT_DEFERRED;
}

/* A core that runs ahead cannot answer in its past. The interface knows when the core is reached, and answers for it.
 */
static void hand_over(interface *self, const interface_message *invalidation, uint32_t home_node, weft_time now)
{
    const table_entry *source = table_find(&self->sources, invalidation->header.origin);
    weft_time reached = now + self->delay;
    if (source)
        reached = weft_target_invalidate(self->outbound,
                                         &(weft_request){.address = invalidation->address,
                                                         .size = invalidation->header.size,
                                                         .origin = invalidation->header.origin,
                                                         .source = (uint32_t)source->number},
                                         reached);
    self->invalidations_received++;
    if (!source || !source->extra)
        acknowledge(self, invalidation->address, home_node, reached + self->acknowledge_latency * self->period);
}

void interface_receive_response(void *state, const weft_message *message, weft_time now)
{
    interface *self = state;
    const interface_header *header = message->data;
    if (header->command == WEFT_INVALIDATE) {
        hand_over(self, message->data, message->source, now);
        return;
    }
    interface_slot *slot = &self->slots[header->slot];
    slot->next_free = self->free_slot;
    self->free_slot = header->slot;

    const weft_time round_trip = now + self->delay - slot->sent;
    self->responses++;
    self->round_trips += round_trip;
    if (round_trip > self->longest_round_trip)
        self->longest_round_trip = round_trip;

    weft_request_buffer buffer;
    buffer.request = slot->request;
    buffer.request.status = header->status;
    if (weft_request_reads(&buffer.request))
        memcpy(buffer.data, header + 1, buffer.request.size);
    else
        memset(buffer.data, 0, buffer.request.size);
    weft_target_complete(self->outbound, &buffer.request, now + self->delay);
}
