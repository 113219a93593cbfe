/* The graph folded onto workers. A run may drop its layout and draw another without changing its result.
 *
 *   worker   a thread, with its cohorts
 *   cohort    units of one role, with one clock for promises
 *   unit     what shares an inbox: a process with those joined to it, or a tile
 *   channel  all the links from one cohort to another, reduced to their least latency
 *   outlet   the sending end of the one ring from a worker to another; an inlet is its receiving end */
#ifndef WEFT_KERNEL_LAYOUT_LAYOUT_H
#define WEFT_KERNEL_LAYOUT_LAYOUT_H

#include "engine/kernel/containers/inbox.h"
#include "engine/kernel/containers/mintree.h"
#include "engine/kernel/exchange/bell.h"
#include "engine/kernel/exchange/ring.h"
#include "engine/kernel/graph/graph.h"

typedef struct cohort cohort;
typedef struct inlet inlet;
typedef struct worker worker;
typedef struct layout layout;
typedef struct horizon horizon;
typedef struct courier courier;
typedef struct trail trail;

/* An ordinary event touches only the first two cache lines. */
struct unit {
    _Alignas(64) weft_time now; /* the event being handled, or how far a stretch has come */
    weft_time wake;             /* the earliest of the members' */
    weft_time floor;            /* it sends as if it were at least this late */
    weft_time watch_at;
    inbox inbox;
    weft_process *runner; /* in a stretch */
    weft_process *first;  /* of the members */
    worker *worker;
    cohort *cohort;
    weft_time handled; /* the last event's time, for the causality check */
    weft_time shelter; /* the least latency of a link to it from its cohort's other units */
    uint32_t index;
    bool tiled;
    bool bordered; /* a tile that is only part of its network */
    bool one_waker;
    bool one_sender; /* so a member's promise of quiet holds for the unit */

    uint64_t sampled_ns;    /* its host time, by the sample, which gives its weight */
    uint64_t path;          /* for the profile */
    weft_process **members; /* those with a `wake` callback first */
    weft_time *wakes;       /* a copy of theirs, where there are several */
    void *tile;
    weft_time step_bound; /* of the tile's step, packets aside; 0 between steps */
    uint32_t member_count, waker_count;
    uint32_t woken; /* the id of the member whose wake-up is under way, where there are several; or 0 */
};

typedef struct channel {
    const weft_time *promise; /* the sending cohort's, or this worker's copy of it */
    weft_time lookahead;
    inlet *inlet;      /* NULL inside a worker */
    uint32_t from, to; /* the processes at the ends of a link with that latency */
    uint64_t waits;    /* for the profile: how often the worker idled for want of it */
} channel;

struct cohort {
    weft_time promise; /* whatever it sends from now on, it sends at this time or later */
    weft_time safe;    /* other cohorts' packets before this time are all here */
    weft_time remote_safe, published;
    channel *limiting;    /* the one from another worker that gives `remote_safe`, or NULL */
    weft_time sends, cap; /* of the window under way: no unit sends before the one, or may handle the other */
    channel own;          /* between its own units; it needs no promise */
    unit *units;
    channel *channels; /* from other workers first */
    uint32_t unit_count, channel_count, remote_count;
    uint32_t paused;  /* stretches */
    bool exported;    /* another worker reads its promise */
    bool unannounced; /* a sleeper might have missed that promise */
    mintree due;      /* each unit's next event, unless it is in a stretch */
    mintree running;  /* how far each stretch has come */
    mintree floors;
    const weft_clique *clique; /* the last that was seen to have a member here */
};

struct outlet {
    ring_writer ring;
    worker *receiver;
    stream unsent;
    outlet *next_posted;
    weft_time lookahead; /* the largest of its channels' */
    uint32_t peer;
    bool posted;
};

struct inlet {
    ring_reader ring;
    const _Atomic weft_time *board;
    weft_time *promises; /* read from the board before the ring was last emptied */
    uint64_t look;       /* the worker's `looks` when that was done */
    stream partial;
    inlet *next_written;
    weft_time lookahead; /* the least of its channels' */
    uint32_t promise_count, peer;
    uint32_t outlet; /* its number at the sender */
};

/* What a worker has done; it adds up over a run's layouts. */
typedef struct tally {
    uint64_t digest, packets, remote_packets, null_messages;
    uint64_t scans; /* of inlets */
    uint64_t work_ns, asleep_ns;
    weft_time last_event;
} tally;

