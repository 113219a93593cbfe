format: 1
help: A trace played to a DRAM
components:
  xbar: {type: crossbar, width: 64}
  dram: {type: dram, bus: xbar, base: 0, size: 1MiB}
  player: {type: dram-trace, bus: xbar, file: requests.trace}
