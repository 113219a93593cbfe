/* Regions and intervals: the parts of a run that are measured on their own. regions.c has what is asked for and marked;
 * cuts.c has what happens at their edges. */
#ifndef WEFT_MODEL_REGIONS_H
#define WEFT_MODEL_REGIONS_H

#include "engine/model/tally.h"

#include <weft/regions.h>

/* Called for each interval in turn, while the run stands. False, after a complaint or a failure, ends the run. */
typedef bool model_interval_listener(void *context, weft_time start, const model_tally *interval);

/* Before the run. All listeners share the last `length`. */
bool model_listen_to_intervals(weft_simulation *simulation, weft_time length, model_interval_listener *listener,
                               void *context);
/* After the build: whether the run may have a region of this name. */
bool model_may_have_region(const weft_simulation *simulation, const char *name);
/* After the run; NULL if there is none. */
const model_tally *model_region(const weft_simulation *simulation, const char *name);

/* The rest is for this folder. */

typedef struct region {
    struct region *next;
    const char *name;
    bool is_function, is_found;
    uint64_t depth, entries;
    bool is_open;
    weft_time first_open, last_close;
    model_tally opened, sum; /* the run's tally when it last opened, and its own until then */
    model_tally earlier;     /* its own before it last closed */
} region;

typedef struct region_mark {
    weft_time time;
    const char *name;
    bool opens;
} region_mark;

typedef struct interval_listener {
    struct interval_listener *next;
    model_interval_listener *hear;
    void *context;
} interval_listener;

typedef struct region_book {
    region *regions;
    const char *ending; /* the region that ends the run */
    weft_time delay;
    bool expects_marks, expects_any_name, ignores_marks;
    region_mark *marks; /* those to come, in no order; under the simulation's lock */
    size_t mark_count, mark_capacity;
    weft_time next_mark;

    interval_listener *listeners;
    weft_time interval_length, interval_start;
    model_tally present, interval_opened, interval; /* they have cells only if the run is measured */
} region_book;

/* regions.c */
region *regions_find(const region_book *book, const char *name);
/* NULL after a failure. */
region *regions_find_or_add(weft_simulation *simulation, const char *name);
bool regions_any_open(const region_book *book);
/* The time of the next mark that opens one, as far as is known; or WEFT_NEVER. */
weft_time regions_next_opening(const region_book *book);
/* Once the platform is built. */
bool regions_check_functions(weft_simulation *simulation);
/* Adds `regions` to `result`, if there are any. False when out of memory. */
bool regions_add_json(const weft_simulation *simulation, json_t *result);

/* cuts.c */
/* Asks the kernel for the cuts that the run needs. */
bool cuts_prepare(weft_simulation *simulation, kernel_settings *settings);
/* Concludes the statistics, and ends the last interval and the regions that are still open. */
void cuts_conclude(weft_simulation *simulation, weft_time end);

#endif
