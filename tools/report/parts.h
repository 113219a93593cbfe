/* The page is a fixed script, from page/, and the data of one run as JSON. These make that data. Those that
 * return JSON give NULL when out of memory. */
#ifndef WEFT_TOOLS_REPORT_PARTS_H
#define WEFT_TOOLS_REPORT_PARTS_H

#include "engine/model/results.h"

#include <stdio.h>
#include <weft/weft.h>

extern const unsigned char report_head[], report_script[];

/* outline.c: the components by family, their connections and the address maps. */
json_t *report_outline(weft_simulation *simulation);

/* latencies.c: histograms of the initiators' transactions, taken during the run. */
typedef struct latencies latencies;
latencies *latencies_observe(weft_simulation *simulation);
json_t *latencies_json(const latencies *self);
void latencies_release(latencies *self);

/* power.c: both do nothing, or give JSON's null, while power is off. */
json_t *report_power(weft_simulation *simulation);
void report_floorplan(FILE *file, weft_simulation *simulation);

#endif
