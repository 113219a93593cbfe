#include "engine/kernel/schedule/worker.h"
#include "engine/kernel/exchange/idle.h"
#include "engine/kernel/run/profile.h"
#include "engine/kernel/schedule/group.h"

#include <sched.h>
#include <unistd.h>

enum {
    /* A stretch's first slice only lifts the promise. The later ones fill time, and each costs a look at
     * lines that other workers write, so they are longer. */
    SLICE_CYCLES = 96,
    LATER_SLICES = 11,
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
    for (uint32_t i = 0; i < self->group_count; i++)
        least = weft_min(least, self->groups[i].promise);
    return least;
}

static void report(loop *self)
{
    worker *own = self->ear.worker;
    weft_time pending = WEFT_NEVER;
    for (uint32_t i = 0; i < own->group_count; i++)
        pending = weft_min(pending, group_pending(&own->groups[i]));
    self->reported_round = self->ear.view.round;
    self->reported_progress = progress(own);
    self->creeping = 0;
    horizon_report(self->ear.horizon, own, pending);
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
    worker *own = self->ear.worker;
    bool worked = false;
    for (group *g = own->groups; g < own->groups + own->group_count; g++) {
        const weft_time promise = g->promise;
        g->safe = channels_safe(g->channels + g->remote_count, g->channel_count - g->remote_count, g->remote_safe);
        worked |= group_run(g, self->ear.view.limit);
        while (!own->shared && group_run(g, self->ear.view.limit)) {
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
    group_slice(behind, self->long_slice);
    group_promise(behind, known);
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
    self->moved |= worked;

    self->creeping = worked ? 0 : self->creeping + self->moved;
    const weft_time reached = progress(own);
    if ((reached >= self->ear.view.mark && reached > self->reported_progress) || self->creeping > CREEPING_TURNS)
        horizon_open(self->ear.horizon);
}

void worker_run(worker *self, bool first)
{
    const uint64_t chaos = self->kernel->settings.options.chaos;
    loop state = {.ear = {.worker = self, .horizon = self->layout->horizon}};
    self->chaos.state = weft_hash(chaos, self->index);
    set_slices(self, self->shared ? SLICE_CYCLES : LONE_SLICE_CYCLES);
    for (uint32_t i = 0; i < self->group_count && group_open(&self->groups[i], self->layout->began, first); i++) {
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
    for (uint32_t i = 0; i < self->group_count; i++)
        group_close(&self->groups[i], complete);
}
