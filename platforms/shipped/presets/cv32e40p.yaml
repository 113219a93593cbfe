# A pipeline for `riscv`: OpenHW's CV32E40P, with no PULP extensions and no FPU.
branch_penalty: 2
jump_saving: 1
straddle_penalty: 1
jalr_early: 1
load_late: 1
overwrite: waits_unless_load
misaligned_penalty: 1
multiply_latency: 1
high_multiply_extra: 4
divide_latency: 3
divide_early_out: on
counter_latency: 4
