/* The pipeline's rules as the fast model applies them, one instruction at a time. The threaded interpreter has most of
 * this worked out ahead (plan.c), and comes here for the rest. */
#ifndef WEFT_RISCV_PIPELINE_ISSUE_H
#define WEFT_RISCV_PIPELINE_ISSUE_H

#include "components/riscv/pipeline/board.h"

typedef struct core core;

typedef struct core_pipeline {
    pipeline_board board;
    uint64_t cycle; /* to which the board is relative */
} core_pipeline;

/* The instruction under way. */
typedef struct core_issue {
    pipeline_demand demand;
    bool pairs;
    uint32_t cycles;
    uint64_t pc;
} core_issue;

/* For the core's `instruction`. False if it had to wait, and is to start afresh now that the wait is over. A core
 * that is not pipelined may leave this out. */
bool issue_begin(core *self);
/* After RISCV_STEPPED or RISCV_JUMPED: takes the instruction's cycles. */
void issue_end(core *self, bool jumped);
/* After the last step of an access, whose first began in the cycle `began`. */
void issue_end_access(core *self, const riscv_access *access, uint64_t began);
/* The board as of the hart's cycle. */
pipeline_board *issue_board(core *self);

#endif
