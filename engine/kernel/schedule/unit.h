/* Running one unit: its packets, wake-ups and stretches, in time order. In plain terms, take the earliest event
 * and handle it; here all that is safe is handled in one visit. Its twin is tests/engine/kernel/toy_sequential.c. */
#ifndef WEFT_KERNEL_SCHEDULE_UNIT_H
#define WEFT_KERNEL_SCHEDULE_UNIT_H

#include "engine/kernel/layout/layout.h"

/* Its key in the cohort's `due` tree. Packets wait while it is in a stretch. */
static inline weft_time unit_due(const unit *self)
{
    return self->runner ? WEFT_NEVER : weft_min(inbox_next(&self->inbox), self->wake);
}

/* Queues a packet on its destination's worker. Returns the words to fill. */
static inline uint64_t *unit_accept(unit *self, uint64_t origin, weft_time time, size_t size)
{
    worker *owner = self->worker;
    packet *added = pool_take(&owner->pool, size);
    if (LIKELY(added)) {
        *added = (packet){.origin = origin, .serial = owner->serial++ & 0x7fffffffffff, .size = size & 0x1ffff};
        if (LIKELY(inbox_push(&self->inbox, (arrival){time, added}))) {
            if (!self->runner)
                mintree_lower(&self->cohort->due, self->index, time);
            return added->words;
        }
    }
    kernel_out_of_memory(owner->kernel);
    return owner->scratch;
}

static inline void unit_accept_record(const weft_link *link, const record *sent)
{
    uint64_t *words = unit_accept(link->destination, sent->origin, sent->time, sent->size);
    for (size_t i = 0; i * sizeof *words < sent->size; i++)
        words[i] = sent->words[i];
}

/* The earliest of its members' wake-ups. */
weft_time unit_next_wake(const unit *self);
/* Hands the first packet of its inbox, which is for `time`, to the receiver. */
void unit_deliver(unit *self, weft_time time);
/* Takes a stretch up to about `limit`. */
void unit_advance(unit *self, weft_time limit);
/* Visits, in one pass, the cohort's units that have something before `bound`. */
void units_run(cohort *owner, weft_time bound);
/* Brings all the cohort's trees up to date with a unit that was run outside units_run(). */
void unit_refresh(unit *self);
/* Fails the run over a packet that came after its time. */
void unit_late_packet(const weft_link *link, weft_time time, weft_time reached);

#endif
