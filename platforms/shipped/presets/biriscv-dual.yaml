# A pipeline for `riscv`: biRISC-V with its default predictor, built for dual issue.
predictor: dynamic
branch_targets: 32
branch_counters: 512
return_stack: 8
branch_penalty: 0
mispredict_penalty: 3
load_late: 1
multiply_latency: 1
multiply_late: 1
access_blocks_multiply: on
overwrite: waits
divide_latency: 35
counter_latency: 4
csr_latency: 4
issue_width: 2
