#include "components/riscv/pipeline/plan.h"

/* A search among an op's copies stays short. */
enum { MOST_COPIES = 8 };

typedef struct planner {
    code_span *span;
    const pipeline_rules *rules;
    uint32_t count_bits;
    code_op *end, *limit;
} planner;

const code_op *plan_find(const code_span *span, const code_op *op, const pipeline_board *board)
{
    for (uint32_t number = (uint32_t)(op - span->ops); number; number = span->notes[number].next)
        if (board_equals(&span->notes[number].board, board))
            return &span->ops[number];
    return NULL;
}

static pipeline_board landing_at(const planner *self, uint32_t offset)
{
    pipeline_board board = {0};
    board_land(&board, self->rules, self->span->base + offset);
    return board;
}

/* Moves the board to the end of the op's own cycles. */
static board_delay pass(const planner *self, const code_op *op, pipeline_board *board)
{
    const pipeline_demand *demand = &plan_note(self->span, op)->demand;
    const uint64_t pc = self->span->base + op->offset;
    const board_delay delay = board_ask(board, self->rules, demand, pc);
    board_age(board, (uint64_t)delay.cycles + demand->cycles - delay.pairs);
    board_record(board, self->rules, demand, pc, delay.pairs);
    return delay;
}

/* Gives the op its note and its own tally, and moves the board on to the op after it. */
static void time_op(const planner *self, code_op *op, pipeline_board *board)
{
    code_note *note = plan_note(self->span, op);
    const pipeline_demand *demand = &note->demand;
    note->board = *board;
    if (demand->length == 0)
        return;
    const board_delay delay = pass(self, op, board);
    const uint32_t penalty = pipeline_penalty(self->rules, demand, pipeline_always_jumps(demand), false);
    note->wait = delay.cycles;
    op->rest = code_own_tally(demand, penalty, self->count_bits) +
               tally_of(TALLY_BRANCH_STALLS, delay.fetch, self->count_bits) +
               tally_of(TALLY_WAITS, (uint64_t)(delay.cycles - delay.fetch), self->count_bits) +
               tally_of_cycles((uint64_t)delay.cycles - delay.pairs);
    board_age(board, penalty);
    if (pipeline_always_jumps(demand))
        *board = landing_at(self, op->offset + demand->length);
}

static bool ends_copy(const planner *self, const code_op *op)
{
    return op->operation == CODE_LEAVE || pipeline_always_jumps(&plan_note(self->span, op)->demand);
}

static bool may_copy(const planner *self, const code_op *op)
{
    uint32_t copies = 0;
    for (uint32_t number = plan_note(self->span, op)->next; number; number = self->span->notes[number].next)
        copies++;
    /* A line's instructions, an op before them and one after. */
    return copies < MOST_COPIES && self->limit - self->end > RISCV_LINE_LIMIT / 2 + 2;
}

static code_op *target_of(code_op *op)
{
    return (code_op *)((char *)op + op->immediate);
}

static void aim(code_op *op, const code_op *target)
{
    op->immediate = (int32_t)((const char *)target - (const char *)op);
}

static void copy_op(planner *self, code_op *original, pipeline_board *board)
{
    code_op *op = self->end++;
    code_note *first = plan_note(self->span, original), *note = plan_note(self->span, op);
    *op = *original;
    *note = *first;
    first->next = (uint32_t)(op - self->span->ops);
    if (op->operation != CODE_LEAVE && pipeline_steers(&note->demand) && note->demand.unit != UNIT_INDIRECT)
        aim(op, &self->span->ops[self->span->entries[target_of(original)->offset / 2]]);
    time_op(self, op, board);
}

