/* The flags for regions and timelines, and the numbers that the commands take from them. */
#ifndef WEFT_TOOLS_REGIONS_H
#define WEFT_TOOLS_REGIONS_H

#include "engine/model/regions.h"
#include "tools/command/writers.h"

/* These record their failures in the simulation. The first comes before the build, and the second after it. */
bool regions_read_functions(weft_simulation *simulation, const arguments *given);
bool regions_read_times(weft_simulation *simulation, const arguments *given);

/* A total such as "energy.total_j", or a statistic such as "cpu.cpi". NULL if no tally has it. */
json_t *regions_metric(weft_simulation *simulation, const model_tally *tally, const char *metric);
/* For "regions.NAME.METRIC" after a run, or NULL. */
json_t *regions_named_metric(weft_simulation *simulation, const char *metric);
/* Whether a run of the built platform may have it. */
bool regions_may_have_metric(weft_simulation *simulation, const char *metric);

/* Takes `result.regions`. */
void regions_print_summary(json_t *regions);

/* timeline.c: the writer of --timeline. */
bool timeline_built(writer_job *job);
/* With --every, fills `timeline` with `columns` and `rows` during the run. */
bool timeline_keep(const writer_job *job, json_t *timeline);

#endif
