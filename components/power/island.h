/* Voltage and frequency islands. Their steps are known before the run, so no process needs a message. */
#ifndef WEFT_POWER_ISLAND_H
#define WEFT_POWER_ISLAND_H

#include <weft/weft.h>

enum { VOLT_LIMIT = 100 };

typedef struct island_step {
    weft_time at;
    double volts;     /* NaN: the chip's */
    weft_time period; /* 0: each member's own */
    /* Set when power is on: the square of the voltage over the nominal one, and its integral up to `at`. */
    double scale, scaled_time;
} island_step;

/* The first step is at time 0. */
typedef struct supply {
    island_step *steps;
    size_t count;
} supply;

extern const weft_component island_component;

/* From `wire` on. NULL if the instance is on no island. */
supply *island_supply_of(weft_instance *instance);
/* Reads the text of a voltage, which is NaN for "". */
bool island_read_volts(weft_instance *instance, const char *key, const char *text, double *volts);

void supply_set_scales(supply *self, double chip_volts, double nominal_volts);
/* The step in force at `time`, and when it ends. */
const island_step *supply_at(const supply *self, weft_time time, weft_time *until);
/* The integral of the scale, in seconds. */
double supply_seconds(const supply *self, weft_time from, weft_time to);

#endif
