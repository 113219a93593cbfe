#include "engine/kernel/schedule/worker.h"
#include "engine/kernel/exchange/idle.h"
#include "engine/kernel/run/profile.h"
#include "engine/kernel/schedule/cohort.h"
#include "engine/kernel/schedule/filler.h"

#include <sched.h>
#include <unistd.h>

enum {
    /* A stretch's first slice only lifts the promise. The later ones fill time, and each costs a look at
     * lines that other workers write, so they are longer. */
    SLICE_CYCLES = 96,
    LATER_SLICES = 11,
    FILLER_SLICES = 2,
    LONE_SLICE_CYCLES = 1 << 16, /* only so that Ctrl-C is seen */
    CREEPING_TURNS = 24,         /* of promises alone, before asking the horizon for a jump */
};

typedef struct loop {
    listener ear;
    uint64_t reported_round;
    weft_time reported_progress;
    uint32_t creeping;
    bool moved; /* this turn changed something, so the next might too */
} loop;

static weft_time cycles(const worker *self, uint64_t count)
{
    const weft_time period = self->kernel->settings.period;
    return period < WEFT_NEVER / count ? period * count : WEFT_NEVER;
}

static void set_slices(worker *self, uint64_t count)
{
    self->slice = cycles(self, count);
    self->long_slice = cycles(self, count * LATER_SLICES);
    const bool fills = self->kernel->settings.options.chaos || (self->shared && !self->layout->crowded);
    self->filler_slice = fills ? cycles(self, count * FILLER_SLICES) : 0;
}

static void cause_chaos(worker *self)
{
    set_slices(self, (uint64_t)1 << weft_random_below(&self->chaos, 12));
    const uint32_t luck = weft_random_below(&self->chaos, 2048);
    if (luck == 0)
        usleep(weft_random_below(&self->chaos, 200));
    else if (luck < 32 && self->shared)
        sched_yield();
}

static weft_time progress(const worker *self)
{
    weft_time least = WEFT_NEVER;
    for (uint32_t i = 0; i < self->cohort_count; i++)
        least = weft_min(least, self->cohorts[i].promise);
    return least;
}

static void report(loop *self)
{
    worker *own = self->ear.worker;
    weft_time pending = WEFT_NEVER;
    exchange_drain(own);
    for (uint32_t i = 0; i < own->cohort_count; i++)
        pending = weft_min(pending, cohort_pending(&own->cohorts[i]));
    self->reported_round = self->ear.view.round;
    self->reported_progress = progress(own);
    self->creeping = 0;
    horizon_report(self->ear.horizon, own, pending);
    self->moved = true;
}

/* Nothing on this worker happens before its earliest event or its earliest input from outside. Knowing
 * that spares its cohorts from creeping up on each other. */
static weft_time local_horizon(const worker *self)
{
    weft_time least = WEFT_NEVER;
    for (const cohort *c = self->cohorts; c < self->cohorts + self->cohort_count; c++)
        least = weft_min(least, weft_min(c->remote_safe, cohort_next(c)));
    return least;
}

static bool handle_events(loop *self, weft_time known)
{
    worker *own = self->ear.worker;
    bool worked = false;
    for (cohort *c = own->cohorts; c < own->cohorts + own->cohort_count; c++) {
        const weft_time promise = c->promise;
        c->safe = channels_safe(c->channels + c->remote_count, c->channel_count - c->remote_count, c->remote_safe);
        worked |= cohort_run(c, self->ear.view.limit);
        while (!own->shared && cohort_run(c, self->ear.view.limit)) {
        }
        cohort_promise(c, known);
        self->moved |= c->promise != promise;
    }
    return worked;
}

static bool run_slice(worker *self, weft_time known)
{
    cohort *behind = self->cohorts;
    for (cohort *c = behind + 1; c < self->cohorts + self->cohort_count; c++)
        if (c->running.least < behind->running.least)
            behind = c;
    if (self->cohort_count == 0 || behind->running.least == WEFT_NEVER)
        return false;
    cohort_slice(behind, self->long_slice);
    cohort_promise(behind, known);
    return true;
}

static void take_turn(loop *self)
{
    worker *own = self->ear.worker;
    self->moved = false;
    if (self->ear.view.round % 2 && self->ear.view.round != self->reported_round)
        report(self);

    const weft_time known = weft_max(local_horizon(own), self->ear.view.time);
    bool worked = handle_events(self, known);
    self->moved |= exchange_publish(own);
    worked = worked || run_slice(own, known);
    self->creeping = worked ? 0 : self->creeping + self->moved;
    self->moved = self->moved || worked || filler_run(own);

    const weft_time reached = progress(own);
    if ((reached >= self->ear.view.mark && reached > self->reported_progress) || self->creeping > CREEPING_TURNS)
        horizon_open(self->ear.horizon);
}

void worker_run(worker *self, bool first)
{
    const uint64_t chaos = self->kernel->settings.options.chaos;
    loop state = {.ear = {.worker = self, .horizon = self->layout->horizon}};
    self->sample.wanted = self->shared || self->layout->horizon->tuner->mode != TUNER_FIXED;
    self->chaos.state = weft_hash(chaos, self->index);
    set_slices(self, self->shared ? SLICE_CYCLES : LONE_SLICE_CYCLES);
    for (uint32_t i = 0; i < self->cohort_count && cohort_open(&self->cohorts[i], self->layout->began, first); i++) {
    }
    for (uint64_t idle_ns = 0; !listener_is_dismissed(&state.ear);) {
        if (UNLIKELY(chaos))
            cause_chaos(self);
        if (listener_hears(&state.ear) || state.moved || self->posted)
            take_turn(&state);
        if (!state.moved) {
            const uint64_t began = host_nanoseconds();
            if (self->profiled)
                profile_blame(self);
            listener_idle(&state.ear);
            idle_ns += host_nanoseconds() - began;
            atomic_store_explicit(&self->idle_ns, idle_ns, memory_order_relaxed);
            state.moved = true;
        }
    }
    const bool complete = !atomic_load(&self->kernel->failed) && !atomic_load(&self->kernel->interrupted);
    for (uint32_t i = 0; i < self->cohort_count; i++)
        cohort_close(&self->cohorts[i], complete);
}
