/* From the technology's coefficients to the areas, the static powers and the price of every gauge. */
#include "components/power/meter.h"
#include "components/power/pricing.h"
#include "components/power/wires.h"

#include <math.h>
#include <string.h>

static bool is_count(const weft_statistic *statistic)
{
    return statistic->type == WEFT_STATISTIC_COUNTER || statistic->type == WEFT_STATISTIC_INTEGER;
}

static bool price_chip(power_books *books)
{
    const pricing chip = {.books = books, .entries = {&books->technology.chip}, .count = 1};
    double nominal = 1, capacitance = 0, volts;
    if (!pricing_get(&chip, COEFFICIENT_SETTING, "voltage", "voltage", &nominal) ||
        !pricing_get(&chip, COEFFICIENT_SETTING, "capacitance", "capacitance", &capacitance) ||
        !pricing_get(&chip, COEFFICIENT_SETTING, "rent", "rent", &books->rent) ||
        !island_read_volts(books->instance, "voltage", books->voltage, &volts))
        return false;
    const coefficient *stated = pricing_find(&chip, COEFFICIENT_SETTING, "voltage");
    if (stated && (nominal < 1e-3 || nominal > VOLT_LIMIT))
        return weft_fail_in(books->instance, stated->file, stated->line,
                            "the nominal voltage must be from 1mV to %dV, and is %gV", VOLT_LIMIT, nominal);
    if (volts == 0)
        return weft_fail(books->instance, "voltage", "the chip's voltage must be above zero; islands can be off");
    books->transition_price = capacitance * nominal * nominal / 2;
    books->chip_supply = (supply){weft_alloc(books->instance, 1, sizeof(island_step)), 1};
    if (!books->chip_supply.steps)
        return false;
    books->chip_supply.steps->volts = NAN;
    for (power_account *account = books->accounts; account < books->accounts + books->account_count; account++) {
        supply *source = island_supply_of(account->instance);
        source = source ? source : &books->chip_supply;
        supply_set_scales(source, isnan(volts) ? nominal : volts, nominal);
        account->supply = source;
    }
    return true;
}

static bool price_modes(const pricing *self, name_list *modes)
{
    weft_meter *meter = self->account->mode_meter;
    list_name(modes, "active");
    if (!meter)
        return pricing_get(self, COEFFICIENT_STATIC, "active", NULL, &self->account->leakage);
    modes->count = 0;
    size_t count = 0;
    while (meter->modes[count])
        list_name(modes, meter->modes[count++]);
    meter->savings = weft_alloc(self->account->instance, count, sizeof *meter->savings);
    for (size_t mode = 0; meter->savings && mode < count; mode++) {
        double watts = 0;
        if (!pricing_get(self, COEFFICIENT_STATIC, meter->modes[mode], self->count ? meter->modes[mode] : NULL, &watts))
            return false;
        self->account->leakage = mode == 0 ? watts : self->account->leakage;
        meter->savings[mode] = self->account->leakage - watts;
    }
    return meter->savings != NULL;
}

static power_operation *add_operation(const pricing *self, coefficient *found)
{
    power_operation **end = &self->account->operations;
    for (; *end; end = &(*end)->next)
        if (strcmp((*end)->name, found->name) == 0)
            return *end;
    power_operation *operation = weft_alloc(self->account->instance, 1, sizeof *operation);
    if (!operation || !pricing_evaluate(self, found, &operation->price))
        return NULL;
    const weft_statistic *statistic = statistic_named(self->account->instance, found->name);
    operation->name = found->name;
    operation->statistic = statistic && is_count(statistic) ? statistic : NULL;
    return *end = operation;
}

static bool price_counts(const pricing *self, name_list *operations)
{
    for (const weft_meter *meter = self->account->meters; meter; meter = meter->next)
        for (gauge *each = meter->gauges; each; each = each->next) {
            if (each->role != GAUGE_COUNT && each->role != GAUGE_OPTIONAL)
                continue;
            list_name(operations, each->name);
            coefficient *found = pricing_find(self, COEFFICIENT_DYNAMIC, each->name);
            if (!found && each->role == GAUGE_COUNT && self->count && !pricing_note_gap(self, each->name))
                return false;
            if (!found)
                continue;
            if (!(each->operation = add_operation(self, found)))
                return false;
            each->price = each->operation->price;
            if (each->role == GAUGE_COUNT)
                each->operation->statistic = NULL;
        }
    return true;
}

