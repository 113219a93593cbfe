/* The threaded interpreter: runs decoded code for as long as it hits in both caches and needs nothing else. */
#ifndef WEFT_RISCV_INTERPRETER_THREADED_H
#define WEFT_RISCV_INTERPRETER_THREADED_H

#include "components/riscv/interpreter/code.h"

/* What is known of the instruction at a hart's pc. */
typedef enum core_next {
    NEXT_UNKNOWN,
    NEXT_PLAIN,   /* the interpreter cannot do it */
    NEXT_DECODED, /* likewise; it has been fetched, and is the core's `instruction` */
} core_next;

/* The handlers' own part of a core. Cycles count from the start of the run. */
typedef struct threaded_state {
    uint64_t tag_masks[4]; /* by the logarithm of an access's size: what must equal the line's tag */
    uint64_t line_scale;   /* an address times this, over RISCV_LINE_LIMIT, falls in its front, within a mask */
    uint64_t key_mask;
    code_tally taken[2]; /* what taking a branch adds, forwards and backwards */
    code_tally start;
    uint64_t stop, pause;
    uint64_t slack; /* how long before its stop the run may end */
    const code_span *span;
    uint64_t link_base; /* the span's base as a register holds it */
    uint32_t quick;     /* CODE_QUICK while the hart is ready for that, or else 0 */
    uint32_t run_limit, longest_stop;
    bool decoded, missed;
    bool careful;        /* the next instruction is for threaded_step() */
    const code_op *left; /* where the run ended; NULL if in a jump */
    code_tally wrong[2]; /* what a wrong guess adds, for a branch and for a jump */
} threaded_state;

/* For an op, given the operation of the one after it. */
code_handler *threaded_handler(uint32_t operation, uint32_t next);
/* Once the caches exist. */
void threaded_prepare(core *self);
/* Runs from the hart's pc, in `span`. It starts no instruction from the cycle `stop` on, which is ahead, and may return
 * sooner. */
core_next threaded_run(core *self, const code_span *span, uint64_t stop);

#endif
