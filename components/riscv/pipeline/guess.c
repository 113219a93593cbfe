/* The threaded interpreter's branches and jumps under a dynamic predictor, where that has something to learn. Their
 * tallies and links are those of a right guess. */
#include "components/riscv/interpreter/handlers.h"
#include "components/riscv/pipeline/plan.h"

/* Goes on at `next`, or with `foreseen` if the guess is right. */
INLINE void resolve(const code_op *op, CONTEXT, bool taken, uint64_t next, code_handler *foreseen)
{
    const threaded_state *state = &self->threaded;
    const code_note *note = plan_note(state->span, op);
    if (log >= self->log.end || !note->settles) {
        threaded_leave_carefully(op, PASS);
        return;
    }
    self->log.next = log;
    const bool wrong =
        predictor_resolve(&self->predictor, &note->demand, pc_of(op, self), taken, (uint32_t)next, &self->log);
    log = self->log.next;
    if (!wrong) {
        foreseen(op, PASS);
        return;
    }
    const bool jumps = note->demand.unit != UNIT_BRANCH;
    if (jumps)
        REGISTER(op->rd) = state->link_base + op[1].offset;
    self->counts.private.mispredictions++;
    land(next, self, tally + state->wrong[jumps] - op[1].rest, log, fronts, front_mask);
}

static void pass_by(const code_op *op, CONTEXT)
{
    op[1].handler(op + 1, PASS);
}

void threaded_guess_straight(const code_op *op, CONTEXT)
{
    resolve(op, PASS, false, self->threaded.span->base + op[1].offset, pass_by);
}

void threaded_guess_taken(const code_op *op, CONTEXT)
{
    resolve(op, PASS, true, self->threaded.span->base + linked_to(op)->offset, take);
}

void threaded_guess_direct(const code_op *op, CONTEXT)
{
    resolve(op, PASS, true, self->threaded.span->base + linked_to(op)->offset, step_JAL);
}

void threaded_guess_indirect(const code_op *op, CONTEXT)
{
    resolve(op, PASS, true, target_in_register(op, self), step_JALR);
}
