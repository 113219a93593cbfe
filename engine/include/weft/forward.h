/* Getting to a region quickly: fast-forward, a change of model, and checkpoints.
 *
 * What comes before the first region is run by a copy of the platform, the *lead-in*. That stops just short of the
 * region, and its weft/state.h is restored into the platform itself, or goes to a file and is restored from there. So
 * the regions are the same either way. Between regions the platform changes its pace in place. */
#ifndef WEFT_FORWARD_H
#define WEFT_FORWARD_H

#include <stdio.h>
#include <weft/memory.h>

/* For programs that use the library. All but the last come before weft_build(). */

/* No timing outside regions. */
WEFT_API bool weft_fast_forward(weft_simulation *simulation);
/* Ends each fast-forward so many instructions before its region. */
WEFT_API bool weft_forward_warm(weft_simulation *simulation, uint64_t instructions);
/* The lead-in is timed, and each component that has this model takes it there. */
WEFT_API bool weft_forward_reach_under(weft_simulation *simulation, const char *model);
WEFT_API bool weft_checkpoint_restore(weft_simulation *simulation, const char *file);
/* The run is only the lead-in. It ends with a checkpoint where the first region opens, or else soon after `until`. */
WEFT_API bool weft_checkpoint_request(weft_simulation *simulation);
/* After that run. The caller checks `file` for errors. */
WEFT_API bool weft_checkpoint_write(weft_simulation *simulation, FILE *file);

/* For components that change the host's files. To find where warming must begin, a forked copy of the simulation runs
 * on to the next region. That is a rehearsal: it must leave the host as it is, file offsets included. */
WEFT_API bool weft_is_rehearsal(const weft_instance *instance);

/* For cores. */

typedef struct weft_runner weft_runner;

typedef struct weft_pace {
    bool fast;  /* an instruction a cycle, on flat memory. All events then come in one fixed order, on one thread. */
    bool seeks; /* instead of opening a region, or passing its limit, it stands still and calls weft_runner_arrive() */
    bool parks; /* it stands still at the next instruction */
} weft_pace;

/* Called while the run stands at `time`. It may set its process's wake-up. `fast` changes only while it stands still,
 * and the memory and the caches above the core are then up to date. */
typedef void weft_pace_changer(void *context, weft_pace pace, weft_time time);

/* In `init`. A core that has no `change` is only ever timed. A wake-up of `process` does not keep the platform
 * from rest, and is not saved. NULL after a failure. */
WEFT_API weft_runner *weft_runner_create(weft_instance *instance, weft_process *process, const weft_initiator *bus,
                                         weft_pace_changer *change, void *context);
/* From `init` on: whether the run may have any other pace than all false. */
WEFT_API bool weft_runner_is_paced(const weft_runner *runner);
/* From `start` on. */
WEFT_API weft_pace weft_runner_pace(const weft_runner *runner);
/* While it seeks: how many instructions it may have retired, and the time from which it need start none. */
WEFT_API uint64_t weft_runner_limit(const weft_runner *runner);
WEFT_API weft_time weft_runner_deadline(const weft_runner *runner);
/* In an event of `process`. */
WEFT_API void weft_runner_arrive(weft_runner *runner, const weft_process *process, uint64_t retired);

/* At a fast pace, memory is *flat*: each page of WEFT_PAGE bytes is one array, which all share. These are the bytes of
 * the page that holds `address`, and its `traits`; or NULL unless it is all memory that has direct access. */
WEFT_API uint8_t *weft_flat_page(const weft_initiator *initiator, uint64_t address, uint32_t *traits);
/* For a target that leads to memory by other means than the fabric. True if the pace is fast, and the request has been
 * performed on flat memory as the first core sees it. */
WEFT_API bool weft_flat_serve(const weft_instance *instance, weft_request *request);

#endif
