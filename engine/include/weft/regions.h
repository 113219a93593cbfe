/* Regions: named parts of a run, each with its own statistics under `result.regions`. A simulation that has any is
 * forked at each of their edges, and the copy calls every `finish` and `conclude`. */
#ifndef WEFT_REGIONS_H
#define WEFT_REGIONS_H

#include <weft/component.h>

/* For programs that use the library. */

/* Before weft_build(): a region that is open while any hart is inside the function `symbol`. */
WEFT_API bool weft_regions_add_function(weft_simulation *simulation, const char *symbol);
/* The rest come before weft_run(). This opens `name` from `from` until `to`, which may be WEFT_NEVER. */
WEFT_API bool weft_regions_add_span(weft_simulation *simulation, const char *name, weft_time from, weft_time to);
/* Stops the run when `name` first closes. */
WEFT_API bool weft_regions_end_run(weft_simulation *simulation, const char *name);
/* Makes every mark take effect so much later. Without a delay, a platform that may mark runs on one worker. */
WEFT_API void weft_regions_delay(weft_simulation *simulation, weft_time delay);

/* For components. A region has their counters and series, reals that have a `weight`, and joules, whose names end
 * in _j. Before the run, these two add another derived number, or correct its denominator. */

WEFT_API void weft_regions_sum(weft_instance *instance, const char *statistic);
/* `per` is a counter or an integer that adds up, or NULL for time. */
WEFT_API void weft_regions_mean(weft_instance *instance, const char *statistic, const char *per);

/* For cores. */

/* The symbols of weft_regions_add_function(); NULL past the last. */
WEFT_API const char *weft_regions_function(const weft_instance *instance, size_t index);
/* Before the run: it may mark the region of that function, or with NULL any other. */
WEFT_API void weft_regions_expect(weft_instance *instance, const char *symbol);
/* In an event of `process`: opens or closes a region just after the events of that time. Marks nest, whoever makes
 * them. `name` lasts as long as the simulation. */
WEFT_API void weft_regions_mark(weft_instance *instance, const weft_process *process, const char *name, bool opens);

#endif
