/* The ledger, its accounts and their gauges, as its keeper sees them. */
#include "engine/ports/ledger/ledger.h"

#include <math.h>

static weft_ledger *shared_ledger(weft_instance *instance)
{
    static const char key = 0;
    return weft_shared(instance, &key, sizeof(weft_ledger));
}

weft_ledger *ledger_of(weft_instance *instance)
{
    weft_ledger *self = shared_ledger(instance);
    return self && self->accounts ? self : NULL;
}

weft_ledger *weft_ledger_open(weft_instance *keeper, uint32_t samples, weft_drift drift,
                              uint32_t (*width_of)(const weft_instance *interconnect))
{
    weft_ledger *self = shared_ledger(keeper);
    if (!self)
        return NULL;
    if (weft_next_instance(keeper) || weft_parent(weft_parent(keeper)) || samples > WEFT_SAMPLE_LIMIT) {
        weft_fail(keeper, NULL, "only the last top-level component may open the ledger, with at most %d samples",
                  WEFT_SAMPLE_LIMIT);
        return NULL;
    }
    *self = (weft_ledger){.instance = keeper,
                          .samples = samples,
                          .drift = drift,
                          .width_of = width_of,
                          .account_count = weft_instance_number(keeper)};
    self->accounts = weft_alloc(keeper, self->account_count, sizeof *self->accounts);
    if (!self->accounts)
        return NULL;
    for (weft_instance *each = weft_parent(keeper); each != keeper; each = weft_next_instance(each))
        weft_ledger_account(self, each)->instance = each;
    return self;
}

weft_account *weft_ledger_account(weft_ledger *ledger, const weft_instance *instance)
{
    return &ledger->accounts[weft_instance_number(instance)];
}

bool weft_ledger_set_volts(weft_ledger *ledger, double chip_volts, double nominal_volts)
{
    weft_supply *chip = weft_supply_create(ledger->instance, NAN, 0);
    for (size_t number = 0; chip && number < ledger->account_count; number++) {
        weft_supply *source = supply_of(ledger->accounts[number].instance);
        source = source ? source : chip;
        supply_set_scales(source, chip_volts, nominal_volts);
        ledger->accounts[number].supply = source;
    }
    return chip != NULL;
}

size_t weft_ledger_meters(const weft_ledger *ledger)
{
    return ledger->meter_count;
}

bool weft_account_is_metered(const weft_account *account)
{
    return account->meters != NULL;
}

uint32_t weft_account_plots(const weft_account *account)
{
    return account->plots;
}

const char *const *weft_account_modes(const weft_account *account)
{
    return account->mode_meter ? account->mode_meter->modes : NULL;
}

void weft_account_price_mode(weft_account *account, size_t mode, double watts)
{
    account->mode_meter->savings[mode] = watts;
}

weft_gauge *weft_account_watch(weft_account *account, const char *name, const uint64_t *counter)
{
    if (!account->declared_meter)
        account->declared_meter = weft_meter_add(account->instance, weft_only_process(account->instance), NULL);
    return meter_add_gauge(account->declared_meter, WEFT_GAUGE_DECLARED, name, counter);
}

weft_gauge *weft_account_gauge(const weft_account *account, const weft_gauge *previous)
{
    if (previous && previous->next)
        return previous->next;
    const weft_meter *meter = previous ? previous->meter->next : account->meters;
    while (meter && !meter->gauges)
        meter = meter->next;
    return meter ? meter->gauges : NULL;
}

weft_gauge_role weft_gauge_role_of(const weft_gauge *gauge)
{
    return gauge->role;
}

const char *weft_gauge_name(const weft_gauge *gauge)
{
    return gauge->name;
}

double weft_gauge_transitions(const weft_gauge *gauge)
{
    return gauge->transitions;
}

void weft_gauge_price(weft_gauge *gauge, double joules, void *tag)
{
    gauge->price = joules;
    gauge->tag = tag;
}

void *weft_gauge_tag(const weft_gauge *gauge)
{
    return gauge->tag;
}

uint64_t weft_gauge_count(const weft_gauge *gauge)
{
    return gauge->reading->count;
}

double weft_gauge_joules(const weft_gauge *gauge)
{
    return gauge->reading->scaled * gauge->price;
}

double weft_account_close(weft_account *account, weft_time end, double watts)
{
    double leaked = watts * weft_account_seconds(account, end);
    for (weft_meter *meter = account->meters; meter; meter = meter->next) {
        meter_close(meter, end);
        leaked -= meter->page->saved;
    }
    return leaked > 0 ? leaked : 0;
}

double weft_account_seconds(const weft_account *account, weft_time end)
{
    return supply_seconds(account->supply, 0, end);
}

double weft_account_busy(const weft_account *account, weft_time end)
{
    if (account->mode_meter)
        return (double)end - (double)(int64_t)account->mode_meter->page->idle;
    double busy = NAN;
    for (const weft_meter *meter = account->meters; meter; meter = meter->next)
        for (const weft_gauge *each = meter->gauges; each; each = each->next)
            if (each->role == WEFT_GAUGE_BUSY)
                busy = (isnan(busy) ? 0 : busy) + (double)each->reading->count;
    return busy;
}

uint64_t weft_account_drifts(const weft_account *account)
{
    uint64_t drifts = 0;
    for (const weft_meter *meter = account->meters; meter; meter = meter->next)
        drifts += meter->page->drifts;
    return drifts;
}

bool weft_account_was_unpowered(const weft_account *account)
{
    const weft_meter *meter = account->meters;
    while (meter && !meter->page->unpowered)
        meter = meter->next;
    return meter != NULL;
}
