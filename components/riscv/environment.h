/* What a hart's state means in terms of the program that it runs. */
#ifndef WEFT_RISCV_ENVIRONMENT_H
#define WEFT_RISCV_ENVIRONMENT_H

#include "components/riscv/isa/hart.h"

static inline bool riscv_is_tohost(const weft_image *image, uint64_t address)
{
    return address >= image->tohost && address - image->tohost < sizeof(uint64_t);
}

/* These offer the instruction at `pc` to the program's environment: after RISCV_BREAKS or RISCV_CALLS, and for a store
 * to `tohost`. */
weft_call_step riscv_call(const riscv_hart *hart, weft_guest *guest, riscv_effect effect, weft_time now);
weft_call_step riscv_call_by_store(const riscv_hart *hart, weft_guest *guest, const riscv_access *access,
                                   weft_time now);
/* After RISCV_BREAKS or RISCV_CALLS, if the environment passes. */
riscv_effect riscv_trap_call(riscv_hart *hart, riscv_effect effect);
/* After RISCV_STUCK: ends the run with the trap's cause, pc and symbol. */
void riscv_report_stuck(const riscv_hart *hart, const weft_image *image, weft_process *process, weft_time time);

#endif
