#ifndef WEFT_MEMORY_MEMORY_H
#define WEFT_MEMORY_MEMORY_H

#include <weft/weft.h>

extern const weft_component dram_component, interface_component, ram_component, rom_component;

#endif
