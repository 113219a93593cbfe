#include "worker.h"
#include "courier.h"
#include "exchange.h"
#include "group.h"
#include "profile.h"

#include <ck_pr.h>
#include <sched.h>
#include <unistd.h>

enum {
    /* A stretch's first slice only lifts the promise. The later ones fill time, and each costs a look at
     * lines that other workers write, so they are longer. */
    SLICE_CYCLES = 96,
    LATER_SLICES = 6,
    LONE_SLICE_CYCLES = 1 << 16, /* only so that Ctrl-C is seen */
    CREEPING_TURNS = 24,         /* of promises alone, before asking the horizon for a jump */
    COURIER_PATIENCE_NS = 200000,
    FEWEST_SPINS = 64,
    MOST_SPINS = 8192,
};

typedef struct loop {
    worker *worker;
    horizon *horizon;
    horizon_view view;
    uint64_t reported_round;
    weft_time reported_progress;
    uint32_t creeping, spins;
    bool moved; /* this turn changed something, so the next might too */
} loop;

static weft_time cycles(const worker *self, uint64_t count)
{
    const weft_time period = self->kernel->settings.period;
    return period < WEFT_NEVER / count ? period * count : WEFT_NEVER;
}

static void cause_chaos(worker *self)
{
    self->slice = cycles(self, (uint64_t)1 << weft_random_below(&self->chaos, 12));
    const uint32_t luck = weft_random_below(&self->chaos, 2048);
    if (luck == 0)
        usleep(weft_random_below(&self->chaos, 200));
    else if (luck < 32 && self->shared)
        sched_yield();
}

static bool must_return(const loop *self)
{
    const kernel *owner = self->worker->kernel;
    if (UNLIKELY(atomic_load_explicit(&owner->failed, memory_order_relaxed) ||
                 atomic_load_explicit(&owner->interrupted, memory_order_relaxed)))
        horizon_abandon(self->horizon);
    return atomic_load_explicit(&self->horizon->over, memory_order_acquire);
}

/* Takes in what other workers did, and says whether there was anything. */
static bool listen(loop *self)
{
    const uint64_t round = self->view.round;
    if (self->worker->courier)
        courier_serve(self->worker->courier);
    self->view = horizon_look(self->horizon);
    return exchange_receive(self->worker) || self->view.round != round;
}

static weft_time progress(const worker *self)
{
    weft_time least = WEFT_NEVER;
    for (uint32_t i = 0; i < self->group_count; i++)
        least = weft_min(least, self->groups[i].promise);
    return least;
}

static void report(loop *self)
{
    worker *own = self->worker;
    weft_time pending = WEFT_NEVER;
    for (uint32_t i = 0; i < own->group_count; i++)
        pending = weft_min(pending, group_pending(&own->groups[i]));
    self->reported_round = self->view.round;
    self->reported_progress = progress(own);
    self->creeping = 0;
    horizon_report(self->horizon, own, pending);
    self->moved = true;
}

/* Nothing on this worker happens before its earliest event or its earliest input from outside. Knowing
 * that spares its groups from creeping up on each other. */
static weft_time local_horizon(worker *self)
{
    weft_time least = WEFT_NEVER;
    for (group *g = self->groups; g < self->groups + self->group_count; g++) {
        g->remote_safe = channels_safe(g->channels, g->remote_count, WEFT_NEVER);
        least = weft_min(least, weft_min(g->remote_safe, group_next(g)));
    }
    return least;
}

static bool handle_events(loop *self, weft_time known)
{
    worker *own = self->worker;
    bool worked = false;
    for (group *g = own->groups; g < own->groups + own->group_count; g++) {
        const weft_time promise = g->promise;
        g->safe = channels_safe(g->channels + g->remote_count, g->channel_count - g->remote_count, g->remote_safe);
        worked |= group_run(g, self->view.limit);
        while (!own->shared && group_run(g, self->view.limit)) {
        }
        group_promise(g, known);
        self->moved |= g->promise != promise;
    }
    return worked;
}

