/* Where an idle worker sleeps, and how others wake it.
 *
 * The sleeper calls bell_prepare(), fences, looks once more for work, then calls bell_sleep() or bell_ring().
 * A waker publishes its news, then fences and calls bell_ring(). One of the two sees the other. */
#ifndef WEFT_KERNEL_EXCHANGE_BELL_H
#define WEFT_KERNEL_EXCHANGE_BELL_H

#include "engine/kernel/containers/support.h"

#include <ck_ec.h>
#include <stdatomic.h>

typedef struct bell {
    _Alignas(APART) atomic_bool asleep;
    _Atomic weft_time needs; /* a promise up to this time is of no use to the sleeper */
    struct ck_ec32 rings;
    uint32_t heard;
    atomic_uint *awake; /* counts the workers that are */
} bell;

/* Returns false if no other worker is awake. */
bool bell_prepare(bell *self, weft_time needs);
void bell_sleep(bell *self);
void bell_ring(bell *self);
/* Orders earlier stores before later loads. */
void bell_fence(void);

static inline bool bell_is_asleep(const bell *self)
{
    return atomic_load_explicit(&self->asleep, memory_order_acquire);
}

#endif
