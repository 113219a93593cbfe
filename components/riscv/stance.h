/* A hart in a checkpoint, whichever model runs it. It stands between two instructions. */
#ifndef WEFT_RISCV_STANCE_H
#define WEFT_RISCV_STANCE_H

#include "components/riscv/isa/hart.h"

/* What the models keep beside the riscv_hart, each in its own way. */
typedef struct riscv_stance {
    weft_time time; /* of its next instruction; not before the checkpoint's */
    uint64_t cycle; /* the count of its clock then */
    weft_time high_from[RISCV_INPUTS];
    bool sleeps, halted;
    bool summoned; /* its environment is to have it first */
} riscv_stance;

/* Opens the hart's section. False if it was refused. */
bool stance_visit(riscv_stance *self, riscv_hart *hart, weft_irq_inputs *timer, weft_state *state);
/* After restoring: the count of this platform's clock at the stance's time is `cycle`. */
void stance_resume(const riscv_stance *self, riscv_hart *hart, uint64_t cycle);

#endif
