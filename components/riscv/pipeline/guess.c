/* The threaded interpreter's branches and jumps under a dynamic predictor, where that has something to learn. Their
 * tallies and links are those of a right guess. */
#include "components/riscv/interpreter/handlers.h"
#include "components/riscv/pipeline/plan.h"

/* Goes on at `next`, or with `foreseen` if the guess is right. */
INLINE void resolve(const code_op *op, CONTEXT, bool jumps, bool taken, uint64_t next, code_handler *foreseen)
{
    const threaded_state *state = &self->threaded;
    if (UNLIKELY(log >= self->log.end) || UNLIKELY(!plan_note(state->span, op)->settles)) {
        threaded_leave_carefully(op, PASS);
        return;
    }
    const uint32_t pc = pc_of(op, self);
    self->log.next = log;
    const bool wrong = jumps ? predictor_resolve(&self->predictor, &plan_note(state->span, op)->demand, pc, true,
                                                 (uint32_t)next, &self->log)
                             : predictor_resolve_branch(&self->predictor, pc, taken, &self->log);
    log = self->log.next;
    if (!wrong) {
        foreseen(op, PASS);
        return;
    }
    if (jumps)
        REGISTER(op->rd) = state->link_base + op[1].offset;
    self->counts.private.mispredictions++;
    land(next, self, tally + state->wrong[jumps] - op[1].rest, log, fronts, front_mask);
}

INLINE void pass_by(const code_op *op, CONTEXT)
{
    go_on(op + 1, PASS);
}

void threaded_guess_straight(const code_op *op, CONTEXT)
{
    resolve(op, PASS, false, false, self->threaded.span->base + op[1].offset, pass_by);
}

void threaded_guess_taken(const code_op *op, CONTEXT)
{
    resolve(op, PASS, false, true, self->threaded.span->base + linked_to(op)->offset, take);
}

void threaded_guess_direct(const code_op *op, CONTEXT)
{
    resolve(op, PASS, true, true, self->threaded.span->base + linked_to(op)->offset, step_JAL);
}

void threaded_guess_indirect(const code_op *op, CONTEXT)
{
    resolve(op, PASS, true, true, target_in_register(op, self), step_JALR);
}
