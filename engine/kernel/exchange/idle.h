/* A worker's dealings with the others between its turns: listening, and waiting when there is no news. */
#ifndef WEFT_KERNEL_EXCHANGE_IDLE_H
#define WEFT_KERNEL_EXCHANGE_IDLE_H

#include "engine/kernel/exchange/exchange.h"
#include "engine/kernel/exchange/horizon.h"
#include "engine/kernel/ranks/courier.h"

typedef struct listener {
    worker *worker;
    horizon *horizon;
    horizon_view view;
} listener;

/* Returns when there may be news, or the worker must return. */
void listener_idle(listener *self);

/* Takes in what other workers did, and says whether there was anything. */
static inline bool listener_hears(listener *self)
{
    const uint64_t round = self->view.round;
    if (self->worker->courier)
        courier_serve(self->worker->courier);
    self->view = horizon_look(self->horizon);
    return exchange_listen(self->worker) || self->view.round != round;
}

static inline bool listener_is_dismissed(const listener *self)
{
    const kernel *owner = self->worker->kernel;
    if (UNLIKELY(atomic_load_explicit(&owner->failed, memory_order_relaxed) ||
                 atomic_load_explicit(&owner->interrupted, memory_order_relaxed)))
        horizon_abandon(self->horizon);
    return atomic_load_explicit(&self->horizon->over, memory_order_acquire);
}

#endif