/* The op to enter at with this board; NULL if there is none, and no room for one. */
static const code_op *version(planner *self, code_op *original, pipeline_board board)
{
    const code_op *found = plan_find(self->span, original, &board);
    if (found || !may_copy(self, original))
        return found;
    found = self->end;
    do
        copy_op(self, original, &board);
    while (!ends_copy(self, original++) && original->operation != CODE_CROSS);
    code_op *closing = self->end++;
    *closing = (code_op){.operation = CODE_LEAVE,
                         .offset = original[-1].offset + plan_note(self->span, original - 1)->demand.length};
    *plan_note(self->span, closing) = (code_note){.board = board};
    if (!ends_copy(self, original - 1)) {
        closing->operation = CODE_JOIN;
        aim(closing, original + 1);
    }
    return found;
}

static void add_landing(planner *self, uint32_t offset)
{
    code_span *span = self->span;
    if (offset >= span->size || !span->entries[offset / 2])
        return;
    const code_op *op = version(self, &span->ops[span->entries[offset / 2]], landing_at(self, offset));
    span->landings[offset / 2] = op ? (uint32_t)(op - span->ops) : 0;
}

static bool relink(planner *self, code_op *op, const pipeline_board *board)
{
    const code_op *target = version(self, target_of(op), *board);
    if (target)
        aim(op, target);
    return target;
}

static bool plan_jump(planner *self, code_op *op)
{
    code_note *note = plan_note(self->span, op);
    const pipeline_demand *demand = &note->demand;
    pipeline_board board = note->board;
    pass(self, op, &board);
    if (self->rules->predictor == PREDICT_DYNAMIC) {
        pipeline_board after = board;
        board_age(&after, self->rules->mispredict_penalty);
        note->settles = board_equals(&after, &(pipeline_board){0});
        if (demand->unit == UNIT_BRANCH) {
            op->rd = note->settles;
            add_landing(self, op->offset + demand->length);
        }
        if (demand->unit != UNIT_INDIRECT)
            add_landing(self, target_of(op)->offset);
    }
    board_age(&board, pipeline_penalty(self->rules, demand, true, false));
    if (demand->unit == UNIT_INDIRECT)
        return board_equals(&board, &(pipeline_board){0});
    board_land(&board, self->rules, self->span->base + target_of(op)->offset);
    return relink(self, op, &board);
}

/* Whether the interpreter can run the op on its tally. With dual issue, what a tally leaves unexplained are the pairs,
 * so it cannot be long operations too. */
static bool plan_op(planner *self, code_op *op)
{
    const code_note *note = plan_note(self->span, op);
    if (op->operation == CODE_JOIN)
        return relink(self, op, &note->board);
    if (op->operation == CODE_LEAVE)
        return true;
    if (pipeline_steers(&note->demand))
        return plan_jump(self, op);
    if (note->demand.unit == UNIT_DIVIDE && self->rules->divide_early_out)
        return false;
    return self->rules->issue_width == 1 || note->demand.cycles <= 1 || note->demand.unit == UNIT_MEMORY;
}

uint32_t plan_span(code_span *span, uint32_t last, const riscv_settings *settings)
{
    planner self = {.span = span,
                    .rules = &settings->rules,
                    .count_bits = tally_count_bits(settings),
                    .end = &span->ops[last + 1],
                    .limit = &span->ops[code_op_limit(span->size, settings)]};
    pipeline_board board = landing_at(&self, 0);
    for (code_op *op = &span->ops[1]; op < self.end; op++)
        time_op(&self, op, &board);
    for (uint32_t half = 0; half < (span->size + 1) / 2; half++) {
        const uint32_t number = span->entries[half];
        board = landing_at(&self, 2 * half);
        span->landings[half] = number && board_equals(&span->notes[number].board, &board) ? number : 0;
    }
    for (code_op *op = &span->ops[1]; op < self.end; op++)
        plan_note(span, op)->careful = !plan_op(&self, op);
    /* Only now, since copies are made of the ops as they were decoded. */
    for (code_op *op = &span->ops[1]; op < self.end; op++)
        if (plan_note(span, op)->careful)
            op->operation = CODE_CAREFUL;
    return (uint32_t)(self.end - span->ops - 1);
}
