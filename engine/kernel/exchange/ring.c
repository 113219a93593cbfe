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

enum { FIRST_SLOTS = 16, GROWTH = 4, MOST_SLOTS = 1 << 20, PREFETCHED_SLOTS = 2 };

/* Holds several small packets, or a part of a large one. */
struct slot {
    uint64_t size;
    char bytes[APART - sizeof(uint64_t)];
};

CK_RING_PROTOTYPE(slot, slot)

typedef struct segment {
    struct ck_ring indices;
    struct segment *_Atomic next; /* once it is set, nothing more is written here */
#ifdef THREAD_SANITIZER
    pthread_mutex_t lock;
#endif
    _Alignas(APART) struct slot slots[];
} segment;

static bool add_segment(ring_writer *self)
{
    const uint32_t wanted = self->newest ? GROWTH * ck_ring_capacity(&self->newest->indices) : FIRST_SLOTS;
    uint32_t count = 2;
    while (count < wanted && count < self->most_slots)
        count *= 2;
    /* The slots stay untouched, so they cost nothing until used and land near the writer. */
    segment *added = aligned_alloc(APART, sizeof *added + count * sizeof(struct slot));
    if (!added)
        return false;
    ck_ring_init(&added->indices, count);
    atomic_init(&added->next, NULL);
#ifdef THREAD_SANITIZER
    pthread_mutex_init(&added->lock, NULL);
#endif
    /* Release: after its indices, and after all that went into the one before. */
    atomic_store_explicit(self->newest ? &self->newest->next : &self->reader->oldest, added, memory_order_release);
    self->newest = added;
    return true;
}

static void fill(segment *self, stream *from)
{
    ENTER(self);
    for (struct slot *slot;
         stream_size(from) && (slot = ck_ring_enqueue_reserve_spsc_slot(&self->indices, self->slots));) {
        /* Orders the load that found the slot free before the stores to it. ck leaves that to the branch. */
        ck_pr_fence_acquire();
        const size_t size = stream_size(from) < sizeof slot->bytes ? stream_size(from) : sizeof slot->bytes;
        slot->size = size;
        memcpy(slot->bytes, from->bytes + from->start, size);
        ck_ring_enqueue_commit_spsc(&self->indices);
        stream_consume(from, size);
    }
    LEAVE(self);
}

bool ring_write(ring_writer *self, stream *from)
{
    if (self->newest)
        fill(self->newest, from);
    while (stream_size(from) &&
           (!self->newest || ck_ring_capacity(&self->newest->indices) < weft_min(self->most_slots, MOST_SLOTS))) {
        if (!add_segment(self))
            return false;
        fill(self->newest, from);
    }
    return true;
}

static const struct slot *slot_after(const segment *self, unsigned held)
{
    return &self->slots[(self->indices.c_head + held) & self->indices.mask];
}

bool ring_is_empty(const ring_reader *self)
{
    const segment *oldest = atomic_load_explicit(&self->oldest, memory_order_acquire);
    if (!oldest)
        return true;
    /* The next slots then cross from the writer's cache together with its index, and not after it. */
    for (unsigned i = 0; i < PREFETCHED_SLOTS; i++) {
        __builtin_prefetch(slot_after(oldest, self->held + i));
        __builtin_prefetch((const char *)slot_after(oldest, self->held + i) + APART / 2);
    }
    ENTER(oldest);
    const bool empty = ck_ring_size(&oldest->indices) == self->held;
    LEAVE(oldest);
    return empty && !atomic_load_explicit(&oldest->next, memory_order_relaxed);
}

/* Slots are read where they lie, and dequeued a quarter of a ring at a time. The writer looks at the reader's index for
 * every slot, and so mostly finds it in its own cache. */
static bool empty(segment *self, unsigned *held, stream *into)
{
    ENTER(self);
    const unsigned count = ck_ring_size(&self->indices);
    /* Orders the load of the writer's index before those of the slots. */
    ck_pr_fence_acquire();
    for (; *held < count; ++*held) {
        const struct slot *slot = slot_after(self, *held);
        /* A copy of fixed size is a few vector moves; the excess is given back. */
        void *room = stream_extend(into, sizeof slot->bytes);
        if (!room)
            break;
        memcpy(room, slot->bytes, sizeof slot->bytes);
        into->end -= sizeof slot->bytes - slot->size;
    }
    const bool fits = *held == count;
    if (*held >= ck_ring_capacity(&self->indices) / 4) {
        /* Orders the loads from the slots before the stores that free them. ck's own fence is for stores alone. */
        ck_pr_fence_release();
        for (; *held; --*held)
            ck_ring_dequeue_spsc_slot(&self->indices, self->slots, &(struct slot){0});
    }
    LEAVE(self);
    return fits;
}

bool ring_read(ring_reader *self, stream *into)
{
    for (segment *oldest = atomic_load_explicit(&self->oldest, memory_order_acquire), *next; oldest; oldest = next) {
        /* Acquire, and before the slots: if there is a next, this one is complete. */
        next = atomic_load_explicit(&oldest->next, memory_order_acquire);
        if (!empty(oldest, &self->held, into))
            return false;
        if (next) {
            atomic_store_explicit(&self->oldest, next, memory_order_relaxed);
            self->held = 0;
            free(oldest);
        }
    }
    return true;
}

void ring_free(ring_reader *self)
{
    for (segment *oldest = atomic_load(&self->oldest), *next; oldest; oldest = next) {
        next = atomic_load(&oldest->next);
        free(oldest);
    }
}
