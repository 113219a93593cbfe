format: 1
help: Random transfers to memories and devices, across a crossbar and a bridge
params: {model: tlmt}
components:
  xbar: {type: crossbar, model: "${model}", fifo_depth: 2}
  source: {type: bus-traffic, count: 3, bus: xbar, base: 0, size: 48KiB, pause: 4, transfers: "${10 + 20 * index}"}
  dram: {type: dram, bus: xbar, base: 0, size: 16KiB, banks: 2, row_size: 1KiB, t_refi: 1us}
  ram: {type: ram, bus: xbar, base: 16KiB, size: 16KiB}
  bridge: {type: bridge, from: xbar, to: far, base: 32KiB, size: 16KiB}
  far: {type: very-simple-bus}
  remote: {type: ram, bus: far, base: 32KiB, size: 16KiB}
  rom: {type: rom, bus: xbar, base: 0x1_0000, size: 64KiB}
  timer: {type: timer, bus: xbar, base: 0x10_0000}
  tty: {type: tty, bus: xbar, base: 0x11_0000}
  clint: {type: clint, bus: xbar}
  plic: {type: plic, bus: xbar}
  uart: {type: uart, bus: xbar}
  finisher: {type: finisher, bus: xbar, base: 0x12_0000}
  dma: {type: dma, bus: xbar, base: 0x13_0000, memory: xbar}
  script:
    type: bus-script
    bus: xbar
    steps:
      - [0, write, 0x4000, 4, 7]
      - [10, read, 0x1_0000]
      - [20, read, 0x2_0000]
      - [30, read, 0x10_0000]
      - [40, write, 0x10_0020, 4, 1]
      - [50, write, 0x11_0000, 4, 10]
      - [60, write, 0x11_0004, 4, 10]
      - [65, write, 0x200_0004, 4, 1]
      - [70, read, 0x200_0004]
      - [80, write, 0xc00_00a0, 4, 1]
      - [90, read, 0xc00_00a0]
      - [100, write, 0xc20_1000, 4, 1]
      - [110, read, 0xc20_1000]
      - [120, read, 0x1000_0005, 1]
      - [130, read, 0x12_0000]
      - [140, read, 0x10_0040]
      - [150, write, 0x13_0008, 8, 0x4000]
      - [160, write, 0x13_0010, 8, 1024]
      - [170, write, 0x13_0018, 4, 1]
      - [900, read, 0x200_bff8]
      - [910, read, 0x4000]
