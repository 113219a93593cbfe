/* The pipeline's rules, worked out when decoding. Each op is timed for one scoreboard, which its note holds: at first
 * the one that the instructions before it leave. Where a jump arrives with another, the rest of the target's line is
 * copied and timed for that, and the jump is linked to the copy. So a run of the interpreter keeps no scoreboard at
 * all. The twin is issue.c. */
#ifndef WEFT_RISCV_PIPELINE_PLAN_H
#define WEFT_RISCV_PIPELINE_PLAN_H

#include "components/riscv/interpreter/code.h"
#include "components/riscv/pipeline/board.h"

struct code_note {
    pipeline_board board;
    pipeline_demand demand;
    uint8_t wait;  /* the cycles of the op's tally that come before it starts */
    bool settles;  /* a wrong guess leaves no result on the board */
    bool careful;  /* it is to become CODE_CAREFUL */
    uint32_t next; /* the number of another copy of the op, or 0 */
};

/* The ops up to `last` have their notes' demands, and direct jumps are linked. Times them, and adds copies. Returns the
 * number of the last op then. */
uint32_t plan_span(code_span *span, uint32_t last, const riscv_settings *settings);
/* The copy of an op that is timed for this board, or NULL. */
const code_op *plan_find(const code_span *span, const code_op *op, const pipeline_board *board);

static inline code_note *plan_note(const code_span *span, const code_op *op)
{
    return &span->notes[op - span->ops];
}

#endif
