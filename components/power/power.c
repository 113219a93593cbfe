/* The component that keeps the accounts. Power is on when a platform has one. */
#include "components/power/pricing.h"

#include <stdio.h>
#include <string.h>
#include <weft/regions.h>

enum { MOST_POINTS = 1024, FEWEST_POINTS = 128, POINT_BUDGET = 2 << 20, DEFAULT_WIDTH = 4 };

static const weft_component power_component;

static power_books **slot_of(weft_instance *instance)
{
    return weft_shared(instance, &power_component, sizeof(power_books *));
}

power_books *power_books_of(weft_instance *instance)
{
    power_books **slot = slot_of(instance);
    return slot ? *slot : NULL;
}

const power_account *power_walk(const power_account *top, const power_account *account)
{
    if (account->first_child)
        return account->first_child;
    while (account != top && !account->sibling)
        account = account->parent;
    return account == top ? NULL : account->sibling;
}

static bool open_accounts(power_books *self, weft_instance *root)
{
    self->account_count = weft_instance_number(self->instance);
    self->accounts = weft_alloc(self->instance, self->account_count, sizeof *self->accounts);
    if (!self->accounts)
        return false;
    for (weft_instance *each = root; each != self->instance; each = weft_next_instance(each))
        self->accounts[weft_instance_number(each)] =
            (power_account){.instance = each, .meters = weft_ledger_account(self->book, each)};
    for (power_account *account = self->accounts + self->account_count; --account > self->accounts;) {
        account->parent = &self->accounts[weft_instance_number(weft_parent(account->instance))];
        account->sibling = account->parent->first_child;
        account->parent->first_child = account;
    }
    return true;
}

static uint32_t width_of(const weft_instance *interconnect)
{
    double width;
    return number_named(interconnect, "width", &width) && width <= WEFT_REQUEST_LIMIT ? (uint32_t)width : DEFAULT_WIDTH;
}

static bool init(void *state, weft_instance *instance)
{
    power_books *self = state, **slot = slot_of(instance);
    /* Its steps must follow those of all the others. */
    if (weft_next_instance(instance) || weft_parent(weft_parent(instance)))
        return weft_fail(instance, NULL, "it must be the last component; use the top-level key `power` instead");
    if (!slot)
        return false;
    *slot = self;
    self->instance = instance;
    weft_regions_mean(instance, "mean_w", NULL);
    self->window = self->window ? self->window : weft_lookahead(instance);
    self->book = weft_ledger_open(instance, self->sampling == SAMPLING_EXACT ? 0 : (uint32_t)self->samples,
                                  (weft_drift)self->drift, width_of);
    return self->book && open_accounts(self, weft_parent(instance)) &&
           technology_read(&self->technology, instance, self->technology_file);
}

/* A misspelt type leaves the default in force, so no gap would show it. */
static void warn_of_unknown_type(const power_books *self, const technology_entry *entry)
{
    const size_t length = strcspn(entry->selector, "/");
    name_list types = {0};
    for (const technology_entry *known = self->technology.entries; known && known->built_in; known = known->next) {
        if (strlen(known->selector) == length && strncmp(known->selector, entry->selector, length) == 0)
            return;
        list_name(&types, known->selector);
    }
    if (types.count)
        weft_warn(self->instance, "%s:%u: no component has the type \"%s\"%s", entry->file, entry->line,
                  entry->selector, weft_suggest(self->instance, entry->selector, types.names));
}

static void warn_of_gaps(const power_books *self)
{
    char list[1024] = "";
    for (const power_gap *gap = self->gaps; gap; gap = gap->next)
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s%s%s", gap == self->gaps ? "" : ", ", gap->name,
                 gap->type ? " of " : "", gap->type ? gap->type : "");
    if (self->gaps)
        weft_warn(self->instance, "the technology lacks %s; add them to a file for power.technology", list);
    for (const technology_entry *entry = self->technology.entries; entry; entry = entry->next)
        if (entry->by_path && !entry->matched)
            weft_warn(self->instance, "%s:%u: no component has the path \"%s\"", entry->file, entry->line,
                      entry->selector);
        else if (!entry->matched)
            warn_of_unknown_type(self, entry);
}

static bool load(void *state, weft_instance *instance)
{
    power_books *self = state;
    if (!weft_ledger_tap(self->book) || !prices_bind(self))
        return false;
    warn_of_gaps(self);
    if (self->sampling == SAMPLING_EXACT)
        weft_ignore(instance, "samples drift", "unless sampling is switcher");
    if (!self->trace)
        weft_ignore(instance, "window points", "without a trace; turn trace on, or ask for an output that shows it");
    if (self->points == 0)
        for (self->points = MOST_POINTS;
             self->points > FEWEST_POINTS && self->points * weft_ledger_meters(self->book) > POINT_BUDGET;)
            self->points /= 2;
    /* Windows merge in pairs. */
    self->points += self->points % 2;
    return weft_ledger_start(self->book, &self->ledger, self->trace, self->window, self->points);
}

static void conclude(void *state, weft_instance *instance, weft_time end)
{
    (void)instance;
    totals_conclude(state, end);
}

#define RESULT(field, text) WEFT_STATISTIC(REAL, power_books, field, text, .total = "energy." #field, .hidden = true)

static const weft_component power_component = {
    .name = "power",
    .help = "The energy accounts; `--set power=on` adds it to any platform",
    .state_size = sizeof(power_books),
    .params = WEFT_PARAMS(
        {.name = "technology",
         .type = WEFT_PARAM_FILE,
         .offset = offsetof(power_books, technology_file),
         .fallback = "",
         .help = "the coefficients; by default, those that `weft technology` prints"},
        WEFT_PARAM(TEXT, power_books, voltage, "", "the chip's supply, such as 0.9V; by default, the nominal one"),
        WEFT_PARAM(CHOICE, power_books, sampling, "exact", "how bit transitions are counted",
                   .choices = "exact|switcher"),
        WEFT_PARAM(COUNT, power_books, samples, "1000", "the switcher's N", .least = 1, .most = WEFT_SAMPLE_LIMIT),
        WEFT_PARAM(CHOICE, power_books, drift, "warn", "what to do when a switcher's mean moves",
                   .choices = "warn|fail|ignore"),
        WEFT_PARAM(FLAG, power_books, trace, "off", "keep power over time; an output that shows it turns this on"),
        WEFT_PARAM(TIME, power_books, window, "0", "the trace's finest step; 0 for the lookahead"),
        WEFT_PARAM(COUNT, power_books, points, "0", "the trace's most steps; 0 for 1,024, or fewer on a large platform",
                   .most = 1 << 20)),
    .statistics = WEFT_STATISTICS(
        RESULT(total_j, "energy of the whole run"), RESULT(static_j, "its part that leaks, by mode"),
        RESULT(dynamic_j, "its part that operations cost"), RESULT(wiring_j, "its part that charges wires"),
        RESULT(mean_w, "mean power"), RESULT(area_mm2, "area of all components"),
        WEFT_STATISTIC(SERIES, power_books, ledger, "what the meters have read", .hidden = true)),
    .init = init,
    .load = load,
    .conclude = conclude,
};

const weft_component *const power_components[] = {&power_component, &island_component, NULL};
