/* The horizon: the earliest pending event anywhere, packets in flight included.
 *
 * It is found in rounds that stop nobody. Any worker opens one; each empties its rings and reports its
 * earliest event, and the earliest packet that it sent since its last report; the last to report closes
 * the round. Older packets were in a ring before the round opened, so their receivers count them.
 * In its twin, tests/engine/kernel/toy_sequential.c, it is simply the earliest event of the one list. */
#ifndef WEFT_KERNEL_EXCHANGE_HORIZON_H
#define WEFT_KERNEL_EXCHANGE_HORIZON_H

#include "engine/kernel/placement/balance.h"
#include "engine/kernel/placement/tuner.h"
#include "engine/kernel/run/output.h"

typedef struct horizon_view {
    uint64_t round;  /* odd while one is open */
    weft_time time;  /* nothing is pending before it */
    weft_time limit; /* no event from it on may be handled yet */
    weft_time mark;  /* a worker that gets this far opens the next round */
} horizon_view;

struct horizon {
    _Alignas(APART) _Atomic uint64_t round;
    _Atomic weft_time time, limit, mark;
    atomic_bool over; /* this layout's workers are to return */

    _Alignas(APART) atomic_uint missing;
    _Atomic weft_time pending, sent;
    atomic_bool complete;

    /* For whoever closes a round. */
    _Alignas(APART) layout *layout;
    output *output;
    tuner *tuner;
    balance balance;
    weft_time window;
    uint64_t closed_at, shown_at; /* host nanoseconds */
    bool fresh, pausing, ended;
    bool cut; /* the layout has stopped at one, which is at `time` */
};

/* Once for a run, then horizon_begin() for each layout. */
void horizon_init(horizon *self, const kernel *owner, output *out, tuner *advice);
void horizon_begin(horizon *self, layout *workers);
void horizon_open(horizon *self);
/* `pending` is the worker's earliest event, after it saw the round open and then emptied its rings. */
void horizon_report(horizon *self, worker *reporter, weft_time pending);
/* With several ranks it is the courier that closes a round: it takes this rank's reports once they are
 * complete, and closes with those of all. */
bool horizon_take_reports(horizon *self, weft_time *pending, weft_time *sent);
void horizon_close(horizon *self, weft_time pending, weft_time sent);
/* Sends the workers home at once, wherever they stand. */
void horizon_abandon(horizon *self);

static inline horizon_view horizon_look(const horizon *self)
{
    /* Acquire: the rest is at least as new as the round, and so are the rings. */
    horizon_view view = {.round = atomic_load_explicit(&self->round, memory_order_acquire)};
    view.time = atomic_load_explicit(&self->time, memory_order_acquire);
    view.limit = atomic_load_explicit(&self->limit, memory_order_acquire);
    view.mark = atomic_load_explicit(&self->mark, memory_order_relaxed);
    return view;
}

#endif
