/* Building a simulation, running it and reading its results. The library never exits or prints: a
 * call that fails returns false or NULL, and weft_error() says why. */
#ifndef WEFT_SIMULATION_H
#define WEFT_SIMULATION_H

#include <weft/component.h>
#include <weft/probe.h>

/* Called on any worker, one call at a time. All are optional; false from one ends the run. */
typedef struct weft_observer {
    void *context;
    bool (*console)(void *context, const char *text, size_t size);
    bool (*wants)(void *context, const weft_probe_info *probe); /* during weft_build() */
    bool (*sample)(void *context, const weft_probe_info *probe, const weft_sample *sample);
    void (*progress)(void *context, weft_time horizon); /* a few times a second */
} weft_observer;

#define WEFT_WORKERS_AUTO 0U
#define WEFT_WORKERS_EACH UINT32_MAX

/* Zero gives each default. Only `until` bears on the result. */
typedef struct weft_run_options {
    weft_time until; /* events from this time on do not happen */
    uint32_t workers;
    uint32_t ring_slots; /* of each queue between workers; at least 2 */
    uint64_t chaos;      /* for tests: a seed for random placement, tiny rings, stalls and slices */
    bool profile;        /* adds `host.profile` to the results */
} weft_run_options;

typedef enum weft_outcome {
    WEFT_FINISHED,    /* stopped, drained or reached `until`; see weft_exit_code() */
    WEFT_DEADLOCKED,  /* weft_error() says who waits for whom */
    WEFT_FAULTED,     /* the simulated platform did; see weft_error() */
    WEFT_INTERRUPTED, /* the results are partial */
    WEFT_FAILED,      /* the host, an observer or a component's code did; there are no results */
} weft_outcome;

/* It knows no component until they are registered; weft_platform_create() registers the built-in ones. */
WEFT_API weft_simulation *weft_create(void);
WEFT_API void weft_destroy(weft_simulation *simulation);
/* The first failure, as "file:line:column: error: cause", or NULL. */
WEFT_API const char *weft_error(const weft_simulation *simulation);
/* The warnings, in an order that does not depend on the host; NULL past the last. */
WEFT_API const char *weft_warning(const weft_simulation *simulation, size_t index);

/* `components` ends with NULL and outlives the simulation. */
WEFT_API bool weft_register(weft_simulation *simulation, const weft_component *const *components);
WEFT_API void weft_set_seed(weft_simulation *simulation, uint64_t seed);
/* Before weft_build(). Observers add up: each gets the console, and the probes that it wants. */
WEFT_API bool weft_observe(weft_simulation *simulation, const weft_observer *observer);

/* The group that holds all instances. Its parameters are `clock`, the main one, and `lookahead`. */
WEFT_API weft_instance *weft_root(weft_simulation *simulation);
/* The type "group" only holds others. `model` may be NULL. Paths are like "cluster[2].cpu[0]". */
WEFT_API weft_instance *weft_add(weft_instance *parent, const char *name, const char *type, const char *model,
                                 const weft_place *place);
/* Values are text, with units. Every instance also takes `clock`. A table's cells have keys like
 * "links[3].from". */
WEFT_API bool weft_set(weft_instance *instance, const char *key, const char *value, const weft_place *place);
/* Connects `port` ("bus", "irq[2]") to `peer` ("xbar", "timer.irq[2]"), which is looked up during
 * weft_build(), from the instance's parent outwards. The peer's port may be left out if only one fits. */
WEFT_API bool weft_connect(weft_instance *instance, const char *port, const char *peer, const weft_place *place);
/* Checks and wires the platform, and loads its programs. weft_run() does it if need be. */
WEFT_API bool weft_build(weft_simulation *simulation);

/* Once for each simulation. `options` may be NULL. */
WEFT_API weft_outcome weft_run(weft_simulation *simulation, const weft_run_options *options);
/* Safe in a signal handler and on any thread. */
WEFT_API void weft_interrupt(weft_simulation *simulation);

WEFT_API int32_t weft_exit_code(const weft_simulation *simulation);
WEFT_API weft_time weft_end_time(const weft_simulation *simulation);
WEFT_API uint64_t weft_result_digest(const weft_simulation *simulation);
/* A counter, maximum or integer of the instance at `path`. */
WEFT_API bool weft_result_integer(const weft_simulation *simulation, const char *path, const char *statistic,
                                  uint64_t *value);
/* What `weft run --json` writes. The caller frees it. */
WEFT_API char *weft_result_json(const weft_simulation *simulation);

#endif
