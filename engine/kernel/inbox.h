/* The packets that wait for one unit: a binary heap by time, then link, then sending order. */
#ifndef WEFT_KERNEL_INBOX_H
#define WEFT_KERNEL_INBOX_H

#include "graph.h"
#include "pool.h"

typedef struct arrival {
    weft_time time;
    packet *packet;
} arrival;

typedef struct inbox {
    arrival *heap;
    size_t count, capacity;
} inbox;

static inline bool arrives_before(arrival a, arrival b)
{
    if (LIKELY(a.time != b.time))
        return a.time < b.time;
    if (a.packet->origin != b.packet->origin)
        return a.packet->origin < b.packet->origin;
    return a.packet->serial < b.packet->serial;
}

static inline weft_time inbox_next(const inbox *self)
{
    return self->count ? self->heap[0].time : WEFT_NEVER;
}

static inline void inbox_sift_up(arrival *heap, size_t hole, arrival moved)
{
    for (; hole && arrives_before(moved, heap[(hole - 1) / 2]); hole = (hole - 1) / 2)
        heap[hole] = heap[(hole - 1) / 2];
    heap[hole] = moved;
}

static inline bool inbox_push(inbox *self, arrival added)
{
    if (!reserve(&self->heap, &self->capacity, self->count + 1, sizeof *self->heap))
        return false;
    inbox_sift_up(self->heap, self->count++, added);
    return true;
}

/* The hole sinks to a leaf before the last entry rises from it. That spares the way down a branch that
 * cannot be predicted, and the last entry seldom has far to rise. */
static inline packet *inbox_pop(inbox *self)
{
    arrival *heap = self->heap;
    packet *first = heap[0].packet;
    const size_t count = --self->count;
    size_t hole = 0;
    for (size_t child = 1; child < count; child = 2 * hole + 1) {
        child += arrives_before(heap[child + 1], heap[child]);
        if (child == count)
            break;
        heap[hole] = heap[child];
        hole = child;
    }
    inbox_sift_up(heap, hole, heap[count]);
    return first;
}

#endif
