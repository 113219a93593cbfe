#include "engine/kernel/exchange/ring.h"

#include <ck_ring.h>

#if defined(__SANITIZE_THREAD__)
#define THREAD_SANITIZER 1
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define THREAD_SANITIZER 1
#endif
#endif

/* ThreadSanitizer cannot see the fences in ck_ring's assembly. Under it, a lock stands in for them:
 * that orders the two ends of one ring, as the fences do, and hides nothing else. */
#ifdef THREAD_SANITIZER
#include <pthread.h>
#define ENTER(self) pthread_mutex_lock((pthread_mutex_t *)&(self)->lock)
#define LEAVE(self) pthread_mutex_unlock((pthread_mutex_t *)&(self)->lock)
#else
#define ENTER(self) ((void)0)
#define LEAVE(self) ((void)0)
#endif

enum { MOST_SLOTS = 1 << 20 };

/* Holds several small packets, or a part of a large one. */
struct slot {
    uint64_t size;
    char bytes[APART - sizeof(uint64_t)];
};

CK_RING_PROTOTYPE(slot, slot)

struct ring {
    struct ck_ring indices;
#ifdef THREAD_SANITIZER
    pthread_mutex_t lock;
#endif
    _Alignas(APART) struct slot slots[];
};

ring *ring_create(uint32_t slots)
{
    uint32_t count = 2;
    while (count < slots && count < MOST_SLOTS)
        count *= 2;
    /* The slots stay untouched, so they cost nothing until used and land near the writer. */
    ring *self = aligned_alloc(APART, sizeof *self + count * sizeof(struct slot));
    if (!self)
        return NULL;
    ck_ring_init(&self->indices, count);
#ifdef THREAD_SANITIZER
    pthread_mutex_init(&self->lock, NULL);
#endif
    return self;
}

bool ring_write(ring *self, stream *from)
{
    bool moved = false;
    ENTER(self);
    for (struct slot *slot;
         stream_size(from) && (slot = ck_ring_enqueue_reserve_spsc_slot(&self->indices, self->slots));) {
        const size_t size = stream_size(from) < sizeof slot->bytes ? stream_size(from) : sizeof slot->bytes;
        slot->size = size;
        memcpy(slot->bytes, from->bytes + from->start, size);
        ck_ring_enqueue_commit_spsc(&self->indices);
        stream_consume(from, size);
        moved = true;
    }
    LEAVE(self);
    return moved;
}

bool ring_is_empty(const ring *self)
{
    ENTER(self);
    const bool empty = ck_ring_size(&self->indices) == 0;
    LEAVE(self);
    return empty;
}

bool ring_read(ring *self, stream *into)
{
    bool fits = true;
    ENTER(self);
    for (struct slot slot; fits && ck_ring_dequeue_spsc_slot(&self->indices, self->slots, &slot);) {
        /* A copy of fixed size is a few vector moves; the excess is given back. */
        void *room = stream_extend(into, sizeof slot.bytes);
        fits = room != NULL;
        if (fits) {
            memcpy(room, slot.bytes, sizeof slot.bytes);
            into->end -= sizeof slot.bytes - slot.size;
        }
    }
    LEAVE(self);
    return fits;
}
