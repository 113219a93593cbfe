/* `weft sweep`. A point is one value on each axis, and is run once for each seed. The points that differ
 * only on the first axis make a curve. Functions that return false have complained. */
#ifndef WEFT_TOOLS_SWEEP_H
#define WEFT_TOOLS_SWEEP_H

#include "platforms/loader/arena.h"
#include "tools/command/output.h"
#include "tools/command/progress.h"

#include <jansson.h>
#include <weft/base.h>

enum { SWEEP_AXIS_LIMIT = 16, SWEEP_RUN_LIMIT = 100000, SWEEP_JOB_LIMIT = 512 };
enum { SWEEP_CSV, SWEEP_MEANS, SWEEP_PLOT, SWEEP_OUTPUTS };

typedef struct sweep_axis {
    const char *name;
    const char **values;
    size_t count;
} sweep_axis;

typedef struct sweep_point {
    struct sweep_point *next; /* on its curve */
    const char *values[SWEEP_AXIS_LIMIT];
    double x;             /* the first value as a number, or NaN */
    uint64_t fingerprint; /* of all that its results depend on, but for the seed */
    json_t **rows;        /* one for each seed; NULL until it has run */
} sweep_point;

typedef struct sweep_curve {
    sweep_point *first;
} sweep_curve;

typedef struct sweep {
    const arguments *given;
    arena memory;
    output outputs[SWEEP_OUTPUTS];
    sweep_axis axes[SWEEP_AXIS_LIMIT];
    size_t axis_count;
    uint64_t *seeds;
    size_t seed_count;
    bool loads_chosen; /* the search for saturation picks the loads, rather than the user */
    sweep_curve *curves;
    size_t curve_count;
    size_t runs, finished, resumed;
    json_t *possible_metrics; /* as keys */
    json_t *warned;           /* the warnings that have been shown, as keys */
    json_t *columns;          /* the keys are the names of the results so far, in their order */
    progress_line progress;
    exit_status status; /* the highest of the runs' */
    /* The rows of an earlier, unfinished sweep by their keys, and the file that holds them. */
    json_t *remembered;
    const char *journal_path;
    FILE *journal;
} sweep;

/* axes.c */

bool axes_read(sweep *self);
/* Adds a point for each combination of the axes' values. */
bool axes_add_points(sweep *self);
/* Checks that the platform loads with `values`, and puts the point at `link`. */
bool axes_insert_point(sweep *self, sweep_point **link, const char *const *values);
/* "NAME=VALUE" for each axis, then NULL; NULL when out of memory. */
const char *const *axes_settings(const sweep *self, const sweep_point *point, arena *memory);
/* "cores=4 model=tlmt" for the axes from `first_axis` on. Returns `text`. */
const char *axes_label(const sweep *self, const sweep_point *point, size_t first_axis, char *text, size_t size);

/* row.c. A row has `status`, `outcome`, `digest`, `message`, `warnings`, and `values` by their columns' names. */

/* Runs one simulation. NULL when out of memory. */
json_t *row_simulate(const sweep *self, const sweep_point *point, uint64_t seed);
/* NaN if the row has no such number; a flag is 0 or 1. */
double row_value(const json_t *row, const char *column);

/* metrics.c */

/* Notes those of --metric that this point's platform, which is loaded, can give. */
void metrics_note(sweep *self, weft_simulation *simulation);
/* Once all points are noted: refuses one that none of them can. */
bool metrics_check(const sweep *self);

/* jobs.c */

/* Runs what has not yet run, unless a signal comes first. */
bool jobs_run(sweep *self);

/* journal.c */

uint64_t journal_fingerprint(weft_simulation *simulation, const arguments *given);
/* Reads what an earlier sweep left beside the CSV file, and goes on writing there. */
bool journal_open(sweep *self, const char *csv_path);
/* A new reference, or NULL. */
json_t *journal_recall(const sweep *self, const sweep_point *point, uint64_t seed);
bool journal_add(sweep *self, const sweep_point *point, uint64_t seed, const json_t *row);
/* The file stays only if there is something to resume. */
void journal_close(sweep *self, bool complete);

/* statistics.c */

typedef struct estimate {
    size_t count;
    double mean;   /* NaN without values */
    double margin; /* half the width of the 95% confidence interval; NaN with fewer than two */
} estimate;

estimate estimate_of(const sweep *self, const sweep_point *point, const char *column);

/* saturation.c */

typedef struct saturation {
    const sweep_point *stable, *saturated; /* the loads on either side of it; each may be NULL */
    double throughput;                     /* the most that was accepted */
} saturation;

/* Whether the first axis is a network's load. */
bool saturation_applies(const sweep *self);
bool saturation_reached(const sweep *self, const sweep_point *point);
saturation saturation_of(const sweep *self, const sweep_curve *curve);
/* Adds the points that narrow it down next, if any. */
bool saturation_refine(sweep *self);

/* tables.c */

/* The column that the table and the plot lead with. */
const char *tables_lead_column(const sweep *self);
void tables_write_runs(const sweep *self, FILE *file);
void tables_write_means(const sweep *self, FILE *file);
void tables_print(const sweep *self, FILE *file);

/* plot.c */

void plot_write(const sweep *self, FILE *file);

#endif
