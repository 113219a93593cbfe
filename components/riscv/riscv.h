/* The two models of the `riscv` core. */
#ifndef WEFT_RISCV_RISCV_H
#define WEFT_RISCV_RISCV_H

#include <weft/weft.h>

extern const weft_component riscv_component, cycle_riscv_component;

#endif
