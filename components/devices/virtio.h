/* The transport of a virtio device: version 2 of the memory-mapped registers, and one split queue whose requests are
 * served in their order. All that it reads and writes goes through its port `memory`. */
#ifndef WEFT_DEVICES_VIRTIO_H
#define WEFT_DEVICES_VIRTIO_H

#include "components/devices/device.h"

enum { VIRTIO_QUEUE_LIMIT = 256, VIRTIO_CONFIG_BYTES = 64 };

typedef struct virtio virtio;
typedef void virtio_stage(virtio *self);

typedef struct virtio_piece {
    uint64_t address, size;
} virtio_piece;

/* What the driver has set. */
typedef struct virtio_registers {
    uint64_t status, offered_half, taken_half, taken, queue, size, ready;
    uint64_t rings[3];        /* the descriptors, the available ring and the used ring */
    uint64_t served;          /* requests, of which the rings keep 16 bits */
    weft_time raised, latest; /* the first completion that is not acknowledged, or WEFT_NEVER; and the last one */
} virtio_registers;

/* Bytes on their way between the host and the guest's pieces of memory. */
typedef struct virtio_move {
    const virtio_piece *piece;
    uint64_t offset, size, begun; /* in that piece; in all */
    uint8_t *bytes;
    bool writes, failed;
    uint32_t in_flight;
    virtio_stage *next; /* NULL once it has been abandoned */
} virtio_move;

struct virtio {
    device device;
    uint64_t burst, outstanding;
    weft_initiator *memory;
    weft_irq_outputs *irq;

    /* The device sets these before virtio_init(). `serve` begins a request, and leads to virtio_complete(). */
    uint32_t kind;
    uint64_t features;
    uint8_t config[VIRTIO_CONFIG_BYTES];
    virtio_stage *serve;

    /* The request: first the pieces to read, then those to write. */
    virtio_piece pieces[VIRTIO_QUEUE_LIMIT];
    uint32_t piece_count;
    uint64_t readable, writable;

    weft_instance *instance;
    virtio_registers registers;
    virtio_move move;
    virtio_piece ring_piece;
    uint8_t scratch[16];
    uint16_t head;
    bool busy, notified;
    weft_time free_from;
};

bool virtio_init(virtio *self, weft_instance *instance);
/* These move bytes at an offset among the readable pieces, or among the writable ones, and then go on to `next`. */
void virtio_read(virtio *self, uint64_t offset, void *bytes, uint64_t size, virtio_stage *next);
void virtio_write(virtio *self, uint64_t offset, const void *bytes, uint64_t size, virtio_stage *next);
void virtio_complete(virtio *self);
/* For a request that makes no sense: warns, and serves no more until the driver resets the device. */
void virtio_break(virtio *self, const char *cause);
/* The transport's part of a checkpoint. At rest no request is under way. */
void virtio_visit(virtio *self, weft_state *state);

#endif
