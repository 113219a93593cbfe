/* The steps of a voltage and a clock, and their integral over time. */
#ifndef WEFT_PORTS_LEDGER_SUPPLY_H
#define WEFT_PORTS_LEDGER_SUPPLY_H

#include <weft/weft.h>

typedef struct supply_step {
    weft_time at;
    double volts;     /* NaN: the chip's */
    weft_time period; /* 0: each member's own */
    /* Set when power is on: the square of the voltage over the nominal one, and its integral up to `at`. */
    double scale, scaled_time;
} supply_step;

struct weft_supply {
    weft_instance *owner;
    weft_supply **fed; /* the simulation's one map, by the numbers of the instances that supplies name */
    bool changes_clock, stops, followed;
    size_t count, room;
    supply_step steps[]; /* the first is at time 0 */
};

/* From `wire` on. NULL if the instance is on no island. */
weft_supply *supply_of(weft_instance *instance);
void supply_set_scales(weft_supply *self, double chip_volts, double nominal_volts);
/* The step in force at `time`, and when it ends. */
const supply_step *supply_at(const weft_supply *self, weft_time time, weft_time *until);
/* The integral of the scale, in seconds. */
double supply_seconds(const weft_supply *self, weft_time from, weft_time to);

#endif
