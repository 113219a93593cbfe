/* The projection: a run's trail, replayed on another number of workers with the placement that they would have.
 *
 * Workers advance in turns of half their window. A turn lasts as long as its busiest worker, with the packets that
 * cross to and from it, and then a hand-off. Provisional work fills the waits, so it counts only in each one's total.
 */
#ifndef WEFT_KERNEL_RUN_REPLAY_H
#define WEFT_KERNEL_RUN_REPLAY_H

#include "engine/kernel/run/trail.h"

/* Puts the trail in order, and weighs the processes by it. */
void replay_prepare(const kernel *owner, trail *recorded);
/* The speed-up over one worker, or 0 when out of memory. `event_ns` is the kernel's own time for an event. */
double replay_speedup(const kernel *owner, const trail *recorded, uint32_t workers, double event_ns, double handoff_ns);

#endif
