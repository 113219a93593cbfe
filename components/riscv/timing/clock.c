#include "components/riscv/timing/clock.h"

/* The phase whose first cycle, `first`, is the first that can start from `time` on. */
static core_clock phase_from(const weft_clock *changes, weft_time fixed_period, weft_time time, uint64_t first)
{
    core_clock phase = {
        .first = first, .last = CYCLE_NEVER, .start = WEFT_NEVER, .last_start = UINT64_MAX, .changes = changes};
    for (weft_time until = WEFT_NEVER; time < WEFT_NEVER; time = until) {
        const weft_time period = changes ? weft_clock_period(changes, time, &until) : fixed_period;
        if (period == 0 || weft_next_edge(time, period) >= until)
            continue;
        phase.start = weft_next_edge(time, period);
        phase.period = period;
        phase.reciprocal = UINT64_MAX / period;
        if (until < WEFT_NEVER) {
            phase.last = first + (until - 1 - phase.start) / period;
            phase.last_start = phase.start + (phase.last - first) * period;
        }
        break;
    }
    return phase;
}

static core_clock next_phase(const core_clock *clock)
{
    return phase_from(clock->changes, 0, clock->last_start + clock->period, clock->last + 1);
}

core_clock clock_create(weft_instance *instance)
{
    return phase_from(weft_clock_follow(instance), weft_period(instance), 0, 0);
}

core_clock clock_phase_of(const core_clock *clock, uint64_t cycle)
{
    core_clock phase = *clock;
    while (cycle > phase.last)
        phase = next_phase(&phase);
    return phase;
}

weft_time clock_later_time(const core_clock *clock, uint64_t cycle)
{
    const core_clock phase = clock_phase_of(clock, cycle);
    return phase.start + (cycle - phase.first) * phase.period;
}

uint64_t clock_later_cycle(const core_clock *clock, weft_time time)
{
    core_clock phase = *clock;
    while (time > phase.last_start)
        phase = next_phase(&phase);
    return clock_cycle_in_phase(&phase, time);
}
