/* Where the host's time went, and what bounds the speed-up. None of it is measured unless it is asked for. */
#ifndef WEFT_KERNEL_RUN_PROFILE_H
#define WEFT_KERNEL_RUN_PROFILE_H

#include "engine/kernel/layout/layout.h"
#include "engine/kernel/run/trail.h"

/* The critical path is the longest chain of host time through events, each of which follows the one
 * before it in its process, or the one that sent its packet. Packets carry their path in an extra word. */
uint64_t profile_path_now(const unit *self);
void profile_begin_event(const unit *self);
/* The event handles a packet that came with this path. */
void profile_receive(unit *self, uint64_t origin, uint64_t path);
/* The rest of the event is provisional work. */
void profile_begin_filler(worker *self);
/* `until` is how far a tile's step went, and 0 after any other event. */
void profile_end_event(unit *self, weft_time until);

/* Notes which channel a worker that is about to idle waits for. */
void profile_blame(worker *self);
/* Adds a layout that has run, for `wall_ns`, to the kernel's profile. */
void profile_add_layout(kernel *owner, const layout *workers, uint64_t wall_ns);
/* Brings in the other ranks, puts the worst links first, and makes the projection from this rank's trails. */
void profile_project(kernel *owner, trail *trails, uint32_t count, uint64_t handoff_ns);

#endif
