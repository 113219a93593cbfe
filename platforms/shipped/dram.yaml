format: 1
help: One DRAM channel under a trace, or under random traffic; the platform runs on the DRAM's clock
params:
  model: {default: ddr4-3200, choices: [ddr3-1600, ddr4-3200, hbm2, in-order], help: the memory and its controller}
  trace: {default: "", help: "a file with an address, READ or WRITE, and a cycle on each line"}
  masters: {default: 16, min: 1, max: 1024, help: "without a trace: initiators with one random request under way each"}
  transfers: {default: 10000, min: 1, help: requests of each of them}
  writes: {default: 0.33, help: share of those that are writes}
  size: {default: 16GiB, help: of the memory at address 0}
  lookahead: {default: 1000, help: cycles that a process may run ahead}
  power: {default: off, help: account for energy}
clock: "${model == 'ddr4-3200' ? '1600MHz' : model == 'hbm2' ? '1GHz' : '800MHz'}"
lookahead: ${lookahead}

components:
  xbar: {type: crossbar, request_latency: 1, response_latency: 1, width: 64}
  dram: {type: dram, model: "${model}", bus: xbar, base: 0, size: "${size}"}
  player: {type: dram-trace, when: "${trace != ''}", bus: xbar, file: "${trace}"}
  master:
    type: bus-traffic
    when: ${trace == ''}
    count: ${masters}
    bus: xbar
    base: 0
    size: ${size}
    min_bytes: 64
    max_bytes: 64
    align: 64
    writes: ${writes}
    transfers: ${transfers}
