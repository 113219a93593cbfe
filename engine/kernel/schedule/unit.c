#include "engine/kernel/schedule/unit.h"
#include "engine/kernel/placement/sample.h"
#include "engine/kernel/run/profile.h"
#include "engine/kernel/schedule/tile.h"

#include <inttypes.h>

/* Pausing costs a second visit, mostly with cold caches. A few paused stretches are enough to fill the waits. */
enum { MOST_PAUSED = 16 };

void unit_late_packet(const weft_link *link, weft_time time, weft_time reached)
{
    kernel *owner = link->destination->worker->kernel;
    kernel_fail(owner,
                "causality violated on the link from %s to %s: a packet for %" PRIu64 " ps came at %" PRIu64
                " ps; this is a fault in Weft, and one worker avoids it",
                owner->processes[link->from]->name, owner->processes[link->to]->name, time, reached);
}

weft_time unit_next_wake(const unit *self)
{
    weft_time least = WEFT_NEVER;
    for (uint32_t i = 0; i < self->waker_count; i++)
        least = weft_min(least, self->wakes[i]);
    return least;
}

__attribute__((noinline)) static void call_watchers(unit *self)
{
    self->watch_at = WEFT_NEVER;
    for (uint32_t i = 0; i < self->member_count; i++) {
        for (watch *next = self->members[i]->watches; next; next = next->next) {
            if (next->due <= self->now)
                next->due = weft_max(next->watcher(next->context, self->now), self->now + 1);
            self->watch_at = weft_min(self->watch_at, next->due);
        }
    }
}

static inline __attribute__((always_inline)) void deliver(unit *self, weft_time time)
{
    worker *owner = self->worker;
    packet *next = inbox_pop(&self->inbox);
    const weft_link *link = origin_link(owner->kernel, next->origin);
    uint32_t size = next->size;
    uint64_t *words = next->words;
    if (UNLIKELY(owner->profiled)) {
        profile_receive(self, next->origin, *words++);
        size -= (uint32_t)sizeof *words;
    }
    if (UNLIKELY(time < self->handled))
        unit_late_packet(link, time, self->handled);
    if (link->counted) {
        /* A sum, so that it does not matter which worker adds what. */
        uint64_t folded = (uint64_t)size << 47 ^ next->origin;
        for (const uint64_t *word = words; (const char *)word < (const char *)words + size; word++)
            folded = (folded << 23 | folded >> 41) * 5 + *word;
        owner->tally.digest += weft_hash(weft_hash(0, folded), time);
        owner->tally.last_event = weft_max(owner->tally.last_event, time);
    }
    owner->tally.packets++;
    link->receiver(link->context,
                   &(weft_packet){time, words, size, link->tag + (uint32_t)(next->origin % LARGEST_CLIQUE)});
    pool_give(&owner->pool, next);
}

/* Cancels the next wake-up, and finds the one after it in the same pass. */
static inline weft_process *take_waker(unit *self)
{
    weft_time least = self->wakes[0], second = WEFT_NEVER;
    uint32_t first = 0;
    for (uint32_t i = 1; i < self->waker_count; i++) {
        const weft_time time = self->wakes[i];
        first = time < least ? i : first;
        second = weft_min(second, weft_max(time, least));
        least = weft_min(least, time);
    }
    self->wakes[first] = self->members[first]->wake = WEFT_NEVER;
    self->wake = second;
    return self->members[first];
}

static inline void wake(unit *self, weft_time time)
{
    weft_process *woken = self->first;
    if (LIKELY(self->one_waker)) {
        woken->wake = self->wake = WEFT_NEVER;
    } else {
        woken = take_waker(self);
        self->woken = woken->id;
    }
    self->worker->tally.last_event = weft_max(self->worker->tally.last_event, time);
    woken->behaviour->wake(woken->state, time);
    if (UNLIKELY(!self->one_waker))
        self->woken = 0;
}

void unit_deliver(unit *self, weft_time time)
{
    deliver(self, time);
}

void unit_advance(unit *self, weft_time limit)
{
    const weft_process *runner = self->runner;
    weft_time reached = self->now;
    if (UNLIKELY(self->worker->profiled))
        profile_begin_event(self);
    const bool over = runner->behaviour->advance(runner->state, limit, &reached);
    if (UNLIKELY(self->worker->profiled))
        profile_end_event(self, 0);
    if (over) {
        self->runner = NULL;
        self->worker->tally.last_event = weft_max(self->worker->tally.last_event, reached);
    }
    self->now = weft_max(self->now, reached);
    self->floor = weft_max(self->floor, self->now);
}

