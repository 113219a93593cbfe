#include "components/crossbar/cycle/wires.h"

#include <stdlib.h>

void queue_ahead(packet_queue *queue, cell_packet *packet)
{
    packet->next = NULL;
    *(queue->first ? &queue->last->next : &queue->first) = packet;
    queue->last = packet;
}

void queue_beyond(packet_queue *queue, cell_packet *packet)
{
    packet->next_beyond = NULL;
    *(queue->first ? &queue->last->next_beyond : &queue->first) = packet;
    queue->last = packet;
}

void packet_begin(cell_packet *packet, bool has_data, uint64_t width)
{
    packet->words = 1;
    while (has_data && packet->words * width < packet->request.size)
        packet->words++;
    packet->sent = packet->arrived = packet->taken = 0;
}

static bool widen(pipeline *self)
{
    const size_t capacity = self->capacity ? 2 * self->capacity : 16;
    word_in_flight *ring = calloc(capacity, sizeof *ring);
    if (!ring)
        return false;
    for (size_t i = 0; i < self->count; i++)
        ring[i] = self->ring[(self->first + i) & (self->capacity - 1)];
    free(self->ring);
    self->ring = ring;
    self->capacity = capacity;
    self->first = 0;
    return true;
}

bool pipeline_send(pipeline *self, cell_packet *packet, weft_cycles cycle)
{
    if (self->count == self->capacity && !widen(self))
        return false;
    self->ring[(self->first + self->count++) & (self->capacity - 1)] = (word_in_flight){packet, cycle + self->stages};
    packet->sent++;
    return true;
}

cell_packet *pipeline_receive(pipeline *self, weft_cycles cycle)
{
    if (self->count == 0 || self->ring[self->first].due > cycle)
        return NULL;
    cell_packet *packet = self->ring[self->first].packet;
    self->first = (self->first + 1) & (self->capacity - 1);
    self->count--;
    packet->arrived++;
    return packet;
}

void pipeline_free(pipeline *self)
{
    free(self->ring);
}
