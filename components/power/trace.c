/* Energy by window of time. A meter has a fixed number of windows, and doubles their size when the run
 * outgrows them, so nobody needs to know the run's length and memory does not depend on it. */
#include "components/power/meter.h"

static uint64_t level_for(const power_books *books, weft_time time)
{
    uint64_t level = 0;
    for (uint64_t index = time / books->window; index >= books->points; index /= 2)
        level++;
    return level;
}

weft_time trace_window_end(const power_books *books, weft_time time)
{
    const weft_time window = books->window << level_for(books, time);
    return (time / window + 1) * window;
}

static void make_room(const weft_meter *meter, weft_time time)
{
    const uint64_t points = meter->books->points;
    for (const uint64_t level = level_for(meter->books, time); meter->page->level < level; meter->page->level++)
        for (int kind = 0; kind < ENERGY_KINDS; kind++)
            for (uint64_t at = 1; meter->trace[kind] && at < points; at++) {
                meter->trace[kind][at / 2] += meter->trace[kind][at];
                meter->trace[kind][at] = 0;
            }
}

void trace_add(const weft_meter *meter, energy_kind kind, weft_time time, double joules)
{
    make_room(meter, time);
    meter->trace[kind][time / meter->books->window >> meter->page->level] += joules;
}

/* What lies beyond the last window goes into it. */
static void spread(const supply *source, power_timeline timeline, weft_time from, weft_time to, double watts,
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
    const power_timeline own = {meter->books->window << meter->page->level, meter->books->points};
    spread(meter->account->supply, own, from, to, watts, meter->trace[ENERGY_STATIC]);
}

power_timeline power_timeline_of(const power_books *books)
{
    const weft_time last = books->end ? books->end - 1 : 0;
    uint64_t level = level_for(books, last);
    for (size_t number = 0; number < books->account_count; number++)
        for (const weft_meter *meter = books->accounts[number].meters; meter; meter = meter->next)
            level = meter->page->level > level ? meter->page->level : level;
    return (power_timeline){books->window << level, (last / books->window >> level) + 1};
}

void power_add_trace(const power_books *books, const power_account *account, power_timeline timeline, energy_kind kind,
                     double *joules)
{
    const double seconds = supply_seconds(account->supply, 0, books->end);
    if (kind == ENERGY_STATIC && account->leakage > 0)
        spread(account->supply, timeline, 0, books->end, account->leakage, joules);
    if (kind == ENERGY_DYNAMIC && account->untimed > 0 && seconds > 0)
        spread(account->supply, timeline, 0, books->end, account->untimed / seconds, joules);
    for (const weft_meter *meter = account->meters; meter; meter = meter->next) {
        const uint64_t merged = timeline.window / (books->window << meter->page->level);
        for (uint64_t at = 0; meter->trace[kind] && at < books->points; at++)
            joules[at / merged < timeline.count ? at / merged : timeline.count - 1] += meter->trace[kind][at];
    }
}
