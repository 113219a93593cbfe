/* Energy by window of time. A meter has a fixed number of windows, and doubles their size when the run
 * outgrows them, so nobody needs to know the run's length and memory does not depend on it. */
#include "engine/ports/ledger/ledger.h"

typedef struct windows {
    weft_time window;
    size_t count;
} windows;

static uint64_t level_for(const weft_ledger *ledger, weft_time time)
{
    uint64_t level = 0;
    for (uint64_t index = time / ledger->window; index >= ledger->points; index /= 2)
        level++;
    return level;
}

weft_time trace_window_end(const weft_ledger *ledger, weft_time time)
{
    const weft_time window = ledger->window << level_for(ledger, time);
    return (time / window + 1) * window;
}

static void make_room(const weft_meter *meter, weft_time time)
{
    const uint64_t points = meter->ledger->points;
    for (const uint64_t level = level_for(meter->ledger, time); meter->page->level < level; meter->page->level++)
        for (int kind = 0; kind < ENERGY_KINDS; kind++)
            for (uint64_t at = 1; meter->trace[kind] && at < points; at++) {
                meter->trace[kind][at / 2] += meter->trace[kind][at];
                meter->trace[kind][at] = 0;
            }
}

void trace_add(const weft_meter *meter, weft_energy kind, weft_time time, double joules)
{
    make_room(meter, time);
    meter->trace[kind][time / meter->ledger->window >> meter->page->level] += joules;
}

/* What lies beyond the last window goes into it. */
static void spread(const weft_supply *source, windows timeline, weft_time from, weft_time to, double watts,
                   double *joules)
{
    for (size_t at = from / timeline.window; from < to; at++) {
        const weft_time end = (at + 1) * timeline.window < to ? (at + 1) * timeline.window : to;
        joules[at < timeline.count ? at : timeline.count - 1] += watts * supply_seconds(source, from, end);
        from = end;
    }
}

void trace_add_static(const weft_meter *meter, weft_time from, weft_time to, double watts)
{
    make_room(meter, to - 1);
    const windows own = {meter->ledger->window << meter->page->level, meter->ledger->points};
    spread(meter->account->supply, own, from, to, watts, meter->trace[WEFT_ENERGY_STATIC]);
}

weft_time weft_ledger_window(const weft_ledger *ledger, weft_time end)
{
    uint64_t level = level_for(ledger, end ? end - 1 : 0);
    for (size_t number = 0; number < ledger->account_count; number++)
        for (const weft_meter *meter = ledger->accounts[number].meters; meter; meter = meter->next)
            level = meter->page->level > level ? meter->page->level : level;
    return ledger->window << level;
}

void weft_account_trace(const weft_account *account, weft_energy kind, double watts, weft_time window, weft_time end,
                        double *joules)
{
    const windows timeline = {window, (end ? end - 1 : 0) / window + 1};
    if (watts > 0)
        spread(account->supply, timeline, 0, end, watts, joules);
    for (const weft_meter *meter = account->meters; meter; meter = meter->next) {
        const weft_ledger *ledger = meter->ledger;
        const uint64_t merged = timeline.window / (ledger->window << meter->page->level);
        for (uint64_t at = 0; meter->trace[kind] && at < ledger->points; at++)
            joules[at / merged < timeline.count ? at / merged : timeline.count - 1] += meter->trace[kind][at];
    }
}
