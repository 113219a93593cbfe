#ifndef WEFT_COMPONENTS_MEMORY_HIERARCHY_BOARD_H
#define WEFT_COMPONENTS_MEMORY_HIERARCHY_BOARD_H

/* Cores with data caches of two sets of two lines, below one L2 of 10 cycles. The interface takes 12 and the slice 16,
 * and memory answers 30 cycles after it is asked. */
#define HIERARCHY_BOARD                                                                                                \
    "params: {elf: '', cores: 1, policy: lru, prefetcher: none}\n"                                                     \
    "clock: 1GHz\n"                                                                                                    \
    "components:\n"                                                                                                    \
    "  xbar: {type: crossbar, request_latency: 5, response_latency: 5, width: 64}\n"                                   \
    "  cpu: {type: riscv, count: '${cores}', hart: '${index}', icache_line: 64, dcache_line: 64, dcache_size: 256,\n"  \
    "        dcache_ways: 2, bus: xbar, cache: l2, program: program, replacement: policy,\n"                           \
    "        prefetcher: \"${prefetcher == 'none' ? unset : prefetcher}\"}\n"                                          \
    "  policy: {type: replacement, policy: '${policy}'}\n"                                                             \
    "  next_line: {type: next_line_prefetcher}\n"                                                                      \
    "  stride: {type: stride_prefetcher, degree: 1}\n"                                                                 \
    "  l2: {type: cache, above: node}\n"                                                                               \
    "  node: {type: cache_interface}\n"                                                                                \
    "  llc: {type: llc, interface: node, memory: xbar}\n"                                                              \
    "  ram: {type: ram, bus: xbar, latency: 20, base: 0x80000000, size: 4MiB}\n"                                       \
    "  finisher: {type: finisher, bus: xbar, base: 0x100000}\n"                                                        \
    "  program: {type: program, bus: xbar, elf: '${elf}'}\n"

#endif
