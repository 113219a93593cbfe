/* Where the host's time went, and what bounds the speed-up. None of it is measured unless it is asked for. */
#ifndef WEFT_KERNEL_RUN_PROFILE_H
#define WEFT_KERNEL_RUN_PROFILE_H

#include "engine/kernel/layout/layout.h"

/* The critical path is the longest chain of host time through events, each of which follows the one
 * before it in its process, or the one that sent its packet. Packets carry their path in an extra word. */
static inline uint64_t profile_path_now(const unit *self)
{
    return self->path + (host_nanoseconds() - self->worker->event_began) / (self->tiled ? self->member_count : 1);
}

static inline void profile_begin_event(const unit *self)
{
    self->worker->event_began = host_nanoseconds();
}

/* A tile's time is shared evenly between its members, which could each have a worker. */
static inline void profile_end_event(unit *self)
{
    const uint64_t took = host_nanoseconds() - self->worker->event_began;
    self->worker->tally.work_ns += took;
    self->path += took / (self->tiled ? self->member_count : 1);
}

/* Notes which channel a worker that is about to idle waits for. */
void profile_blame(worker *self);
/* Adds a layout that has run, for `wall_ns`, to the kernel's profile. */
void profile_add_layout(kernel *owner, const layout *workers, uint64_t wall_ns);
/* Brings in the other ranks, and puts the worst links first. */
void profile_merge_ranks(kernel *owner);

#endif
