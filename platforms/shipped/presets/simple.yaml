# A pipeline for `riscv`: no hazards and no predictor. These are the component's defaults.
branch_penalty: 1
multiply_latency: 2
divide_latency: 16
float_latency: 2
float_divide_latency: 16
