/* A tally holds every statistic that adds up, for some part of a run. A mean is kept as its numerator. */
#ifndef WEFT_MODEL_TALLY_H
#define WEFT_MODEL_TALLY_H

#include "engine/model/model.h"

typedef union tally_cell {
    uint64_t count;
    double amount;
} tally_cell;

/* Which cells each statistic has. */
typedef struct tally_plan tally_plan;

typedef struct model_tally {
    const tally_plan *plan;
    tally_cell *cells; /* the first counts picoseconds */
} model_tally;

/* Once the platform is built. These two return NULL, or no cells, after a failure. */
const tally_plan *tally_plan_create(weft_simulation *simulation);
model_tally tally_create(weft_simulation *simulation, const tally_plan *plan);
size_t tally_bytes(const tally_plan *plan);

/* Concludes the statistics of a run that has finished at `end`, and takes them in. */
void tally_conclude(const model_tally *self, weft_simulation *simulation, weft_time end);
/* Adds what happened between two such tallies. */
void tally_add_between(const model_tally *self, const model_tally *earlier, const model_tally *later);

/* False for a series, and for what does not add up. A mean of nothing is NaN. */
bool tally_number(const model_tally *self, const weft_instance *instance, const weft_statistic *statistic,
                  double *value);
/* Adds `time_ps`, the totals and `components` to `result`. False when out of memory. */
bool tally_add_json(const model_tally *self, const weft_simulation *simulation, json_t *result);

#endif
