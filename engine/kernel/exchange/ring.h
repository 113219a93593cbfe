/* A queue of bytes from one worker to another, on ck_rings. It never blocks. It has no memory until it is first
 * written; when it fills, the writer goes on in a larger ck_ring, and the reader follows. */
#ifndef WEFT_KERNEL_EXCHANGE_RING_H
#define WEFT_KERNEL_EXCHANGE_RING_H

#include "engine/kernel/containers/stream.h"

#include <stdatomic.h>

/* Starts from zero. */
typedef struct ring_reader {
    struct segment *_Atomic oldest;
    unsigned held; /* slots there that have been read, and not yet given back */
} ring_reader;

typedef struct ring_writer {
    ring_reader *reader;
    struct segment *newest;
    uint32_t most_slots; /* rounded up to a power of two; one slot always stays empty */
} ring_writer;

/* Moves as much of `from` as fits. Both return false when out of memory. */
bool ring_write(ring_writer *self, stream *from);
/* Moves all that is there. */
bool ring_read(ring_reader *self, stream *into);
bool ring_is_empty(const ring_reader *self);
void ring_free(ring_reader *self);

static inline bool ring_was_written(const ring_reader *self)
{
    return atomic_load_explicit(&self->oldest, memory_order_relaxed) != NULL;
}

#endif
