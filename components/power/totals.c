/* After the run: from the ledger and the gathered counters to joules, in the order of the instances. */
#include "components/power/meter.h"
#include "components/power/pricing.h"

#include <math.h>

static const void *field_of(const power_account *account, const weft_statistic *statistic)
{
    return (const char *)weft_state_of(account->instance) + statistic->offset;
}

static void read_gauges(power_account *account, const weft_meter *meter)
{
    for (const gauge *each = meter->gauges; each; each = each->next) {
        const double joules = each->reading->scaled * each->price;
        if (each->operation) {
            each->operation->count += each->reading->count;
            each->operation->watched += each->role == GAUGE_DECLARED ? each->reading->count : 0;
            each->operation->joules += joules;
        } else if (each->role == GAUGE_WIRES || each->role == GAUGE_LINK) {
            account->own.transitions += (double)each->reading->count * each->transitions;
            account->own.joules[ENERGY_WIRING] += joules;
        }
    }
}

/* What no meter saw is priced at the run's mean voltage. */
static void read_statistics(power_account *account, double mean_scale)
{
    for (power_operation *each = account->operations; each; each = each->next) {
        const uint64_t declared = each->statistic ? *(const uint64_t *)field_of(account, each->statistic) : 0;
        if (declared > each->watched) {
            const double joules = (double)(declared - each->watched) * each->price * mean_scale;
            each->count += declared - each->watched;
            each->joules += joules;
            account->untimed += joules;
        }
        account->own.joules[ENERGY_DYNAMIC] += each->joules;
    }
}

static double busy_time(const power_account *account, weft_time end)
{
    if (account->mode_meter)
        return (double)end - (double)(int64_t)account->mode_meter->page->idle;
    double busy = NAN;
    for (const weft_meter *meter = account->meters; meter; meter = meter->next)
        for (const gauge *each = meter->gauges; each; each = each->next)
            if (each->role == GAUGE_BUSY)
                busy = (isnan(busy) ? 0 : busy) + (double)each->reading->count;
    return busy;
}

static double utilisation_of(const power_account *account, weft_time end)
{
    const weft_statistic *declared = statistic_named(account->instance, "utilisation");
    if (declared && declared->type == WEFT_STATISTIC_REAL)
        return *(const double *)field_of(account, declared);
    const double share = end ? busy_time(account, end) / (double)end : NAN;
    return share > 1 ? 1 : share < 0 ? 0 : share;
}

static void close_account(power_account *account, weft_time end)
{
    const double seconds = supply_seconds(account->supply, 0, end);
    double leaked = account->leakage * seconds;
    for (weft_meter *meter = account->meters; meter; meter = meter->next) {
        meter_close(meter, end);
        leaked -= meter->page->saved;
        read_gauges(account, meter);
    }
    account->own.joules[ENERGY_STATIC] = leaked > 0 ? leaked : 0;
    read_statistics(account, end ? seconds / ((double)end * 1e-12) : 0);
    account->own.utilisation = utilisation_of(account, end);
}

/* `total.utilisation` holds a sum until the account is added to its parent. */
static void add_figures(power_account *sum, const power_figures *part, uint32_t utilisations)
{
    for (int kind = 0; kind < ENERGY_KINDS; kind++)
        sum->total.joules[kind] += part->joules[kind];
    sum->total.transitions += part->transitions;
    sum->total.utilisation += utilisations ? part->utilisation : 0;
    sum->utilisations += utilisations;
}

/* One line for each kind of trouble, however many components have it. */
static void warn(power_books *books)
{
    const power_account *drifted = NULL, *unpowered = NULL;
    uint64_t drifts = 0;
    for (const power_account *account = books->accounts + books->account_count; account-- > books->accounts;)
        for (const weft_meter *meter = account->meters; meter; meter = meter->next) {
            drifts += meter->page->drifts;
            drifted = meter->page->drifts ? account : drifted;
            unpowered = meter->page->unpowered ? account : unpowered;
        }
    if (drifted && books->drift == DRIFT_WARN)
        weft_warn(books->instance,
                  "a mean of bit transitions moved and was measured again %llu time%s, as on the wires of %s; "
                  "power.sampling=exact counts them all",
                  (unsigned long long)drifts, drifts == 1 ? "" : "s", weft_path(drifted->instance));
    if (unpowered)
        weft_warn(books->instance, "%s worked while its island was at 0 V, which cost no energy; only cores stop",
                  weft_path(unpowered->instance));
}

void totals_conclude(power_books *books, weft_time end)
{
    books->end = end;
    for (power_account *account = books->accounts + books->account_count; account-- > books->accounts;) {
        close_account(account, end);
        add_figures(account, &account->own, isnan(account->own.utilisation) ? 0U : 1U);
        if (account->parent)
            add_figures(account->parent, &account->total, account->utilisations);
        account->total.utilisation = account->utilisations ? account->total.utilisation / account->utilisations : NAN;
    }
    const power_figures *all = &books->accounts->total;
    books->static_j = all->joules[ENERGY_STATIC];
    books->dynamic_j = all->joules[ENERGY_DYNAMIC];
    books->wiring_j = all->joules[ENERGY_WIRING];
    books->total_j = power_joules(all);
    books->mean_w = end ? books->total_j / ((double)end * 1e-12) : NAN;
    books->area_mm2 = all->area;
    warn(books);
}
