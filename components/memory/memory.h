#ifndef WEFT_MEMORY_MEMORY_H
#define WEFT_MEMORY_MEMORY_H

#include <weft/weft.h>

extern const weft_component dram_component, interface_component, ram_component, rom_component;
extern const weft_component ddr3_component, ddr4_component, hbm2_component, dram_trace_component;

#endif
