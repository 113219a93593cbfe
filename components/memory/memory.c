#include "components/memory/memory.h"
#include "components/memory/hierarchy/hierarchy.h"

const weft_component *const memory_components[] = {&ram_component,         &dram_component,
                                                   &ddr3_component,        &ddr4_component,
                                                   &hbm2_component,        &dram_trace_component,
                                                   &rom_component,         &interface_component,
                                                   &cache_component,       &cache_interface_component,
                                                   &llc_component,         &cache_bridge_component,
                                                   &replacement_component, &next_line_component,
                                                   &stride_component,      NULL};
