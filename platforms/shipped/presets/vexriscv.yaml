# A pipeline for `riscv`: VexRiscv as LiteX builds its Full variant. The caches are the platform's.
predictor: static
branch_penalty: 1
mispredict_penalty: 3
straddle_penalty: 1
load_late: 2
shift_late: 1
multiply_latency: 1
multiply_late: 2
divide_latency: 34
divide_late: 1
counter_latency: 2
csr_latency: 2
