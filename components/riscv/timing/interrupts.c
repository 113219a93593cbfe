/* The core's interrupt lines. Each is known as the cycle from which it is high. */
#include "components/riscv/timing/core.h"

static void hear(void *context, uint32_t index, weft_time high_from, weft_time now)
{
    core_line *line = context;
    core *self = line->owner;
    const uint32_t which = (uint32_t)(line - self->lines);
    (void)index;
    if (line->high_from <= now && high_from <= now)
        return;
    /* The stretch may have passed a `wfi` because the line was high. */
    if (self->hart.has_supervisor && self->hart.mie >> riscv_input_number(which) & 1 &&
        self->high_from[which] <= self->hart.cycle)
        core_catch_up(self);
    line->high_from = high_from;
    self->high_from[which] = high_from >= WEFT_NEVER ? CYCLE_NEVER : core_cycle(self, high_from);
    if (riscv_interrupt_mask(&self->hart) >> riscv_input_number(which) & 1 &&
        self->high_from[which] <= self->hart.cycle)
        core_catch_up(self);
    if (self->wait == WAIT_INTERRUPT)
        core_schedule(self);
}

static void follow_counter(void *context, weft_time now)
{
    core *self = ((core_line *)context)->owner;
    if (self->hart.has_supervisor)
        core_catch_up(self);
    self->hart.now = now;
    riscv_review_timer(&self->hart);
    if (self->wait == WAIT_INTERRUPT)
        core_schedule(self);
}

bool core_create_lines(core *self)
{
    for (size_t which = 0; which < CORE_LINES; which++) {
        core_line *line = &self->lines[which];
        *line = (core_line){.owner = self, .high_from = WEFT_NEVER};
        self->high_from[which] = CYCLE_NEVER;
        line->input = weft_irq_inputs_create(self->instance, self->process, 1, hear, line);
        if (!line->input)
            return false;
    }
    weft_irq_follow_offsets(self->lines[RISCV_TIMER_INPUT].input, follow_counter);
    return true;
}

void core_sense(core *self)
{
    self->hart.now = core_now(self);
    self->hart.lines = 0;
    for (uint32_t line = 0; line < CORE_LINES; line++)
        self->hart.lines |= (uint32_t)(self->high_from[line] <= self->hart.cycle) << riscv_input_number(line);
}

void core_take_interrupt(core *self)
{
    core_sense(self);
    uint32_t number;
    const riscv_effect effect = riscv_take_interrupt(&self->hart, &number);
    weft_time rose = 1U << number == RISCV_STIP ? self->hart.timer_due : WEFT_NEVER;
    for (uint32_t line = 0; line < CORE_LINES; line++)
        rose = riscv_input_number(line) == number ? self->lines[line].high_from : rose;
    if (self->interrupt_probe)
        weft_record(self->interrupt_probe, &(weft_sample){.time = self->hart.now,
                                                          .start = weft_min(rose, self->hart.now),
                                                          .index = self->counts.interrupts,
                                                          .value = number});
    self->counts.interrupts++;
    core_trapped(self, effect);
}
