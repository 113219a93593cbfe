/* What each unit costs the host, from timing a sample of the windows. The shorter a worker's visits to its units, the
 * fewer are timed, so that reading the clock stays near 1% of a run. */
#ifndef WEFT_KERNEL_PLACEMENT_SAMPLE_H
#define WEFT_KERNEL_PLACEMENT_SAMPLE_H

#include "engine/kernel/layout/layout.h"

void sample_add(unit *self, uint64_t took);

/* Decides whether the next window is timed. Steps of the golden ratio fall in with no rhythm of the platform's. */
static inline void sample_draw(worker *self)
{
    if (!self->sample.wanted)
        return;
    self->sample.draws += UINT32_C(0x9e3779b9);
    self->sample.weight = self->sample.draws <= UINT32_MAX >> self->sample.rarity ? 1U << self->sample.rarity : 0;
}

static inline uint64_t sample_begin(const worker *self)
{
    return UNLIKELY(self->sample.weight) ? host_nanoseconds() : 0;
}

static inline void sample_end(unit *self, uint64_t began)
{
    if (UNLIKELY(began))
        sample_add(self, host_nanoseconds() - began);
}

#endif
