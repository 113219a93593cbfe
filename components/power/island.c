#include "components/power/island.h"
#include "components/power/formula.h"

#include <math.h>
#include <stdio.h>

typedef struct member_row {
    const char *name;
} member_row;

typedef struct step_row {
    weft_time at;
    const char *voltage;
    weft_time clock;
} step_row;

typedef struct island {
    const char *voltage;
    weft_table members, steps;
    weft_instance *instance;
    weft_supply *supply;
} island;

static bool claim(island *self, const weft_instance *member, const char *key)
{
    const weft_instance *owner = weft_supply_feed(self->supply, member);
    return owner == self->instance ||
           weft_fail(self->instance, key, "\"%s\" is on the island \"%s\" already; list each island's members",
                     weft_parent(member) ? weft_path(member) : "the whole platform", weft_path(owner));
}

/* A name without an index stands for a whole array. */
static bool claim_named(island *self, const char *name, const char *key)
{
    const weft_instance *member = weft_find(self->instance, name);
    if (member)
        return claim(self, member, key);
    for (uint32_t index = 0;; index++) {
        char path[600];
        snprintf(path, sizeof path, "%s[%u]", name, index);
        member = weft_find(self->instance, path);
        if (!member)
            return index > 0 ||
                   weft_fail(self->instance, key, "there is no \"%s\"; `weft check` lists the paths", name);
        if (!claim(self, member, key))
            return false;
    }
}

static bool claim_members(island *self)
{
    const member_row *rows = self->members.rows;
    for (size_t at = 0; at < self->members.count; at++) {
        char key[32];
        snprintf(key, sizeof key, "members[%zu]", at);
        if (!claim_named(self, rows[at].name, key))
            return false;
    }
    return self->members.count > 0 || claim(self, weft_parent(self->instance), NULL);
}

bool island_read_volts(weft_instance *instance, const char *key, const char *text, double *volts)
{
    formula reading = {.value = NAN};
    if (*text && !formula_evaluate(&reading, text, DIMENSION_VOLTAGE))
        return weft_fail(instance, key, "%s \"%s\" %s", key, text, reading.problem);
    *volts = reading.value;
    return !(*volts > VOLT_LIMIT) ||
           weft_fail(instance, key, "%s is %s, but must be at most %d V; did you mean mV?", key, text, VOLT_LIMIT);
}

static bool add_step(island *self, size_t number)
{
    const step_row *row = (const step_row *)self->steps.rows + number;
    char key[48];
    snprintf(key, sizeof key, "steps[%zu].at", number);
    if (number > 0 && row->at <= row[-1].at)
        return weft_fail(self->instance, key, "%s is not after the step before it; put the steps in time order", key);
    snprintf(key, sizeof key, "steps[%zu].voltage", number);
    double volts = NAN;
    if (!island_read_volts(self->instance, key, row->voltage, &volts))
        return false;
    weft_supply_step(self->supply, row->at, volts, row->clock);
    return true;
}

static bool init(void *state, weft_instance *instance)
{
    island *self = state;
    self->instance = instance;
    double volts = NAN;
    if (!island_read_volts(instance, "voltage", self->voltage, &volts))
        return false;
    self->supply = weft_supply_create(instance, volts, self->steps.count);
    if (!self->supply)
        return false;
    if (weft_is_set(instance, "clock"))
        weft_supply_step(self->supply, 0, NAN, weft_period(instance));
    for (size_t number = 0; number < self->steps.count; number++)
        if (!add_step(self, number))
            return false;
    return claim_members(self);
}

static bool load(void *state, weft_instance *instance)
{
    const island *self = state;
    if (weft_supply_is_ignored(self->supply))
        weft_warn(instance, "it sets a clock, but none of its members follows such changes; cores do, and others take "
                            "a `clock` of their own");
    return true;
}

const weft_component island_component = {
    .name = "island",
    .help = "A supply voltage and a clock that some components share, and that change at given times",
    .state_size = sizeof(island),
    .params = WEFT_PARAMS(
        WEFT_PARAM(TABLE, island, members, "", "what is on the island; by default, all of the group that holds it",
                   .row_size = sizeof(member_row),
                   .columns = WEFT_PARAMS(
                       WEFT_PARAM(TEXT, member_row, name, NULL, "a component, a group, or an array of either"))),
        WEFT_PARAM(TEXT, island, voltage, "", "the supply at the start, such as 0.9V; by default, the chip's"),
        WEFT_PARAM(TABLE, island, steps, "", "the changes, in time order", .row_size = sizeof(step_row),
                   .columns = WEFT_PARAMS(
                       WEFT_PARAM(TIME, step_row, at, NULL, "when"),
                       WEFT_PARAM(TEXT, step_row, voltage, "", "the new supply, if it changes; 0V stops the cores"),
                       WEFT_PARAM(PERIOD, step_row, clock, "", "the cores' new clock, if it changes")))),
    .init = init,
    .load = load,
};
