/* `--workers auto`: starts with the most workers that the host allows, and from time to time tries half
 * or twice as many for a moment. It keeps whichever gets through simulated time faster, so it folds a
 * platform that is too small for its workers, and backs off on a busy host. */
#ifndef WEFT_KERNEL_PLACEMENT_TUNER_H
#define WEFT_KERNEL_PLACEMENT_TUNER_H

#include "engine/kernel/containers/support.h"

typedef enum tuner_mode { TUNER_FIXED, TUNER_MEASURING, TUNER_CHAOTIC } tuner_mode;

typedef struct tuner {
    tuner_mode mode;
    uint32_t most;
    uint32_t workers;  /* what the next layout should have */
    uint32_t previous; /* during a trial, what to go back to; else 0 */
    bool fewer;        /* the next trial's direction */
    bool sampling;
    uint64_t sample_ns, rest_ns, patience_ns, due_at;
    uint64_t started_at;
    weft_time started_from;
    double rate; /* to beat */
    weft_random chaos;
} tuner;

void tuner_init(tuner *self, tuner_mode mode, uint32_t workers, uint32_t most, uint64_t chaos);
/* A layout, which took `cost` to draw, starts at the host time `now`. Host times are in nanoseconds. */
void tuner_begin(tuner *self, uint64_t now, uint64_t cost);
/* Called as the horizon moves. True asks for a new layout, with `workers`. */
bool tuner_wants_change(tuner *self, weft_time time, uint64_t now);

static inline bool tuner_is_measuring(const tuner *self)
{
    return self->sampling || self->previous;
}

#endif
