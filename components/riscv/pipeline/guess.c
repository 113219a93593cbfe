/* The threaded interpreter's branches and jumps under a dynamic predictor, where that has something to learn. Their
 * tallies and links are those of a right guess. Remembered branches, calls and returns are done here, with no call that
 * would need a frame; the twin is predictor_resolve(), which does all the rest. */
#include "components/riscv/interpreter/handlers.h"
#include "components/riscv/pipeline/plan.h"

INLINE void pass_by(const code_op *op, CONTEXT)
{
    go_on(op + 1, PASS);
}

INLINE void recover(const code_op *op, CONTEXT, bool jumps, uint64_t next)
{
    self->counts.private.mispredictions++;
    land(next, self, tally + self->threaded.wrong[jumps] - op[1].rest, log, fronts, front_mask);
}

/* Goes on at `next`, or with `foreseen` if the guess is right. */
INLINE void resolve(const code_op *op, CONTEXT, bool taken, uint64_t next, code_handler *foreseen)
{
    const code_note *note = plan_note(self->threaded.span, op);
    if (log >= self->log.end || !note->settles) {
        threaded_leave_carefully(op, PASS);
        return;
    }
    self->log.next = log;
    const bool wrong =
        predictor_resolve(&self->predictor, &note->demand, pc_of(op, self), taken, (uint32_t)next, &self->log);
    const bool jumps = note->demand.unit != UNIT_BRANCH;
    log = self->log.next;
    if (wrong && jumps)
        REGISTER(op->rd) = self->threaded.link_base + op[1].offset;
    if (wrong)
        recover(op, PASS, jumps, next);
    else
        foreseen(op, PASS);
}

INLINE uint64_t address_at(const code_op *op, const core *self)
{
    return self->threaded.span->base + op->offset;
}

#define RESOLVE(name, taken, next, foreseen)                                                                           \
    static __attribute__((noinline)) void resolve_##name(const code_op *op, CONTEXT)                                   \
    {                                                                                                                  \
        resolve(op, PASS, taken, next, foreseen);                                                                      \
    }
RESOLVE(straight, false, address_at(op + 1, self), pass_by)
RESOLVE(taken, true, address_at(linked_to(op), self), take)
RESOLVE(direct, true, address_at(linked_to(op), self), step_JAL)
RESOLVE(indirect, true, target_in_register(op, self), step_JALR)

INLINE undo_record *change(uint32_t *place, uint32_t value, undo_record *log)
{
    log = undo_save_at(log, place, sizeof *place);
    *place = value;
    return log;
}

/* The counter is not yet sure of this outcome, unless the branch is not its own. */
INLINE void learn(const code_op *op, CONTEXT, bool taken)
{
    predictor_counter *counter = counter_of(op, self);
    if (UNLIKELY(counter->jump != pc_of(op, self)) || UNLIKELY(log >= self->log.end) || UNLIKELY(!op->rd)) {
        (taken ? resolve_taken : resolve_straight)(op, PASS);
        return;
    }
    const bool guess = predictor_inclines(counter);
    log = change(&counter->doubt, taken ? counter->doubt - 1 : counter->doubt + 1, log);
    if (guess != taken)
        recover(op, PASS, false, address_at(taken ? linked_to(op) : op + 1, self));
    else if (taken)
        take(op, PASS);
    else
        pass_by(op, PASS);
}

void threaded_guess_straight(const code_op *op, CONTEXT)
{
    learn(op, PASS, false);
}

void threaded_guess_taken(const code_op *op, CONTEXT)
{
    learn(op, PASS, true);
}

INLINE bool may_use_stack(const code_op *op, const core *self, const undo_record *log)
{
    return self->predictor.return_count && log < self->log.end && predictor_recalls(&self->predictor, pc_of(op, self));
}

void threaded_guess_direct(const code_op *op, CONTEXT)
{
    pipeline_predictor *predictor = &self->predictor;
    if (UNLIKELY(!pipeline_is_link(op->rd) || !may_use_stack(op, self, log))) {
        resolve_direct(op, PASS);
        return;
    }
    log = change(&predictor->top, predictor_above(predictor), log);
    log = change(&predictor->returns[predictor->top], pc_of(op + 1, self), log);
    step_JAL(op, PASS);
}

void threaded_guess_indirect(const code_op *op, CONTEXT)
{
    pipeline_predictor *predictor = &self->predictor;
    if (UNLIKELY(op->rd != RISCV_SINK || !pipeline_is_link(op->rs1) || !may_use_stack(op, self, log) ||
                 predictor->returns[predictor->top] != (uint32_t)target_in_register(op, self))) {
        resolve_indirect(op, PASS);
        return;
    }
    log = change(&predictor->top, predictor_below(predictor), log);
    step_JALR(op, PASS);
}
