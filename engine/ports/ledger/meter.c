/* Meters do nothing at each operation. They read counters when the voltage changes, when a window of the
 * trace ends, and after the run. */
#include "engine/ports/ledger/ledger.h"

enum { WORDS_IN_LINE = 8 };

weft_meter *weft_meter_add(weft_instance *instance, weft_process *process, const char *const *modes)
{
    weft_ledger *ledger = ledger_of(instance);
    weft_meter *meter = ledger && process ? weft_alloc(instance, 1, sizeof *meter) : NULL;
    if (!meter)
        return NULL;
    weft_account *account = &ledger->accounts[weft_instance_number(instance)];
    if (ledger->words.values || (modes && (account->mode_meter || !modes[0]))) {
        weft_fail(instance, NULL, "add meters in `wire`, and give modes to only one");
        return NULL;
    }
    *meter =
        (weft_meter){.next = account->meters, .ledger = ledger, .account = account, .process = process, .modes = modes};
    size_t count = 0;
    while (modes && modes[count])
        count++;
    if (modes && !(meter->savings = weft_alloc(instance, count, sizeof *meter->savings)))
        return NULL;
    account->meters = meter;
    account->mode_meter = modes ? meter : account->mode_meter;
    ledger->meter_count++;
    return meter;
}

weft_gauge *meter_add_gauge(weft_meter *meter, weft_gauge_role role, const char *name, const uint64_t *counter)
{
    weft_gauge *fresh = meter ? weft_alloc(meter->account->instance, 1, sizeof *fresh) : NULL;
    if (fresh) {
        *fresh = (weft_gauge){.next = meter->gauges, .meter = meter, .role = role, .name = name, .counter = counter};
        meter->gauges = fresh;
    }
    return fresh;
}

void weft_meter_count(weft_meter *meter, const char *operation, const uint64_t *counter)
{
    meter_add_gauge(meter, WEFT_GAUGE_COUNT, operation, counter);
}

void weft_meter_link(weft_meter *meter, const uint64_t *counter, double transitions)
{
    weft_gauge *link = meter_add_gauge(meter, WEFT_GAUGE_LINK, NULL, counter);
    if (!link)
        return;
    link->transitions = transitions;
    const weft_gauge *other = link->next;
    while (other && other->role != WEFT_GAUGE_LINK)
        other = other->next;
    meter->account->plots += !other;
}

void weft_meter_refresh(weft_meter *meter, void (*refresh)(void *context), void *context)
{
    if (meter) {
        meter->refresh = refresh;
        meter->context = context;
    }
}

static weft_energy kind_of(const weft_gauge *each)
{
    return each->role == WEFT_GAUGE_WIRES || each->role == WEFT_GAUGE_LINK ? WEFT_ENERGY_WIRING : WEFT_ENERGY_DYNAMIC;
}

/* A total is rounded only where the voltage changes, so that it is the same with and without a trace. */
static void bill(weft_meter *meter, double scale)
{
    for (const weft_gauge *each = meter->gauges; each; each = each->next) {
        const uint64_t more = *each->counter - each->reading->count;
        each->reading->count += more;
        each->reading->scaled += (double)more * scale;
        meter->page->unpowered |= more && scale == 0 && each->price > 0;
    }
}

static void trace_gauges(weft_meter *meter, double scale)
{
    for (weft_gauge *each = meter->gauges; each; each = each->next) {
        const uint64_t more = *each->counter - each->traced;
        each->traced += more;
        if (more && each->price > 0)
            trace_add(meter, kind_of(each), meter->watched_at, (double)more * scale * each->price);
    }
}

static weft_time next_watch(const weft_meter *meter)
{
    weft_time due;
    supply_at(meter->account->supply, meter->watched_at, &due);
    const weft_time window_end = meter->ledger->trace ? trace_window_end(meter->ledger, meter->watched_at) : WEFT_NEVER;
    return window_end < due ? window_end : due;
}

