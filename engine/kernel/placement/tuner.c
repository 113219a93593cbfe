#include "engine/kernel/placement/tuner.h"

enum {
    SHORTEST_SAMPLE_NS = 3000000,
    /* Many workers can look fast for a moment on a busy host, until the scheduler takes a CPU from one. */
    SAMPLE_OF_MORE_NS = 24000000,
    SAMPLE_OVER_COST = 4,
    FIRST_REST = 4,      /* samples between trials */
    LONGEST_REST = 1024, /* so that trials take under 1% of a long run */
    CHAOS_ODDS = 64,
};

/* More workers must earn their CPUs. */
static const double WORTHWHILE = 1.08;

void tuner_init(tuner *self, tuner_mode mode, uint32_t workers, uint32_t most, uint64_t chaos)
{
    *self = (tuner){.mode = mode, .most = most, .workers = workers, .fewer = true, .chaos = {chaos}};
}

void tuner_begin(tuner *self, uint64_t now, uint64_t cost)
{
    self->sample_ns = weft_max(SHORTEST_SAMPLE_NS, SAMPLE_OVER_COST * cost);
    self->sampling = false;
    /* A new layout first warms its caches. */
    self->due_at = weft_max(self->due_at, now + self->sample_ns / 4);
}

static void start_trial(tuner *self, double rate)
{
    self->rate = rate;
    self->previous = self->workers;
    self->fewer = self->workers == self->most || (self->fewer && self->workers > 1);
    self->workers = self->fewer ? (self->workers + 1) / 2 : (uint32_t)weft_min(2 * (uint64_t)self->workers, self->most);
}

static uint64_t longer(const tuner *self, uint64_t rest)
{
    return weft_min(FIRST_REST * weft_max(rest, FIRST_REST * self->sample_ns), LONGEST_REST * self->sample_ns);
}

/* Returns true if the trial lost. */
static bool judge_trial(tuner *self, double rate, uint64_t now)
{
    const bool won = self->fewer ? rate * WORTHWHILE > self->rate : rate > self->rate * WORTHWHILE;
    const bool can_go_on = won && self->workers != (self->fewer ? 1 : self->most);
    if (won) {
        /* A move to fewer workers is kept for longer each time, and one to more is checked again soon. */
        self->rest_ns = can_go_on ? 0 : FIRST_REST * self->sample_ns;
        if (self->fewer && !can_go_on)
            self->rest_ns = self->patience_ns = longer(self, self->patience_ns);
    } else {
        self->workers = self->previous;
        self->fewer = !self->fewer;
        self->rest_ns = longer(self, self->rest_ns);
    }
    self->due_at = now + self->rest_ns;
    self->previous = 0;
    return !won;
}

bool tuner_wants_change(tuner *self, weft_time time, uint64_t now)
{
    if (self->mode == TUNER_CHAOTIC)
        return weft_random_below(&self->chaos, CHAOS_ODDS) == 0;
    if (self->mode == TUNER_FIXED || self->most == 1 || now < self->due_at)
        return false;
    self->sampling = !self->sampling;
    if (self->sampling) {
        self->started_at = now;
        self->started_from = time;
        const bool of_more = !self->previous && self->workers > 1 && self->rest_ns > 0;
        self->due_at = now + weft_max(self->sample_ns, of_more ? SAMPLE_OF_MORE_NS : 0);
        return false;
    }
    const double rate = (double)(time - self->started_from) / (double)(now - self->started_at);
    if (self->previous && !self->fewer && rate > self->rate * WORTHWHILE &&
        now - self->started_at < SAMPLE_OF_MORE_NS) {
        self->sampling = true; /* a promising trial goes on */
        self->due_at = self->started_at + SAMPLE_OF_MORE_NS;
        return false;
    }
    if (self->previous)
        return judge_trial(self, rate, now);
    start_trial(self, rate);
    return true;
}
