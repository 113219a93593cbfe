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

static bool may_trap(const core *self)
{
    const riscv_instruction *instruction = &self->instruction;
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
