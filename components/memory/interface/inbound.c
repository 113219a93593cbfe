/* The side of a network interface that is an initiator: it brings other clusters' requests to its targets. */
#include "components/memory/interface/interface.h"

#include <stdlib.h>
#include <string.h>

static bool remember_node(interface *self, uint32_t origin, uint32_t node)
{
    if (origin >= self->node_count) {
        const size_t count = (size_t)origin + origin / 4 + 16;
        uint32_t *nodes = realloc(self->nodes, count * sizeof *nodes);
        if (!nodes)
            return false;
        memset(nodes + self->node_count, 0, (count - self->node_count) * sizeof *nodes);
        self->nodes = nodes;
        self->node_count = count;
    }
    self->nodes[origin] = node;
    return true;
}

/* The directory hears of a line's acknowledgements together, so that thousands of them do not occupy its bank. */
static void count_acknowledgement(interface *self, uint64_t address, weft_time now)
{
    table_entry *round = table_find(&self->rounds, address);
    if (!round || ++round->extra < round->number)
        return;
    weft_issue(
        self->inbound, now + self->delay,
        &(weft_request){.command = WEFT_INVALIDATE, .address = address, .tag = round->number, .flags = WEFT_RELAYED},
        NULL);
    table_remove(&self->rounds, round);
}

void interface_receive_request(void *state, const weft_message *message, weft_time now)
{
    interface *self = state;
    const interface_message *received = message->data;
    const interface_header header = received->header;
    if (header.command == WEFT_INVALIDATE) {
        count_acknowledgement(self, received->address, now);
        return;
    }
    if (header.flags & WEFT_SHARED && !remember_node(self, header.origin, message->source)) {
        interface_out_of_room(self, now);
        return;
    }
    self->requests_received++;
    weft_issue(self->inbound, now + self->delay,
               &(weft_request){.address = received->address,
                               .tag = (uint64_t)message->source << 32 | header.slot,
                               .origin = header.origin,
                               .size = header.size,
                               .command = header.command,
                               .operation = header.operation,
                               .flags = (uint8_t)(header.flags | WEFT_RELAYED)},
               received + 1);
}

/* A response is timed by its last word, so the invalidation behind it may bear an earlier time. */
static void *reply(interface *self, weft_time time, uint32_t node, size_t size)
{
    if (time + self->delay > self->last_reply)
        self->last_reply = time + self->delay;
    return weft_terminal_send(self->response, self->last_reply, node, (uint32_t)size);
}

void interface_respond(void *state, weft_request *response, weft_time time)
{
    if (response->command == WEFT_INVALIDATE)
        return;
    const size_t carried = weft_request_reads(response) ? response->size : 0;
    interface_header *sent = reply(state, time, (uint32_t)(response->tag >> 32), sizeof *sent + carried);
    *sent = (interface_header){.slot = response->tag & INTERFACE_NUMBER_MASK, .status = response->status & 3U};
    memcpy(sent + 1, weft_request_data(response), carried);
}

void interface_invalidate(void *state, const weft_request *message, weft_time time)
{
    interface *self = state;
    if (message->origin >= self->node_count)
        return;
    table_entry *round = table_add(&self->rounds, message->address);
    if (!round) {
        interface_out_of_room(self, time);
        return;
    }
    round->number++;
    self->invalidations_sent++;
    interface_message *sent = reply(self, time, self->nodes[message->origin], sizeof *sent);
    sent->header = (interface_header){
        .origin = message->origin & INTERFACE_NUMBER_MASK, .size = message->size & 0x7ffU, .command = WEFT_INVALIDATE};
    sent->address = message->address;
}
