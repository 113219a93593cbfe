#include "engine/kernel/schedule/filler.h"
#include "engine/kernel/placement/sample.h"
#include "engine/kernel/run/profile.h"
#include "engine/kernel/schedule/unit.h"

/* The first slice is short, since other workers wait for it. */
enum { FIRST_PART = 4 };

weft_time weft_private_pause(const weft_process *process)
{
    const unit *home = process->unit;
    if (!home)
        return WEFT_NEVER;
    worker *owner = home->worker;
    if (UNLIKELY(owner->profiled))
        profile_begin_filler(owner);
    return owner->filler_slice && owner->filler_count < MOST_FILLERS ? home->now + owner->filler_slice / FIRST_PART
                                                                     : WEFT_NEVER;
}

void weft_extend_later(weft_process *process, weft_extender *extend)
{
    worker *owner = process->unit ? process->unit->worker : NULL;
    if (owner && owner->filler_count < MOST_FILLERS)
        owner->fillers[(owner->first_filler + owner->filler_count++) % MOST_FILLERS] = (filler){process, extend};
}

bool filler_run(worker *self)
{
    if (self->filler_count == 0)
        return false;
    const filler oldest = self->fillers[self->first_filler++ % MOST_FILLERS];
    self->filler_count--;
    unit *home = oldest.process->unit;
    if (home->runner || oldest.process->wake == WEFT_NEVER)
        return true;
    sample_draw(self);
    const uint64_t began = sample_begin(self);
    if (UNLIKELY(self->profiled)) {
        profile_begin_event(home);
        profile_begin_filler(self);
    }
    if (oldest.extend(oldest.process->state, oldest.process->wake + self->filler_slice))
        weft_extend_later(oldest.process, oldest.extend);
    if (UNLIKELY(self->profiled))
        profile_end_event(home, 0);
    sample_end(home, began);
    mintree_set(&home->cohort->due, home->index, unit_due(home));
    return true;
}
