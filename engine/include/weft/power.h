/* Energy accounts and islands. A component needs none of this to have an account: the technology file
 * prices its declared counters, and the memory fabric measures the wires of its ports. A meter adds what
 * those cannot tell: modes, counts kept by several processes, and wires of its own. */
#ifndef WEFT_POWER_H
#define WEFT_POWER_H

#include <weft/base.h>

/* The part of an instance's account that one process keeps. */
typedef struct weft_meter weft_meter;
typedef struct weft_wires weft_wires;

/* In `wire`. They return NULL when power is off, and do nothing with a NULL meter. */

/* `modes` is NULL, or names the instance's static power levels and ends with NULL. It starts in the first,
 * which is the one that counts as utilised. Only one meter of an instance may have modes. */
WEFT_API weft_meter *weft_meter_add(weft_instance *instance, weft_process *process, const char *const *modes);
/* `*counter`, which only the meter's process changes, counts `operation`. The meters of an operation stand
 * in for a declared counter of the same name. */
WEFT_API void weft_meter_count(weft_meter *meter, const char *operation, const uint64_t *counter);
/* The meter is one of equal plots that share the area of the instance's parent, and each count is
 * `transitions` on wires to a neighbouring plot. */
WEFT_API void weft_meter_link(weft_meter *meter, const uint64_t *counter, double transitions);
/* For counters that are not kept up to date: `refresh` is called, in the meter's process, before they are read. */
WEFT_API void weft_meter_refresh(weft_meter *meter, void (*refresh)(void *context), void *context);
/* A bus of `width` bytes between the meter's instance and `peer`. */
WEFT_API weft_wires *weft_wires_add(weft_meter *meter, const weft_instance *peer, uint32_t width);

/* Running, in the meter's process. Test for NULL first. */

/* From `time` on. The times of one meter do not go back. */
WEFT_API void weft_meter_mode(weft_meter *meter, weft_time time, uint32_t mode);

enum {
    WEFT_WIRES_ADDRESS = 1 << 0,
    WEFT_WIRES_WRITE_DATA = 1 << 1,
    WEFT_WIRES_READ_DATA = 1 << 2,
};

/* One hop of a transaction drives the `fields` that are active in it; data has one direction a call. */
WEFT_API void weft_wires_carry(weft_wires *wires, uint32_t fields, uint64_t address, const void *data, size_t size);

/* A clock that an island changes during the run, whether power is on or off. */
typedef struct weft_clock weft_clock;

/* In `wire`: says that the instance obeys such changes. NULL if its period is always weft_period(). */
WEFT_API const weft_clock *weft_clock_follow(weft_instance *instance);
/* The period at `time`, or 0 while the island is switched off. It holds until `*until`, or WEFT_NEVER. */
WEFT_API weft_time weft_clock_period(const weft_clock *clock, weft_time time, weft_time *until);

#endif
