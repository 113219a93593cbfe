/* A queue of bytes from one worker to another, on a ck_ring. It never blocks. */
#ifndef WEFT_KERNEL_EXCHANGE_RING_H
#define WEFT_KERNEL_EXCHANGE_RING_H

#include "engine/kernel/containers/stream.h"

typedef struct ring ring;

/* `slots` is rounded up to a power of two. One slot always stays empty. Free the ring with free(). */
ring *ring_create(uint32_t slots);
/* Moves as much of `from` as fits, and says whether any did. */
bool ring_write(ring *self, stream *from);
bool ring_is_empty(const ring *self);
/* Moves all that is there, and returns false when out of memory. */
bool ring_read(ring *self, stream *into);

#endif
