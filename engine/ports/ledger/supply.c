#include "engine/ports/ledger/supply.h"

#include <math.h>

struct weft_clock {
    const weft_supply *supply;
    weft_time period;
};

static weft_supply ***map_of(weft_instance *instance)
{
    static const char key = 0;
    return weft_shared(instance, &key, sizeof(weft_supply **));
}

weft_supply *supply_of(weft_instance *instance)
{
    weft_supply ***map = map_of(instance);
    for (; map && *map && instance; instance = weft_parent(instance))
        if ((*map)[weft_instance_number(instance)])
            return (*map)[weft_instance_number(instance)];
    return NULL;
}

weft_supply *weft_supply_create(weft_instance *owner, double volts, size_t steps)
{
    weft_supply ***map = map_of(owner);
    if (map && !*map) {
        const weft_instance *last = owner;
        while (weft_next_instance(last))
            last = weft_next_instance(last);
        *map = weft_alloc(owner, weft_instance_number(last) + (size_t)1, sizeof **map);
    }
    weft_supply *self = map && *map ? weft_alloc(owner, 1, sizeof *self + (steps + 1) * sizeof *self->steps) : NULL;
    if (self) {
        *self = (weft_supply){.owner = owner, .fed = *map, .stops = volts == 0, .count = 1, .room = steps + 1};
        self->steps->volts = volts;
    }
    return self;
}

void weft_supply_step(weft_supply *supply, weft_time at, double volts, weft_time period)
{
    supply_step *last = &supply->steps[supply->count - 1];
    if (at < last->at || (at > last->at && supply->count == supply->room)) {
        weft_fail(supply->owner, NULL, "give a supply its steps in time order, and no more than it has room for");
        return;
    }
    const supply_step step = {
        .at = at, .volts = isnan(volts) ? last->volts : volts, .period = period ? period : last->period};
    supply->count += at > last->at;
    supply->steps[supply->count - 1] = step;
    supply->changes_clock |= step.period != 0;
    supply->stops |= step.volts == 0;
}

const weft_instance *weft_supply_feed(weft_supply *supply, const weft_instance *member)
{
    weft_supply **fed = &supply->fed[weft_instance_number(member)];
    *fed = *fed ? *fed : supply;
    return (*fed)->owner;
}

bool weft_supply_is_ignored(const weft_supply *supply)
{
    return supply->changes_clock && !supply->followed;
}

const weft_clock *weft_clock_follow(weft_instance *instance)
{
    weft_supply *home = supply_of(instance);
    weft_clock *clock = home && (home->changes_clock || home->stops) ? weft_alloc(instance, 1, sizeof *clock) : NULL;
    if (clock) {
        home->followed = true;
        *clock = (weft_clock){home, weft_period(instance)};
    }
    return clock;
}

weft_time weft_clock_period(const weft_clock *clock, weft_time time, weft_time *until)
{
    const supply_step *step = supply_at(clock->supply, time, until);
    return step->volts == 0 ? 0 : step->period ? step->period : clock->period;
}

const supply_step *supply_at(const weft_supply *self, weft_time time, weft_time *until)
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

void supply_set_scales(weft_supply *self, double chip_volts, double nominal_volts)
{
    for (supply_step *step = self->steps; step < self->steps + self->count; step++) {
        const double ratio = (isnan(step->volts) ? chip_volts : step->volts) / nominal_volts;
        step->scale = ratio * ratio;
        if (step > self->steps)
            step->scaled_time = step[-1].scaled_time + step[-1].scale * (double)(step->at - step[-1].at);
    }
}

static double scaled_time(const weft_supply *self, weft_time time)
{
    weft_time until;
    const supply_step *step = supply_at(self, time, &until);
    return step->scaled_time + step->scale * (double)(time - step->at);
}

double supply_seconds(const weft_supply *self, weft_time from, weft_time to)
{
    return (scaled_time(self, to) - scaled_time(self, from)) * 1e-12;
}
