/* One private instruction of decoded code on the core's own scoreboard, where no op is timed for that. */
#include "components/riscv/interpreter/handlers.h"
#include "components/riscv/marks.h"

static core_next access_data(core *self, const code_op *op)
{
    riscv_hart *hart = &self->hart;
    if (!threaded_access(op, self, hart->cycle))
        return NEXT_DECODED;
    const bool loads = self->issue.demand.traits & DEMAND_LOADS;
    ++*(loads ? &self->counts.private.loads : &self->counts.private.stores);
    hart->pc = (hart->pc + self->instruction.length) & hart->address_mask;
    hart->retired++;
    issue_end_access(self, &(riscv_access){.size = 1, .command = loads ? WEFT_READ : WEFT_WRITE}, hart->cycle++);
    return NEXT_UNKNOWN;
}

/* What the interpreter does must be private here too, or a stretch could not be run again. */
static bool may_trap(const core *self)
{
    const riscv_instruction *instruction = &self->instruction;
    if (self->issue.demand.unit == UNIT_SYSTEM && riscv_uses_only_flags(instruction->bits))
        return !floats_are_dirty(self);
    return self->issue.demand.unit == UNIT_SYSTEM || (instruction->floating && !floats_are_dirty(self)) ||
           (instruction->rounds && riscv_rounding(&self->hart, instruction->bits) > FPU_NEAREST_AWAY);
}

core_next threaded_step(core *self, const code_span *span, const code_op *op)
{
    /* This entry is of an instruction that straddles two lines. */
    if (op->operation == CODE_CROSS && fetch_open(self, self->hart.pc + 2) != (++op)->key)
        return NEXT_PLAIN;
    self->instruction = code_instruction_at(span, op->offset, self->hart.xlen);
    if (!issue_begin(self))
        return NEXT_UNKNOWN;
    const riscv_marks *marks = self->settings.marks;
    if (may_trap(self) || (marks && riscv_marks_want(marks, &self->instruction, span->base + op->offset)))
        return NEXT_DECODED;
    if (self->issue.demand.unit == UNIT_MEMORY)
        return access_data(self, op);
    riscv_access unused;
    issue_end(self, riscv_execute(&self->hart, &self->instruction, &unused) == RISCV_JUMPED);
    return NEXT_UNKNOWN;
}

/* Only an event can add a store, so a fence that finds none under way finds none when it is run again. */
static bool is_drained(const core *self)
{
    if (self->coherent)
        return !self->misses.stores_open && self->misses.stores_done <= self->hart.cycle;
    return !self->buffer.busy && !(self->settings.flush_on_fence && self->holds_incoherent);
}

core_next threaded_pass(core *self)
{
    riscv_hart *hart = &self->hart;
    const riscv_instruction *instruction = &self->instruction;
    const riscv_marks *marks = self->settings.marks;
    const bool fences = instruction->operation == RISCV_FENCE;
    const bool passes = fences ? is_drained(self)
                               : instruction->operation == RISCV_WFI && hart->has_supervisor &&
                                     hart->mode == RISCV_MACHINE && core_first_high(self, hart->mie) <= hart->cycle;
    if (!passes || (marks && riscv_marks_want(marks, instruction, hart->pc)))
        return NEXT_DECODED;
    if (self->pipelined && !issue_begin(self))
        return NEXT_UNKNOWN;
    hart->pc = (hart->pc + instruction->length) & hart->address_mask;
    hart->retired++;
    if (fences)
        hart->cycle++;
    else
        issue_end(self, false);
    return NEXT_UNKNOWN;
}
