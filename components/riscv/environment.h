/* What a hart's state means in terms of the program that it runs. */
#ifndef WEFT_RISCV_ENVIRONMENT_H
#define WEFT_RISCV_ENVIRONMENT_H

#include "components/riscv/isa/hart.h"

/* Offers the instruction at `pc` to the program's environment. */
weft_call_step riscv_call(const riscv_hart *hart, weft_guest *guest, weft_call_cause cause, uint64_t value,
                          weft_time now);
weft_call_step riscv_call_by_store(const riscv_hart *hart, weft_guest *guest, const riscv_access *access,
                                   weft_time now);
/* After RISCV_BREAKS or RISCV_CALLS, if the environment passes. */
riscv_effect riscv_trap_call(riscv_hart *hart, riscv_effect effect);
/* After RISCV_STUCK: ends the run with the trap's cause, pc and symbol. */
void riscv_report_stuck(const riscv_hart *hart, const weft_image *image, weft_process *process, weft_time time);

#endif
