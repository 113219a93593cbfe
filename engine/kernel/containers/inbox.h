/* The packets that wait for one unit, by time, then link, then sending order.
 *
 * Most inboxes are short or fill nearly in order, so they are kept sorted, which makes taking a packet free.
 * After one long insertion it is treated as the binary heap that a sorted array already is, until it empties.
 * Its twin is the plain search in tests/engine/kernel/inbox_test.c. */
#ifndef WEFT_KERNEL_CONTAINERS_INBOX_H
#define WEFT_KERNEL_CONTAINERS_INBOX_H

#include "engine/kernel/containers/pool.h"

enum { LONG_INSERTION = 96 };

typedef struct arrival {
    weft_time time;
    packet *packet;
} arrival;

typedef struct inbox {
    arrival *first, *end; /* within the storage */
    arrival *storage, *storage_end;
    bool is_heap;
} inbox;

bool inbox_make_room(inbox *self);
void inbox_heap_push(inbox *self, arrival added);
void inbox_heap_pop(inbox *self);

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
    return self->first != self->end ? self->first->time : WEFT_NEVER;
}

static inline bool inbox_push(inbox *self, arrival added)
{
    if (UNLIKELY(self->end == self->storage_end) && !inbox_make_room(self))
        return false;
    if (UNLIKELY(self->is_heap)) {
        inbox_heap_push(self, added);
        return true;
    }
    arrival *hole = self->end++;
    for (const arrival *first = self->first; hole != first && arrives_before(added, hole[-1]); hole--)
        *hole = hole[-1];
    *hole = added;
    self->is_heap = self->end - hole > LONG_INSERTION;
    return true;
}

static inline packet *inbox_pop(inbox *self)
{
    packet *taken = self->first->packet;
    if (UNLIKELY(self->is_heap))
        inbox_heap_pop(self);
    else
        self->first++;
    /* In a large platform the next packet has left the cache since it was sent. */
    if (self->first != self->end)
        __builtin_prefetch(self->first->packet);
    else
        self->first = self->end = self->storage;
    return taken;
}

#endif
