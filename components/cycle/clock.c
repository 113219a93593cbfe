#include "components/cycle/clock.h"

typedef struct member {
    cycle_step *step;
    void *machine;
    struct member *next;
} member;

struct cycle_clock {
    weft_process *process;
    weft_time period;
    weft_cycles next_cycle;
    bool running;
    member *first, **end;
    cycle_clock *next;
};

static bool start(void *state)
{
    cycle_clock_resume(state);
    return true;
}

static void tick(void *state, weft_time now)
{
    cycle_clock *self = state;
    const weft_cycles cycle = self->next_cycle++;
    /* A step that resumes the clock leaves this set. */
    self->running = false;
    bool active = false;
    for (const member *each = self->first; each; each = each->next)
        active |= each->step(each->machine, cycle);
    if (active) {
        self->running = true;
        weft_wake_at(self->process, now + self->period);
    }
}

void cycle_clock_resume(cycle_clock *clock)
{
    if (clock->running)
        return;
    const weft_cycles edge = weft_next_edge(weft_now(clock->process), clock->period) / clock->period;
    if (edge > clock->next_cycle)
        clock->next_cycle = edge;
    clock->running = true;
    weft_wake_at(clock->process, clock->next_cycle * clock->period);
}

static cycle_clock *clock_of(weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .wake = tick};
    cycle_clock **link = weft_shared(instance, &behaviour, sizeof *link);
    if (!link)
        return NULL;
    for (; *link; link = &(*link)->next)
        if ((*link)->period == weft_period(instance))
            return *link;
    cycle_clock *clock = *link = weft_alloc(instance, 1, sizeof *clock);
    if (!clock)
        return NULL;
    *clock = (cycle_clock){.process = weft_process_add(instance, "clock", &behaviour, clock),
                           .period = weft_period(instance),
                           .end = &clock->first};
    return clock->process ? clock : NULL;
}

cycle_clock *cycle_clock_attach(weft_instance *instance, weft_process *process, cycle_step *step, void *machine)
{
    cycle_clock *clock = clock_of(instance);
    member *added = weft_alloc(instance, 1, sizeof *added);
    if (!clock || !added)
        return NULL;
    *added = (member){.step = step, .machine = machine};
    *clock->end = added;
    clock->end = &added->next;
    weft_process_join(clock->process, process);
    return clock;
}
