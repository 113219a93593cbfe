/* The core's three interrupt lines. Each is known as the cycle from which it is high. */
#include "components/riscv/timing/core.h"

static uint32_t number_of(size_t line)
{
    return RISCV_SOFTWARE_INTERRUPT + 4 * (uint32_t)line;
}

static void hear(void *context, uint32_t index, weft_time high_from, weft_time now)
{
    core_line *line = context;
    core *self = line->owner;
    const size_t which = (size_t)(line - self->lines);
    (void)index;
    if (line->high_from <= now && high_from <= now)
        return;
    line->high_from = high_from;
    self->high_from[which] = high_from >= WEFT_NEVER ? CYCLE_NEVER : core_cycle(self, high_from);
    if (riscv_interrupt_mask(&self->hart) >> number_of(which) & 1 && self->high_from[which] <= self->hart.cycle)
        core_catch_up(self);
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
    return true;
}

void core_sense(core *self)
{
    self->hart.now = core_now(self);
    self->hart.lines = 0;
    for (size_t line = 0; line < CORE_LINES; line++)
        self->hart.lines |= (uint32_t)(self->high_from[line] <= self->hart.cycle) << number_of(line);
}

void core_take_interrupt(core *self)
{
    core_sense(self);
    const riscv_effect effect = riscv_take_interrupt(&self->hart);
    const uint64_t number = self->hart.mcause & 15;
    if (self->interrupt_probe)
        weft_record(self->interrupt_probe, &(weft_sample){.time = self->hart.now,
                                                          .start = self->lines[number / 4].high_from,
                                                          .index = self->counts.interrupts,
                                                          .value = number});
    self->counts.interrupts++;
    core_trapped(self, effect);
}