__attribute__((noinline)) static void take_hints(hints *ring)
{
    while (ring->first != ring->ripe) {
        const hint next = ring->all[ring->first++ % MOST_HINTS];
        next.call(next.state, next.value);
    }
    ring->ripe = ring->end;
}

/* A unit whose own inputs are slow goes on past its cohort's window: a mesh takes many cycles in one step. */
static inline void run_unit(unit *self, const cohort *home)
{
    worker *owner = self->worker;
    const weft_time floor = self->floor;
    const uint64_t began = sample_begin(owner);
    weft_time bound = weft_min(home->cap, home->sends + self->shelter);
    for (;;) {
        const weft_time arrives = inbox_next(&self->inbox), time = weft_min(arrives, self->wake);
        if (time >= bound)
            break;
        self->now = time;
        if (UNLIKELY(time >= self->watch_at))
            call_watchers(self);
        if (UNLIKELY(owner->profiled))
            profile_begin_event(self);
        weft_time stepped = 0;
        if (time == arrives) {
            deliver(self, time);
            self->wake = self->tiled ? time : self->wake;
        } else if (!self->tiled) {
            wake(self, time);
        } else {
            tile_step(self, bound);
            stepped = weft_min(weft_min(self->wake, bound), weft_max(inbox_next(&self->inbox), time + 1));
            if (self->bordered && !owner->layout->crowded)
                bound = 0; /* others wait for the promise */
        }
        if (UNLIKELY(owner->profiled))
            profile_end_event(self, stepped);
        self->handled = time;
        if (owner->hints.first != owner->hints.end)
            take_hints(&owner->hints);
        if (self->runner) {
            unit_advance(self, time + (self->cohort->paused < MOST_PAUSED ? owner->slice : owner->long_slice));
            if (self->runner) {
                self->cohort->paused++;
                mintree_set(&self->cohort->running, self->index, self->now);
                break;
            }
        }
    }
    if (owner->shared && self->floor != floor)
        mintree_set(&self->cohort->floors, self->index, self->floor);
    sample_end(self, began);
}

/* These run what is due below one node, and return the node's new minimum. Packets sent meanwhile are for `bound` or
 * later, so the choice of children stands. */
__attribute__((noinline)) static weft_time run_leaves(cohort *owner, size_t first, weft_time bound)
{
    weft_time *node = &owner->due.level[0][first];
    unit *units = &owner->units[first];
    for (unsigned due = node_due(node, bound); due;) {
        unit *next = &units[__builtin_ctz(due)];
        due &= due - 1;
        if (due)
            __builtin_prefetch(&units[__builtin_ctz(due)]);
        run_unit(next, owner);
        node[next->index % FAN] = unit_due(next);
    }
    return node_least(node);
}

static weft_time run_branches(cohort *owner, uint32_t level, size_t first, weft_time bound);

static inline __attribute__((always_inline)) weft_time run_node(cohort *owner, uint32_t level, size_t first,
                                                                weft_time bound)
{
    if (level == 0)
        return run_leaves(owner, first, bound);
    weft_time *node = &owner->due.level[level][first];
    for (unsigned due = node_due(node, bound); due; due &= due - 1) {
        const size_t child = (size_t)__builtin_ctz(due), below = (first + child) * FAN;
        node[child] = level == 1 ? run_leaves(owner, below, bound) : run_branches(owner, level - 1, below, bound);
    }
    return node_least(node);
}

__attribute__((noinline)) static weft_time run_branches(cohort *owner, uint32_t level, size_t first, weft_time bound)
{
    return run_node(owner, level, first, bound);
}

void units_run(cohort *owner, weft_time bound)
{
    sample_draw(owner->units->worker);
    owner->due.least = run_node(owner, owner->due.height - 1, 0, bound);
}

void unit_refresh(unit *self)
{
    cohort *owner = self->cohort;
    mintree_set(&owner->due, self->index, unit_due(self));
    mintree_set(&owner->running, self->index, self->runner ? self->now : WEFT_NEVER);
    mintree_set(&owner->floors, self->index, self->floor);
}