/* With one process, its counters can be read while it runs. */
static bool price_statistics(const pricing *self, name_list *operations)
{
    weft_instance *instance = self->account->instance;
    weft_meter *meter = NULL;
    for (const weft_statistic *each = weft_component_of(instance)->statistics; each && each->name; each++) {
        if (!is_count(each))
            continue;
        list_name(operations, each->name);
        coefficient *found = pricing_find(self, COEFFICIENT_DYNAMIC, each->name);
        power_operation *operation = found ? add_operation(self, found) : NULL;
        if (found && !operation)
            return false;
        if (!operation || !operation->statistic || each->type != WEFT_STATISTIC_COUNTER || !weft_only_process(instance))
            continue;
        meter = meter ? meter : weft_meter_add(instance, weft_only_process(instance), NULL);
        const void *counter = (const char *)weft_state_of(instance) + each->offset;
        gauge *watched = meter_add_gauge(meter, GAUGE_DECLARED, each->name, counter);
        if (!watched)
            return false;
        watched->operation = operation;
        watched->price = operation->price;
    }
    return true;
}

/* A misspelt name would otherwise cost nothing, and look like a good design. */
static bool check_names(const pricing *self, coefficient_kind kind, const char *what, const name_list *known)
{
    weft_instance *instance = self->account->instance;
    for (size_t at = 0; at < self->count; at++)
        for (const coefficient *each = self->entries[at]->coefficients; each; each = each->next) {
            bool is_known = each->kind != kind || !each->name[0] || self->entries[at]->built_in;
            for (size_t name = 0; name < known->count && !is_known; name++)
                is_known = strcmp(known->names[name], each->name) == 0;
            if (!is_known)
                return weft_fail_in(instance, each->file, each->line, "\"%s\" (%s) has no %s \"%s\"%s",
                                    weft_path(instance), weft_component_of(instance)->name, what, each->name,
                                    weft_suggest(instance, each->name, known->names));
        }
    return true;
}

static bool price_account(const pricing *self)
{
    const weft_component *component = weft_component_of(self->account->instance);
    const bool is_hardware = component->ports || self->account->meters || weft_only_process(self->account->instance);
    if (self->count == 0 && is_hardware && !pricing_note_gap(self, "all coefficients"))
        return false;
    name_list modes = {0}, operations = {0};
    return pricing_get(self, COEFFICIENT_SETTING, "area", NULL, &self->account->own.area) &&
           price_modes(self, &modes) && price_counts(self, &operations) && price_statistics(self, &operations) &&
           check_names(self, COEFFICIENT_STATIC, "mode", &modes) &&
           check_names(self, COEFFICIENT_DYNAMIC, "operation", &operations);
}

/* Parents have lower numbers than their children. */
static const power_account *common_parent(const power_account *left, const power_account *right)
{
    while (left != right)
        if (left > right)
            left = left->parent;
        else
            right = right->parent;
    return left;
}

static bool price_wires(const pricing *self)
{
    const power_account *account = self->account, *accounts = self->books->accounts;
    double link_length = account->tiles ? sqrt(account->parent->total.area / account->tiles) : 0;
    if (account->tiles && !pricing_get(self, COEFFICIENT_SETTING, "link_length", NULL, &link_length))
        return false;
    coefficient *layout = pricing_find(self, COEFFICIENT_SETTING, "wires");
    for (const weft_meter *meter = account->meters; meter; meter = meter->next)
        for (gauge *each = meter->gauges; each; each = each->next) {
            if (each->role == GAUGE_LINK)
                each->price = each->transitions * link_length * self->books->transition_price;
            if (each->role != GAUGE_WIRES)
                continue;
            const power_account *peer = &accounts[weft_instance_number(each->wires->peer)];
            const double length = self->books->rent * sqrt(common_parent(account, peer)->total.area);
            each->price = each->transitions * length * self->books->transition_price;
            if (!wires_configure(each->wires, layout))
                return false;
        }
    return true;
}

static bool price_all(power_books *books, bool (*step)(const pricing *self))
{
    for (size_t number = 0; number < books->account_count; number++) {
        const pricing self = pricing_of(books, &books->accounts[number]);
        if (!step(&self))
            return false;
    }
    return true;
}

bool prices_bind(power_books *books)
{
    if (!price_chip(books) || !price_all(books, price_account))
        return false;
    for (power_account *account = books->accounts + books->account_count; account-- > books->accounts;) {
        account->total.area += account->own.area;
        if (account->parent)
            account->parent->total.area += account->total.area;
    }
    return price_all(books, price_wires);
}