typedef struct sampler {
    bool wanted; /* the run has other workers, or may have */
    uint32_t draws;
    uint32_t rarity; /* one window in 2^rarity is timed */
    uint32_t weight; /* how many windows the present one stands for; 0 if it is not timed */
    uint64_t mean_ns;
} sampler;

enum { MOST_FILLERS = 32 };

typedef struct filler {
    weft_process *process;
    weft_extender *extend;
} filler;

enum { MOST_HINTS = 32 };

typedef struct hint {
    weft_hinter *call;
    const void *state;
    uint64_t value;
} hint;

/* A ring. Those before `ripe` were given before the present event. */
typedef struct hints {
    uint32_t first, ripe, end;
    hint all[MOST_HINTS];
} hints;

struct worker {
    bell bell;

    /* Read by others, and fixed. */
    _Alignas(APART) _Atomic weft_time *board; /* the cohorts' promises, as published */
    /* For each cohort, a bit for each outlet whose receiver sleeps until that promise moves. */
    _Atomic uint64_t *sleepers;
    cohort *cohorts;
    uint32_t cohort_count, index, sleeper_words;
    uint32_t leader_count; /* processes that placement could part */
    /* Written by others, and seldom. */
    atomic_uint written_rings; /* of those that lead to it */
    atomic_bool urged;         /* one of them is full */

    _Alignas(APART) _Atomic uint64_t idle_ns;
    _Atomic uint64_t work_ns; /* in its units, by the sample */
    uint64_t idle_seen_ns;    /* by the balance */

    /* Its own. */
    _Alignas(APART) kernel *kernel;
    layout *layout;
    inlet *inlets;
    outlet *outlets;
    inlet *written; /* a list of those whose rings are in use */
    outlet *posted; /* a list of those that have unsent packets */
    uint32_t inlet_count, outlet_count, written_count;
    uint64_t looks;
    weft_time earshot; /* a cohort that is safe this far past the others does not listen yet */
    bool profiled;
    bool shared; /* there are other workers */
    weft_time slice, long_slice, next_multiple;
    weft_time sent;         /* the earliest packet that another worker may not have received yet */
    weft_time filler_slice; /* 0 if it pauses no provisional work */
    uint64_t serial;
    sampler sample;
    uint32_t first_filler, filler_count;
    uint64_t event_began, filler_began, clock_readings; /* for the profile */
    uint32_t event_process, event_sender;
    trail *trail;
    courier *courier; /* if it serves as one */
    pool pool;
    stream records;
    tally tally;
    weft_random chaos;
    uint64_t *scratch; /* what weft_send() returns once the run has failed */
    hints hints;
    filler fillers[MOST_FILLERS];
};

struct layout {
    kernel *kernel;
    horizon *horizon;
    worker *workers, *local; /* of all ranks, and of this one */
    weft_process **members;
    weft_time began; /* all that is earlier happened in the layouts before */
    uint32_t worker_count, local_count;
    bool crowded;  /* more workers than CPUs */
    bool finished; /* processes are in their `finish` */
    _Alignas(APART) atomic_uint awake;
};

static inline bool layout_is_local(const layout *self, const worker *which)
{
    return which >= self->local && which < self->local + self->local_count;
}

static inline bool process_is_local(const weft_process *process)
{
    return layout_is_local(process->unit->worker->layout, process->unit->worker);
}

/* The outlet to a worker that `self` sends to. They are sorted by peer. */
static inline outlet *find_outlet(const worker *self, uint32_t peer)
{
    outlet *found = self->outlets;
    for (uint32_t left = self->outlet_count; left > 1; left -= left / 2)
        found += found[left / 2].peer <= peer ? left / 2 : 0;
    return found;
}

/* After adding to an outlet's `unsent`. */
static inline void outlet_post(outlet *self, worker *owner)
{
    if (self->posted)
        return;
    self->posted = true;
    self->next_posted = owner->posted;
    owner->posted = self;
}

/* `places` gives each process's worker. Each rank has `local_count` of them, numbered in a row. */
layout *layout_create(kernel *owner, const uint32_t *places, uint32_t local_count);
/* Connects the cohorts of a layout that has its units. */
bool layout_connect(layout *self);
/* Moves all undelivered packets to `pending`, which a later layout_restore() reads. */
bool layout_save(layout *self, stream *pending);
void layout_restore(layout *self, stream *pending);
void layout_destroy(layout *self);

#endif
