# A pipeline for `riscv`: lowRISC's Ibex with two stages and its three-cycle multiplier.
branch_penalty: 2
jump_saving: 1
straddle_penalty: 1
load_latency: 2
store_latency: 2
misaligned_penalty: 1
multiply_latency: 3
high_multiply_extra: 1
divide_latency: 37
