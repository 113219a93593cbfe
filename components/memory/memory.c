#include "components/memory/memory.h"

const weft_component *const memory_components[] = {&ram_component, &dram_component, &rom_component,
                                                   &interface_component, NULL};
