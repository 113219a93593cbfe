#include "components/cycle/cycle.h"

const weft_component *const cycle_components[] = {&cycle_crossbar_component, &cycle_riscv_component, NULL};
