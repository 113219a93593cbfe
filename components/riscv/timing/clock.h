/* Between a core's cycles and time. An island may change the period or stop the clock, so time is a row of
 * phases, each with one period. The changes are known beforehand, which makes cycles to come as exact as any. */
#ifndef WEFT_RISCV_TIMING_CLOCK_H
#define WEFT_RISCV_TIMING_CLOCK_H

#include <weft/weft.h>

#include "components/riscv/isa/arithmetic.h"

#define CYCLE_NEVER UINT64_MAX

/* The present phase. Once the clock has stopped for good, its period is 0 and it starts at WEFT_NEVER. */
typedef struct core_clock {
    uint64_t first, last; /* cycles */
    weft_time start, last_start, period;
    uint64_t reciprocal; /* of the period, times 2^64 */
    const weft_clock *changes;
} core_clock;

/* In `wire`. */
core_clock clock_create(weft_instance *instance);
/* The phase that holds `cycle`, which is not before the present one. */
core_clock clock_phase_of(const core_clock *clock, uint64_t cycle);
uint64_t clock_later_cycle(const core_clock *clock, weft_time time);
weft_time clock_later_time(const core_clock *clock, uint64_t cycle);

static inline weft_time clock_time(const core_clock *clock, uint64_t cycle)
{
    return cycle > clock->last ? clock_later_time(clock, cycle) : clock->start + (cycle - clock->first) * clock->period;
}

/* For a time up to `last_start`. It is asked at every stretch, so it does not divide. */
static inline uint64_t clock_cycle_in_phase(const core_clock *clock, weft_time time)
{
    const weft_time since = time > clock->start ? time - clock->start : 0;
    uint64_t cycles = (uint64_t)((riscv_unsigned_wide)since * clock->reciprocal >> 64);
    cycles += cycles * clock->period < since;
    cycles += cycles * clock->period < since;
    return clock->first + cycles;
}

/* The first cycle that starts at or after `time`, from the present phase on. */
static inline uint64_t clock_cycle(const core_clock *clock, weft_time time)
{
    return time > clock->last_start ? clock_later_cycle(clock, time) : clock_cycle_in_phase(clock, time);
}

#endif
