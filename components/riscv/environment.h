/* What a hart's state means in terms of the program that it runs. */
#ifndef WEFT_RISCV_ENVIRONMENT_H
#define WEFT_RISCV_ENVIRONMENT_H

#include "components/program/program.h"
#include "components/riscv/isa/hart.h"

/* After RISCV_BREAKS: whether the program's file holds a host call at `pc`, and the port serves those. */
bool riscv_is_host_call(const riscv_hart *hart, const program_port *program);
/* After RISCV_STUCK: ends the run with the trap's cause, pc and symbol. */
void riscv_report_stuck(const riscv_hart *hart, const program_image *image, weft_process *process, weft_time time);

#endif
