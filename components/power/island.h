/* Voltage and frequency islands. */
#ifndef WEFT_POWER_ISLAND_H
#define WEFT_POWER_ISLAND_H

#include <weft/weft.h>

enum { VOLT_LIMIT = 100 };

extern const weft_component island_component;

/* Reads the text of a voltage, which is NaN for "". */
bool island_read_volts(weft_instance *instance, const char *key, const char *text, double *volts);

#endif
