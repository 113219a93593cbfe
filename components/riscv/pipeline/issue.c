#include "components/riscv/timing/core.h"

pipeline_board *issue_board(core *self)
{
    core_pipeline *pipeline = &self->pipeline;
    board_age(&pipeline->board, self->hart.cycle - pipeline->cycle);
    pipeline->cycle = self->hart.cycle;
    return &pipeline->board;
}

static void describe(core *self)
{
    const pipeline_rules *rules = &self->settings.rules;
    core_issue *issue = &self->issue;
    pipeline_find_demand(rules, &self->instruction, &issue->demand);
    issue->pc = self->hart.pc;
    issue->cycles = issue->demand.cycles + pipeline_operand_cycles(rules, &self->instruction, &self->hart);
}

bool issue_begin(core *self)
{
    core_issue *issue = &self->issue;
    describe(self);
    const board_delay delay = board_ask(issue_board(self), &self->settings.rules, &issue->demand, issue->pc);
    issue->pairs = delay.pairs;
    self->hart.cycle += delay.cycles;
    self->counts.private.branch_stalls += delay.fetch;
    self->counts.private.dependency_stalls += (uint64_t)(delay.cycles - delay.fetch);
    return delay.cycles == 0;
}

/* The second of a pair gives its first cycle back. */
static void record(core *self, bool paired)
{
    self->hart.cycle -= paired;
    self->counts.private.paired += paired;
    board_record(issue_board(self), &self->settings.rules, &self->issue.demand, self->issue.pc, paired);
}

void issue_end(core *self, bool jumped)
{
    const pipeline_rules *rules = &self->settings.rules;
    const core_issue *issue = &self->issue;
    if (!self->pipelined)
        describe(self);
    self->hart.cycle += issue->cycles;
    self->counts.private.execute_stalls += issue->cycles - 1;
    if (self->pipelined)
        record(self, issue->pairs);
    if (!jumped && issue->demand.unit != UNIT_BRANCH)
        return;
    const bool wrong = rules->predictor == PREDICT_DYNAMIC && pipeline_steers(&issue->demand) &&
                       predictor_resolve(&self->predictor, &issue->demand, (uint32_t)issue->pc, jumped,
                                         (uint32_t)self->hart.pc, &self->log);
    const uint32_t penalty = pipeline_penalty(rules, &issue->demand, jumped, wrong);
    self->hart.cycle += penalty;
    self->counts.private.branch_stalls += penalty;
    self->counts.private.mispredictions += wrong;
    if (rules->straddle_penalty && (jumped || wrong))
        board_land(issue_board(self), rules, self->hart.pc);
}

void issue_end_access(core *self, const riscv_access *access, uint64_t began)
{
    const bool paired = self->issue.pairs && self->hart.cycle == began + 1;
    const uint32_t more = pipeline_access_cycles(&self->settings.rules, access, self->hart.xlen, self->dcache.line);
    self->hart.cycle += more;
    self->counts.private.access_stalls += more;
    record(self, paired);
}