static bool run_slice(worker *self, weft_time known)
{
    group *behind = self->groups;
    for (group *g = behind + 1; g < self->groups + self->group_count; g++)
        if (g->running.least < behind->running.least)
            behind = g;
    if (self->group_count == 0 || behind->running.least == WEFT_NEVER)
        return false;
    group_slice(behind, weft_min(self->slice, WEFT_NEVER / LATER_SLICES) * LATER_SLICES);
    group_promise(behind, known);
    return true;
}

static void take_turn(loop *self)
{
    worker *own = self->worker;
    self->moved = false;
    if (self->view.round % 2 && self->view.round != self->reported_round)
        report(self);

    const weft_time known = weft_max(local_horizon(own), self->view.time);
    bool worked = handle_events(self, known);
    self->moved |= exchange_publish(own);
    worked = worked || run_slice(own, known);
    self->moved |= worked;

    self->creeping = worked ? 0 : self->creeping + self->moved;
    const weft_time reached = progress(own);
    if ((reached >= self->view.mark && reached > self->reported_progress) || self->creeping > CREEPING_TURNS)
        horizon_open(self->horizon);
}

static void sleep_until_woken(loop *self)
{
    worker *own = self->worker;
    weft_time needs = WEFT_NEVER;
    for (uint32_t i = 0; i < own->group_count; i++)
        needs = weft_min(needs, weft_min(own->groups[i].due.least, own->groups[i].promise));
    /* With everyone asleep, only the horizon can tell a jump from the end. */
    if (!bell_prepare(&own->bell, needs))
        horizon_open(self->horizon);
    if (listen(self) || must_return(self)) {
        bell_ring(&own->bell);
        return;
    }
    const uint64_t began = host_nanoseconds();
    bell_sleep(&own->bell);
    own->tally.asleep_ns += host_nanoseconds() - began;
}

/* MPI would not wake a courier, so it polls. No worker is then the last to sleep, so it also asks the horizon. */
static void poll_ranks(loop *self)
{
    const uint64_t began = host_nanoseconds();
    for (uint32_t spin = 0; !listen(self) && !must_return(self); spin++) {
        if (spin < FEWEST_SPINS && !self->worker->layout->crowded)
            continue;
        if (host_nanoseconds() - began < COURIER_PATIENCE_NS) {
            sched_yield();
        } else {
            horizon_open(self->horizon);
            usleep(1); /* unlike a yield, this lets a busy host run the awaited rank */
        }
    }
}

/* Spinning pays only while the awaited worker is running, so the patience follows its success. */
static void idle(loop *self)
{
    worker *own = self->worker;
    exchange_announce(own);
    if (own->posted) {
        sched_yield(); /* nobody would wake it when the ring has room */
        return;
    }
    if (own->courier) {
        poll_ranks(self);
        return;
    }
    for (uint32_t spin = 0; spin < self->spins && !own->layout->crowded; spin++) {
        if (listen(self) || must_return(self)) {
            self->spins += self->spins < MOST_SPINS ? FEWEST_SPINS : 0;
            return;
        }
        ck_pr_stall();
    }
    self->spins = self->spins / 2 + FEWEST_SPINS;
    sleep_until_woken(self);
}

void worker_run(worker *self, bool first)
{
    const uint64_t chaos = self->kernel->settings.options.chaos;
    loop state = {.worker = self, .horizon = self->layout->horizon, .spins = MOST_SPINS};
    self->chaos.state = weft_hash(chaos, self->index);
    self->slice = cycles(self, self->shared ? SLICE_CYCLES : LONE_SLICE_CYCLES);
    for (uint32_t i = 0; i < self->group_count && group_open(&self->groups[i], self->layout->began, first); i++) {
    }
    for (uint64_t idle_ns = 0; !must_return(&state);) {
        if (UNLIKELY(chaos))
            cause_chaos(self);
        if (listen(&state) || state.moved || self->posted)
            take_turn(&state);
        if (!state.moved) {
            const uint64_t began = host_nanoseconds();
            if (self->profiled)
                profile_blame(self);
            idle(&state);
            idle_ns += host_nanoseconds() - began;
            atomic_store_explicit(&self->idle_ns, idle_ns, memory_order_relaxed);
            state.moved = true;
        }
    }
    const bool complete = !atomic_load(&self->kernel->failed) && !atomic_load(&self->kernel->interrupted);
    for (uint32_t i = 0; i < self->group_count; i++)
        group_close(&self->groups[i], complete);
}
