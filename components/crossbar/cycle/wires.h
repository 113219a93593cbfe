/* Packets inside the cycle-level crossbar, and the queues and pipelines that hold their words. */
#ifndef WEFT_CROSSBAR_CYCLE_WIRES_H
#define WEFT_CROSSBAR_CYCLE_WIRES_H

#include <weft/weft.h>

typedef struct cell_packet {
    struct cell_packet *next;        /* in the queue ahead of a pipeline */
    struct cell_packet *next_beyond; /* in the one after it: a long packet is in both */
    weft_cycles stamp;               /* when its first word left the pipeline; for an answer, when it is ready */
    uint32_t target;
    uint32_t words;
    uint32_t sent, arrived, taken; /* words into the pipeline, out of it, and through the switch after it */
    weft_request request;
} cell_packet;

typedef struct packet_queue {
    cell_packet *first, *last;
} packet_queue;

/* Queues ahead of a pipeline, and beyond one. */
void queue_ahead(packet_queue *queue, cell_packet *packet);
void queue_beyond(packet_queue *queue, cell_packet *packet);
/* Prepares a packet for one direction. */
void packet_begin(cell_packet *packet, bool has_data, uint64_t width);

typedef struct word_in_flight {
    cell_packet *packet;
    weft_cycles due;
} word_in_flight;

/* The register stages of all the paths in one direction. As they are equally long, one ring holds their words. */
typedef struct pipeline {
    weft_cycles stages;
    word_in_flight *ring;
    size_t capacity, first, count;
} pipeline;

/* Sends the packet's next word. False if the host is out of memory. */
bool pipeline_send(pipeline *self, cell_packet *packet, weft_cycles cycle);
/* The packet of a word that comes out in this cycle, or NULL. */
cell_packet *pipeline_receive(pipeline *self, weft_cycles cycle);
void pipeline_free(pipeline *self);

#endif
