/* `--workers auto`: starts from a guess, and watches how much of its workers' time goes into the models. Only where
 * that suggests a gain does it try half or twice as many for a moment, and keep whichever is faster.
 * So it follows a program's phases, and backs off on a busy host. */
#ifndef WEFT_KERNEL_PLACEMENT_TUNER_H
#define WEFT_KERNEL_PLACEMENT_TUNER_H

#include "engine/kernel/containers/support.h"

typedef enum tuner_mode { TUNER_FIXED, TUNER_MEASURING, TUNER_CHAOTIC } tuner_mode;

/* A run so far. Host times are in nanoseconds. */
typedef struct tuner_reading {
    weft_time time;
    uint64_t now;
    uint64_t work_ns; /* in the models, on all workers of the present layout */
} tuner_reading;

typedef struct tuner {
    tuner_mode mode;
    uint32_t most;
    uint32_t workers;  /* what the next layout should have */
    uint32_t previous; /* during a trial, what to go back to; else 0 */
    double enough;     /* work in a picosecond, below which more workers cannot pay; set for each layout */
    bool sampling, tried_fewer;
    uint64_t sample_ns, due_at;
    uint64_t rest_ns, rested_at; /* between trials; it grows as they lose */
    uint64_t tried_at;
    double used;    /* the share of the workers' time that goes into the models; 0 in a new layout */
    double density; /* their work in a picosecond */
    double tried_density;
    uint32_t steady; /* samples in a row that were alike in it */
    tuner_reading start;
    double rate; /* to beat */
    weft_random chaos;
} tuner;

void tuner_init(tuner *self, tuner_mode mode, uint32_t workers, uint32_t most, uint64_t chaos);
/* The least work in a picosecond that pays for so many workers, who must hear from each other in each `window`. */
double tuner_enough(uint32_t workers, weft_time window, uint64_t handoff_ns);
/* A layout, which took `cost` to draw, starts at `now`. */
void tuner_begin(tuner *self, uint64_t now, uint64_t cost);
/* Called as the horizon moves. True asks for a new layout, with `workers`. */
bool tuner_wants_change(tuner *self, tuner_reading reading);

static inline uint32_t tuner_more(const tuner *self)
{
    return (uint32_t)weft_min(2 * (uint64_t)self->workers, self->most);
}

static inline bool tuner_is_trying(const tuner *self)
{
    return self->previous != 0;
}

#endif
