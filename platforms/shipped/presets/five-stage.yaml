# A pipeline for `riscv`: five stages with forwarding, and a pipelined multiplier and FPU. It follows no one core.
predictor: static
branch_penalty: 1
mispredict_penalty: 3
load_late: 1
misaligned_penalty: 1
multiply_latency: 1
multiply_late: 2
divide_latency: 20
float_latency: 1
float_late: 3
float_divide_latency: 20
overwrite: waits
