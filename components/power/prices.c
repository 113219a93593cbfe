/* From the technology's coefficients to the areas, the static powers and the price of every gauge. */
#include "components/power/pricing.h"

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
    if (!pricing_get(&chip, COEFFICIENT_SETTING, "off_chip_capacitance", NULL, &capacitance))
        return false;
    books->off_chip_price = capacitance * nominal * nominal / 2;
    return weft_ledger_set_volts(books->book, isnan(volts) ? nominal : volts, nominal);
}

static bool price_modes(const pricing *self, name_list *modes)
{
    const char *const *names = weft_account_modes(self->account->meters);
    if (!names) {
        list_name(modes, "active");
        return pricing_get(self, COEFFICIENT_STATIC, "active", NULL, &self->account->leakage);
    }
    for (size_t mode = 0; names[mode]; mode++) {
        list_name(modes, names[mode]);
        double watts = 0;
        if (!pricing_get(self, COEFFICIENT_STATIC, names[mode], self->count ? names[mode] : NULL, &watts))
            return false;
        self->account->leakage = mode == 0 ? watts : self->account->leakage;
        weft_account_price_mode(self->account->meters, mode, self->account->leakage - watts);
    }
    return true;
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
    for (weft_gauge *each = NULL; (each = weft_account_gauge(self->account->meters, each));) {
        const weft_gauge_role role = weft_gauge_role_of(each);
        if (role != WEFT_GAUGE_COUNT && role != WEFT_GAUGE_OPTIONAL)
            continue;
        const char *name = weft_gauge_name(each);
        list_name(operations, name);
        coefficient *found = pricing_find(self, COEFFICIENT_DYNAMIC, name);
        if (!found && role == WEFT_GAUGE_COUNT && self->count && !pricing_note_gap(self, name))
            return false;
        if (!found)
            continue;
        power_operation *operation = add_operation(self, found);
        if (!operation)
            return false;
        weft_gauge_price(each, operation->price, operation);
        if (role == WEFT_GAUGE_COUNT)
            operation->statistic = NULL;
    }
    return true;
}

/* With one process, its counters can be read while it runs. */
static bool price_statistics(const pricing *self, name_list *operations)
{
    weft_instance *instance = self->account->instance;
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
        const void *counter = (const char *)weft_state_of(instance) + each->offset;
        weft_gauge *watched = weft_account_watch(self->account->meters, each->name, counter);
        if (!watched)
            return false;
        weft_gauge_price(watched, operation->price, operation);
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
    const bool is_hardware = component->ports || weft_account_is_metered(self->account->meters) ||
                             weft_only_process(self->account->instance);
    if (self->count == 0 && is_hardware && !pricing_note_gap(self, "all coefficients"))
        return false;
    name_list modes = {0}, operations = {0};
    return pricing_get(self, COEFFICIENT_SETTING, "area", NULL, &self->account->own.area) &&
           pricing_get(self, COEFFICIENT_SETTING, "off_chip", NULL, &self->account->off_chip) &&
           price_modes(self, &modes) && price_counts(self, &operations) && price_statistics(self, &operations) &&
           check_names(self, COEFFICIENT_STATIC, "mode", &modes) &&
           check_names(self, COEFFICIENT_DYNAMIC, "operation", &operations);
}

/* Of one transition between two instances. Parents have lower numbers than their children. */
static double bus_price(const power_books *books, const power_account *left, const power_account *right)
{
    double on_board = 0;
    while (left != right) {
        const power_account **lower = left > right ? &left : &right;
        on_board += (*lower)->off_chip;
        *lower = (*lower)->parent;
    }
    return on_board > 0 ? on_board * books->off_chip_price
                        : books->rent * sqrt(left->total.area) * books->transition_price;
}

/* `wires` is the technology's coefficient of that name, or NULL. */
static bool share_lines(const pricing *self, weft_gauge *gauge, const coefficient *wires)
{
    static const char *const kinds[] = {"separate", "bidirectional", "multiplexed", "bidirectional multiplexed", NULL};
    weft_instance *instance = self->account->instance;
    unsigned choice = 0;
    while (wires && strcmp(kinds[choice], wires->text) != 0)
        if (!kinds[++choice])
            return weft_fail_in(instance, wires->file, wires->line, "wires cannot be \"%s\"%s", wires->text,
                                weft_suggest(instance, wires->text, kinds));
    weft_gauge_share_lines(gauge, choice & 1, choice & 2);
    return true;
}

static bool price_wires(const pricing *self)
{
    const power_account *account = self->account, *accounts = self->books->accounts;
    const uint32_t plots = weft_account_plots(account->meters);
    double link_length = plots ? sqrt(account->parent->total.area / plots) : 0;
    if (plots && !pricing_get(self, COEFFICIENT_SETTING, "link_length", NULL, &link_length))
        return false;
    const coefficient *wires = pricing_find(self, COEFFICIENT_SETTING, "wires");
    for (weft_gauge *each = NULL; (each = weft_account_gauge(account->meters, each));) {
        const weft_gauge_role role = weft_gauge_role_of(each);
        if (role == WEFT_GAUGE_LINK)
            weft_gauge_price(each, weft_gauge_transitions(each) * link_length * self->books->transition_price, NULL);
        if (role != WEFT_GAUGE_WIRES)
            continue;
        const power_account *peer = &accounts[weft_instance_number(weft_gauge_peer(each))];
        double pins = 0;
        if (peer == account && !pricing_get(self, COEFFICIENT_SETTING, "pins", NULL, &pins))
            return false;
        const double price = pins > 0 ? pins * self->books->off_chip_price : bus_price(self->books, account, peer);
        weft_gauge_price(each, weft_gauge_transitions(each) * price, NULL);
        if (!share_lines(self, each, wires))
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
        if (account->parent && account->off_chip == 0)
            account->parent->total.area += account->total.area;
    }
    return price_all(books, price_wires);
}
