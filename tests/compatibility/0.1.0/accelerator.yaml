format: 1
help: A script fills a buffer with 1 to 40, has the adder of accelerator.c sum it, and reads back 820 (0x334)
clock: 200MHz
let:
  buffer: 0x8000_0000
  adder: 0x4000_0000
components:
  xbar: {type: crossbar}
  ram: {type: ram, bus: xbar, base: "${buffer}", size: 64KiB}
  adder: {type: adder, bus: xbar, memory: xbar, base: "${adder}"}
  driver:
    type: bus-script
    bus: xbar
    steps:
      - {count: 40, at: "${index}", command: write, address: "${buffer + 4 * index}", value: "${index + 1}"}
      - {at: 2000, command: write, address: "${adder}", value: "${buffer}"}
      - {at: 2100, command: write, address: "${adder + 4}", value: 40}
      - {at: 3000, command: read, address: "${adder + 8}"}
