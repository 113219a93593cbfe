/* After the run: from the ledger and the gathered counters to joules, in the order of the instances. */
#include "components/power/pricing.h"

#include <math.h>

static const void *field_of(const power_account *account, const weft_statistic *statistic)
{
    return (const char *)weft_state_of(account->instance) + statistic->offset;
}

static void read_gauge(power_account *account, const weft_gauge *gauge)
{
    const weft_gauge_role role = weft_gauge_role_of(gauge);
    const uint64_t count = weft_gauge_count(gauge);
    power_operation *operation = weft_gauge_tag(gauge);
    if (operation) {
        operation->count += count;
        operation->watched += role == WEFT_GAUGE_DECLARED ? count : 0;
        operation->joules += weft_gauge_joules(gauge);
    } else if (role == WEFT_GAUGE_WIRES || role == WEFT_GAUGE_LINK) {
        account->own.transitions += (double)count * weft_gauge_transitions(gauge);
        account->own.joules[ENERGY_WIRING] += weft_gauge_joules(gauge);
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

static double utilisation_of(const power_account *account, weft_time end)
{
    const weft_statistic *declared = statistic_named(account->instance, "utilisation");
    if (declared && declared->type == WEFT_STATISTIC_REAL)
        return *(const double *)field_of(account, declared);
    const double share = end ? weft_account_busy(account->meters, end) / (double)end : NAN;
    return share > 1 ? 1 : share < 0 ? 0 : share;
}

static void close_account(power_account *account, weft_time end)
{
    const double seconds = weft_account_seconds(account->meters, end);
    account->own.joules[ENERGY_STATIC] = weft_account_close(account->meters, end, account->leakage);
    for (const weft_gauge *each = NULL; (each = weft_account_gauge(account->meters, each));)
        read_gauge(account, each);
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
    for (const power_account *account = books->accounts + books->account_count; account-- > books->accounts;) {
        const uint64_t own = weft_account_drifts(account->meters);
        drifts += own;
        drifted = own ? account : drifted;
        unpowered = weft_account_was_unpowered(account->meters) ? account : unpowered;
    }
    if (drifted && books->drift == WEFT_DRIFT_WARN)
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

power_timeline power_timeline_of(const power_books *books)
{
    const weft_time window = weft_ledger_window(books->book, books->end);
    return (power_timeline){window, (books->end ? books->end - 1 : 0) / window + 1};
}

void power_add_trace(const power_books *books, const power_account *account, power_timeline timeline, energy_kind kind,
                     double *joules)
{
    const double seconds = weft_account_seconds(account->meters, books->end);
    const double untimed = kind == ENERGY_DYNAMIC && seconds > 0 ? account->untimed / seconds : 0;
    weft_account_trace(account->meters, (weft_energy)kind, kind == ENERGY_STATIC ? account->leakage : untimed,
                       timeline.window, books->end, joules);
}
