# A pipeline for `riscv`: lowRISC's Ibex with a write-back stage, a branch-target adder and its one-cycle multiplier.
branch_penalty: 1
straddle_penalty: 1
load_late: 1
misaligned_penalty: 1
multiply_latency: 1
high_multiply_extra: 1
divide_latency: 37
