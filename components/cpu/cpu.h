#ifndef COMPONENTS_CPU_CPU_H
#define COMPONENTS_CPU_CPU_H

#include <weft/weft.h>

extern const weft_component riscv_component;
extern const weft_component *const cpu_components[];

#endif
