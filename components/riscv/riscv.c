#include "components/riscv/riscv.h"

const weft_component *const riscv_components[] = {&riscv_component, &cycle_riscv_component, NULL};
