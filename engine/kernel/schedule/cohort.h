/* A cohort's clock: how far it may safely go, and what it can promise others. In plain terms, no event is
 * handled while an earlier one could still arrive. Its twin has one clock: tests/engine/kernel/toy_sequential.c. */
#ifndef WEFT_KERNEL_SCHEDULE_COHORT_H
#define WEFT_KERNEL_SCHEDULE_COHORT_H

#include "engine/kernel/schedule/unit.h"

static inline weft_time channels_safe(const channel *channels, uint32_t count, weft_time safe)
{
    for (uint32_t i = 0; i < count; i++)
        safe = weft_min(safe, *channels[i].promise + channels[i].lookahead);
    return safe;
}

/* The earliest time at which one of its units might act without more input. */
static inline weft_time cohort_next(const cohort *self)
{
    return weft_min(self->due.least, self->running.least);
}

/* `known` is a time before which nothing on this worker will happen. */
static inline void cohort_promise(cohort *self, weft_time known)
{
    const weft_time acts = weft_max(weft_min(cohort_next(self), self->safe), known);
    self->promise = weft_max(self->promise, weft_max(acts, self->floors.least));
}

/* Handles one window of safe events before `limit`, and says whether there were any. */
static inline bool cohort_run(cohort *self, weft_time limit)
{
    self->sends = weft_max(cohort_next(self), self->floors.least);
    self->cap = weft_min(self->safe, limit);
    const weft_time bound = weft_min(self->cap, self->sends + self->own.lookahead);
    if (self->due.least >= bound)
        return false;
    units_run(self, bound);
    return true;
}

/* As cohort_next(), but counting the events that wait for a stretch to end. */
weft_time cohort_pending(const cohort *self);
/* Takes the stretch that is furthest behind a slice further. */
void cohort_slice(cohort *self, weft_time slice);
/* On the owning worker, before its first turn. `first` also starts the processes. */
bool cohort_open(cohort *self, weft_time now, bool first);
/* After its last turn. Stretches run to their ends, unless the run was abandoned. */
void cohort_close(cohort *self, bool complete);

#endif
