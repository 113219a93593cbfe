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
    supply supply;
    bool changes_clock, stops, followed;
} island;

/* One for each simulation: the islands, by the numbers of the instances that they name. */
typedef struct island_map {
    island **named;
} island_map;

struct weft_clock {
    const supply *supply;
    weft_time period;
};

static island_map *map_of(weft_instance *instance)
{
    return weft_shared(instance, &island_component, sizeof(island_map));
}

static island *island_of(weft_instance *instance)
{
    const island_map *map = map_of(instance);
    for (; map && map->named && instance; instance = weft_parent(instance))
        if (map->named[weft_instance_number(instance)])
            return map->named[weft_instance_number(instance)];
    return NULL;
}

supply *island_supply_of(weft_instance *instance)
{
    island *found = island_of(instance);
    return found ? &found->supply : NULL;
}

static bool claim(island *self, island_map *map, const weft_instance *member, const char *key)
{
    island **owner = &map->named[weft_instance_number(member)];
    if (*owner && *owner != self)
        return weft_fail(self->instance, key, "\"%s\" is on the island \"%s\" already; list each island's members",
                         weft_parent(member) ? weft_path(member) : "the whole platform", weft_path((*owner)->instance));
    *owner = self;
    return true;
}

/* A name without an index stands for a whole array. */
static bool claim_named(island *self, island_map *map, const char *name, const char *key)
{
    const weft_instance *member = weft_find(self->instance, name);
    if (member)
        return claim(self, map, member, key);
    for (uint32_t index = 0;; index++) {
        char path[600];
        snprintf(path, sizeof path, "%s[%u]", name, index);
        member = weft_find(self->instance, path);
        if (!member)
            return index > 0 ||
                   weft_fail(self->instance, key, "there is no \"%s\"; `weft check` lists the paths", name);
        if (!claim(self, map, member, key))
            return false;
    }
}

static bool claim_members(island *self)
{
    island_map *map = map_of(self->instance);
    if (map && !map->named) {
        const weft_instance *last = self->instance;
        while (weft_next_instance(last))
            last = weft_next_instance(last);
        map->named = weft_alloc(self->instance, weft_instance_number(last) + (size_t)1, sizeof *map->named);
    }
    if (!map || !map->named)
        return false;
    const member_row *rows = self->members.rows;
    for (size_t at = 0; at < self->members.count; at++) {
        char key[32];
        snprintf(key, sizeof key, "members[%zu]", at);
        if (!claim_named(self, map, rows[at].name, key))
            return false;
    }
    return self->members.count > 0 || claim(self, map, weft_parent(self->instance), NULL);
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
    island_step *last = &self->supply.steps[self->supply.count - 1], step = *last;
    snprintf(key, sizeof key, "steps[%zu].voltage", number);
    if (*row->voltage && !island_read_volts(self->instance, key, row->voltage, &step.volts))
        return false;
    step.at = row->at;
    step.period = row->clock ? row->clock : step.period;
    self->supply.count += row->at > 0;
    last[row->at > 0] = step;
    self->changes_clock |= step.period != 0;
    self->stops |= step.volts == 0;
    return true;
}

static bool init(void *state, weft_instance *instance)
{
    island *self = state;
    self->instance = instance;
    self->supply = (supply){weft_alloc(instance, self->steps.count + 1, sizeof(island_step)), 1};
    if (!self->supply.steps || !island_read_volts(instance, "voltage", self->voltage, &self->supply.steps->volts))
        return false;
    self->stops = self->supply.steps->volts == 0;
    for (size_t number = 0; number < self->steps.count; number++)
        if (!add_step(self, number))
            return false;
    return claim_members(self);
}

static bool load(void *state, weft_instance *instance)
{
    const island *self = state;
    if (self->changes_clock && !self->followed)
        weft_warn(instance, "its steps change the clock, but none of its members follows such changes; cores do");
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

const weft_clock *weft_clock_follow(weft_instance *instance)
{
    island *home = island_of(instance);
    weft_clock *clock = home && (home->changes_clock || home->stops) ? weft_alloc(instance, 1, sizeof *clock) : NULL;
    if (clock) {
        home->followed = true;
        *clock = (weft_clock){&home->supply, weft_period(instance)};
    }
    return clock;
}

weft_time weft_clock_period(const weft_clock *clock, weft_time time, weft_time *until)
{
    const island_step *step = supply_at(clock->supply, time, until);
    return step->volts == 0 ? 0 : step->period ? step->period : clock->period;
}

const island_step *supply_at(const supply *self, weft_time time, weft_time *until)
{
    size_t low = 0, high = self->count;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        if (self->steps[middle].at <= time)
            low = middle;
        else
            high = middle;
    }
    *until = high < self->count ? self->steps[high].at : WEFT_NEVER;
    return &self->steps[low];
}

void supply_set_scales(supply *self, double chip_volts, double nominal_volts)
{
    for (island_step *step = self->steps; step < self->steps + self->count; step++) {
        const double ratio = (isnan(step->volts) ? chip_volts : step->volts) / nominal_volts;
        step->scale = ratio * ratio;
        if (step > self->steps)
            step->scaled_time = step[-1].scaled_time + step[-1].scale * (double)(step->at - step[-1].at);
    }
}

static double scaled_time(const supply *self, weft_time time)
{
    weft_time until;
    const island_step *step = supply_at(self, time, &until);
    return step->scaled_time + step->scale * (double)(time - step->at);
}

double supply_seconds(const supply *self, weft_time from, weft_time to)
{
    return (scaled_time(self, to) - scaled_time(self, from)) * 1e-12;
}
