/* What a hart's state means in terms of the program that it runs. */
#ifndef COMPONENTS_CPU_GUEST_H
#define COMPONENTS_CPU_GUEST_H

#include "components/cpu/hart.h"
#include "components/host/program.h"

/* After RISCV_BREAKS: whether the program's file holds a host call at `pc`, and the port serves those. */
bool riscv_is_host_call(const riscv_hart *hart, const program_port *program);
/* After RISCV_STUCK: ends the run with the trap's cause, pc and symbol. */
void riscv_report_stuck(const riscv_hart *hart, const program_image *image, weft_process *process, weft_time time);

#endif
