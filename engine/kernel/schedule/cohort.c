#include "engine/kernel/schedule/cohort.h"
#include "engine/kernel/placement/sample.h"
#include "engine/kernel/run/profile.h"
#include "engine/kernel/schedule/tile.h"

static weft_time pending_below(const cohort *self, uint32_t level, size_t first)
{
    weft_time pending = WEFT_NEVER;
    for (unsigned due = node_due(&self->running.level[level][first], WEFT_NEVER); due; due &= due - 1) {
        const size_t child = first + (size_t)__builtin_ctz(due);
        if (level) {
            pending = weft_min(pending, pending_below(self, level - 1, child * FAN));
        } else {
            const unit *held = &self->units[child];
            pending = weft_min(pending, weft_min(inbox_next(&held->inbox), held->wake));
        }
    }
    return pending;
}

weft_time cohort_pending(const cohort *self)
{
    return weft_min(cohort_next(self), pending_below(self, self->running.height - 1, 0));
}

void cohort_slice(cohort *self, weft_time slice)
{
    unit *behind = &self->units[mintree_first(&self->running)];
    sample_draw(behind->worker);
    const uint64_t began = sample_begin(behind->worker);
    unit_advance(behind, behind->now + slice);
    sample_end(behind, began);
    self->paused -= !behind->runner;
    unit_refresh(behind);
}

static bool start_members(const unit *self)
{
    for (uint32_t i = 0; i < self->member_count; i++) {
        const weft_process *member = self->members[i];
        if (self->worker->profiled)
            profile_begin_event(self);
        if (member->behaviour->start && !member->behaviour->start(member->state))
            return kernel_fail(member->kernel, "%s could not start", member->name);
    }
    return true;
}

bool cohort_open(cohort *self, weft_time now, bool first)
{
    for (unit *u = self->units; u < self->units + self->unit_count; u++) {
        if ((first && !start_members(u)) || (u->tiled && !tile_fuse(u)))
            return false;
        u->wake = u->tiled ? now : u->wake;
        unit_refresh(u);
    }
    return true;
}

void cohort_close(cohort *self, bool complete)
{
    for (unit *u = self->units; u < self->units + self->unit_count; u++) {
        while (complete && u->runner)
            unit_advance(u, WEFT_NEVER);
        if (u->tile)
            tile_split(u);
    }
}
