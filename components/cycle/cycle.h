/* The cycle-level models: the references against which the transaction-level ones are measured. */
#ifndef WEFT_CYCLE_CYCLE_H
#define WEFT_CYCLE_CYCLE_H

#include <weft/weft.h>

extern const weft_component cycle_crossbar_component, cycle_riscv_component;
extern const weft_component *const cycle_components[];

#endif
