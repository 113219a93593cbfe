/* What the model layer needs to carry a run's state over into another. */
#include "engine/kernel/run/rest.h"

#include <string.h>

kernel_cuts *kernel_cuts_of(kernel *self)
{
    return &self->settings.cuts;
}

void kernel_end_at_cut(kernel *self, weft_time time)
{
    kernel_stop_at_cut(self, time);
    self->settings.options.until = time;
}

const weft_process *kernel_restless(const kernel *self)
{
    for (size_t i = 0; i < self->process_count; i++)
        if (self->processes[i]->wake < WEFT_NEVER && !self->processes[i]->is_timer &&
            !self->processes[i]->behaviour->tiling)
            return self->processes[i];
    return self->addressee;
}

void kernel_note_pending(kernel *self, stream pending)
{
    self->addressee = NULL;
    for (const record *next; !self->addressee && (next = stream_next(&pending));) {
        const weft_link *link = origin_link(self, next->origin);
        if (!self->processes[link->from]->behaviour->tiling && !self->processes[link->to]->behaviour->tiling)
            self->addressee = self->processes[link->to];
    }
}

void kernel_mark_timer(weft_process *process)
{
    process->is_timer = true;
}

weft_time kernel_wake_of(const weft_process *process)
{
    return process->wake;
}

void kernel_preset_wake(weft_process *process, weft_time time)
{
    process->wake = process->behaviour->wake ? weft_min(time, WEFT_NEVER) : WEFT_NEVER;
}

void kernel_set_verdict(kernel *self, const char *text)
{
    free(self->verdict);
    self->verdict = text ? strdup(text) : NULL;
}
