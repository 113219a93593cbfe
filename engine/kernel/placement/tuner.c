#include "engine/kernel/placement/tuner.h"

enum {
    SHORTEST_SAMPLE_NS = 6000000,
    /* Many workers can look fast for a moment on a busy host, until the scheduler takes a CPU from one. */
    SAMPLE_OF_MORE_NS = 18000000,
    SAMPLE_OVER_COST = 4,
    FIRST_REST = 4,     /* samples between trials */
    LONGEST_REST = 256, /* so that trials take about 1% of a long run */
    STEADY_SAMPLES = 2,
    HANDOFFS_A_WINDOW = 7,
    CHAOS_ODDS = 64,
};

/* More workers must earn their CPUs. */
static const double WORTHWHILE = 1.04;
/* Shares of the workers' time that go into the models. Half as many cannot do more work above the first. They may still
 * be faster up to the second, since parting a network adds to its work; only a steady load can show that. */
static const double HALF_USED = 0.48, WELL_USED = 0.7;
/* Changes in the work for each picosecond: the most of a steady load, and a new phase, of which past trials say little.
 */
static const double STEADY = 1.15, NEW_PHASE = 2;

void tuner_init(tuner *self, tuner_mode mode, uint32_t workers, uint32_t most, uint64_t chaos)
{
    *self = (tuner){.mode = mode, .most = most, .workers = workers, .chaos = {chaos}};
}

double tuner_enough(uint32_t workers, weft_time window, uint64_t handoff_ns)
{
    return (double)(HANDOFFS_A_WINDOW * handoff_ns * workers) / (double)window;
}

void tuner_begin(tuner *self, uint64_t now, uint64_t cost)
{
    self->sample_ns = weft_max(SHORTEST_SAMPLE_NS, SAMPLE_OVER_COST * cost);
    self->sampling = false;
    self->used = 0;
    self->tried_at = self->tried_at ? self->tried_at : now;
    /* A new layout first warms its caches. */
    self->due_at = now + self->sample_ns / 4;
}

/* Returns true if the trial lost. */
static bool judge_trial(tuner *self, double rate, uint64_t now)
{
    const bool fewer = self->workers < self->previous;
    const bool won = fewer ? rate * WORTHWHILE > self->rate : rate > self->rate * WORTHWHILE;
    const bool can_go_on = won && self->workers != (fewer ? 1 : self->most);
    /* After a move to more workers, a doubt is looked into soon. Any other trial makes the next rarer. */
    if (won && !fewer)
        self->rest_ns = 0;
    else if (!can_go_on)
        self->rest_ns =
            weft_min(weft_max(3 * self->rest_ns, FIRST_REST * self->sample_ns), LONGEST_REST * self->sample_ns);
    self->rested_at = now + (can_go_on ? 0 : self->rest_ns);
    self->tried_at = now;
    self->tried_fewer = fewer;
    self->workers = won ? self->workers : self->previous;
    self->previous = 0;
    return !won;
}

static bool is_steady(const tuner *self)
{
    return self->steady >= STEADY_SAMPLES;
}

/* How many workers to try, or the present number. */
static uint32_t choose_trial(const tuner *self, uint64_t now)
{
    const bool rested = now >= self->rested_at, may_hurry = now > self->tried_at + FIRST_REST * self->sample_ns;
    const bool new_phase =
        self->density > self->tried_density * NEW_PHASE || self->density * NEW_PHASE < self->tried_density;
    if (!rested && !(may_hurry && new_phase))
        return self->workers;
    /* Even well-used workers are doubted once. */
    const bool overdue = !self->tried_fewer && now > self->tried_at + LONGEST_REST * self->sample_ns / 2;
    if (self->workers > 1 && (self->used < HALF_USED || (is_steady(self) && (self->used < WELL_USED || overdue))))
        return (self->workers + 1) / 2;
    return self->density > self->enough ? tuner_more(self) : self->workers;
}

/* Half of each figure is history. */
static void note_sample(tuner *self, double used, double density)
{
    const bool alike = density < self->density * STEADY && density * STEADY > self->density;
    if (self->used > 0)
        self->steady = alike ? self->steady + 1 : 0;
    self->density = self->used > 0 ? (self->density + density) / 2 : density;
    self->used = self->used > 0 ? (self->used + used) / 2 : used;
}

bool tuner_wants_change(tuner *self, tuner_reading reading)
{
    if (self->mode == TUNER_CHAOTIC)
        return weft_random_below(&self->chaos, CHAOS_ODDS) == 0;
    if (self->mode == TUNER_FIXED || self->most == 1 || reading.now < self->due_at)
        return false;
    const tuner_reading start = self->start;
    const double wall = (double)(reading.now - start.now), passed = (double)(reading.time - start.time);
    const double work = (double)(reading.work_ns - start.work_ns);
    const bool sampled = self->sampling, first = self->used == 0;
    if (sampled && !self->previous)
        note_sample(self, work / wall / self->workers, work / (passed + 1));
    /* A program's pace in simulated time changes tenfold from one sample to the next, but not its pace in work. */
    const double rate = (is_steady(self) ? passed : work) / wall;
    if (sampled && self->previous && self->workers > self->previous && rate > self->rate * WORTHWHILE &&
        wall < SAMPLE_OF_MORE_NS) {
        self->due_at = start.now + SAMPLE_OF_MORE_NS; /* a promising trial goes on */
        return false;
    }
    self->sampling = true;
    self->start = reading;
    self->due_at = reading.now + self->sample_ns;
    if (!sampled)
        return false;
    if (self->previous)
        return judge_trial(self, rate, reading.now);
    const uint32_t workers =
        first || (self->steady && !is_steady(self)) ? self->workers : choose_trial(self, reading.now);
    if (workers == self->workers)
        return false;
    self->tried_density = self->density;
    /* Noise can make a worker seem more than fully used. */
    self->rate = is_steady(self) ? rate : (self->used < 1 ? self->used : 1) * self->workers;
    self->previous = self->workers;
    self->workers = workers;
    return true;
}
