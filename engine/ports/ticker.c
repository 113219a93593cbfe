#include "engine/model/private.h"

#include <weft/weft.h>

typedef struct member {
    weft_tick *step;
    void *machine;
    struct member *next;
} member;

struct weft_ticker {
    weft_process *process;
    const weft_time *origin; /* of the run */
    weft_time period;
    weft_cycles next_cycle;
    bool running;
    member *first, **end;
    weft_ticker *next;
};

static bool start(void *state)
{
    weft_ticker *self = state;
    self->next_cycle = weft_next_edge(*self->origin, self->period) / self->period;
    weft_ticker_resume(self);
    return true;
}

static void tick(void *state, weft_time now)
{
    weft_ticker *self = state;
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

void weft_ticker_resume(weft_ticker *ticker)
{
    if (ticker->running)
        return;
    const weft_cycles edge = weft_next_edge(weft_now(ticker->process), ticker->period) / ticker->period;
    if (edge > ticker->next_cycle)
        ticker->next_cycle = edge;
    ticker->running = true;
    weft_wake_at(ticker->process, ticker->next_cycle * ticker->period);
}

static weft_ticker *ticker_of(weft_instance *instance)
{
    static const weft_behaviour behaviour = {.start = start, .wake = tick};
    weft_ticker **link = weft_shared(instance, &behaviour, sizeof *link);
    if (!link)
        return NULL;
    for (; *link; link = &(*link)->next)
        if ((*link)->period == weft_period(instance))
            return *link;
    weft_ticker *ticker = *link = weft_alloc(instance, 1, sizeof *ticker);
    if (!ticker)
        return NULL;
    *ticker = (weft_ticker){.process = weft_process_add(instance, "clock", &behaviour, ticker),
                            .origin = &instance->simulation->forward.origin,
                            .period = weft_period(instance),
                            .end = &ticker->first};
    return ticker->process ? ticker : NULL;
}

weft_ticker *weft_ticker_attach(weft_instance *instance, weft_process *process, weft_tick *step, void *machine)
{
    weft_ticker *ticker = ticker_of(instance);
    member *added = weft_alloc(instance, 1, sizeof *added);
    if (!ticker || !added)
        return NULL;
    *added = (member){.step = step, .machine = machine};
    *ticker->end = added;
    ticker->end = &added->next;
    weft_process_join(ticker->process, process);
    return ticker;
}