/* All that was counted since the last call happened in that call's window, at its voltage. */
static weft_time watch(void *context, weft_time now)
{
    weft_meter *meter = context;
    weft_time until;
    const double scale = supply_at(meter->account->supply, meter->watched_at, &until)->scale;
    if (meter->refresh)
        meter->refresh(meter->context);
    if (meter->ledger->trace)
        trace_gauges(meter, scale);
    if (now >= until)
        bill(meter, scale);
    meter->watched_at = now;
    return now < WEFT_NEVER ? next_watch(meter) : WEFT_NEVER;
}

/* With a `sign` of -1 it takes the interval back. */
static void spend(weft_meter *meter, uint64_t mode, weft_time from, weft_time to, int sign)
{
    if (mode == 0 || from >= to)
        return;
    const double watts = sign * meter->savings[mode];
    meter->page->idle += sign > 0 ? to - from : from - to;
    meter->page->saved += watts * supply_seconds(meter->account->supply, from, to);
    if (meter->ledger->trace)
        trace_add_static(meter, from, to, -watts);
}

void weft_meter_mode(weft_meter *meter, weft_time time, uint32_t mode)
{
    meter_page *page = meter->page;
    if (mode == page->mode)
        return;
    for (uint32_t each = 0; each <= mode; each++)
        if (!meter->modes || !meter->modes[each]) {
            weft_fault(meter->process, time, "%s has no power mode %u", weft_path(meter->account->instance), mode);
            return;
        }
    spend(meter, page->mode, page->since, time, 1);
    page->since = time > page->since ? time : page->since;
    page->previous_mode = page->mode;
    page->mode = mode;
}

void meter_close(weft_meter *meter, weft_time end)
{
    const meter_page *page = meter->page;
    spend(meter, page->mode, page->since, end, 1);
    /* A process may run for one lookahead past a stop. */
    spend(meter, page->previous_mode, end, page->since, -1);
}

/* Returns the words that the meter takes, and places it if `words` is not NULL. */
static size_t arrange(weft_meter *meter, uint64_t *words)
{
    bool has[ENERGY_KINDS] = {[WEFT_ENERGY_STATIC] = meter->modes != NULL};
    size_t used = sizeof(meter_page) / sizeof *words;
    meter->page = (meter_page *)words;
    for (weft_gauge *each = meter->gauges; each; each = each->next) {
        each->reading = words ? (reading *)(words + used) : NULL;
        used += sizeof(reading) / sizeof *words;
        has[kind_of(each)] |= each->price > 0;
    }
    for (int kind = 0; kind < ENERGY_KINDS; kind++)
        if (has[kind] && meter->ledger->trace) {
            meter->trace[kind] = words ? (double *)(words + used) : NULL;
            used += meter->ledger->points;
        }
    return (used + WORDS_IN_LINE - 1) / WORDS_IN_LINE * WORDS_IN_LINE;
}

static size_t arrange_all(weft_ledger *ledger, uint64_t *words)
{
    size_t used = 0;
    for (size_t number = 0; number < ledger->account_count; number++)
        for (weft_meter *meter = ledger->accounts[number].meters; meter; meter = meter->next) {
            used += arrange(meter, words ? words + used : NULL);
            if (words && meter->gauges)
                weft_process_watch(meter->process, next_watch(meter), watch, meter);
        }
    return used;
}

bool weft_ledger_start(weft_ledger *ledger, weft_series *words, bool trace, weft_time window, uint64_t points)
{
    ledger->trace = trace;
    ledger->window = window;
    ledger->points = points;
    ledger->words.count = arrange_all(ledger, NULL);
    ledger->words.values = weft_alloc(ledger->instance, ledger->words.count, sizeof *ledger->words.values);
    if (ledger->words.values)
        arrange_all(ledger, ledger->words.values);
    *words = ledger->words;
    return ledger->words.values != NULL;
}
