format: 1
help: Cores with private caches, two memory banks, a timer and terminals around one crossbar
params:
  cores: {default: 9, min: 1, max: 4096, help: how many cores}
  model: {default: tlmt, choices: [tlmt, cycle], help: "timed transactions, or the clocked reference"}
  workload:
    default: irq
    choices: [irq, compute, memory]
    help: irq and compute run until --until; memory checks its answer and exits
  elf: {default: "builtin:${workload}", help: a program to run instead of the workload}
  fifo_depth: {default: 8, min: 1, help: words in each of the crossbar's FIFOs}
  latency: {default: 20, help: cycles that a bank or a device takes}
  lookahead: {default: 1000, help: cycles that a core may run ahead}
  power: {default: off, help: account for energy}
clock: 200MHz
lookahead: ${lookahead}

templates:
  target: &target
    bus: xbar
    latency: ${latency}

components:
  xbar:
    type: crossbar
    model: ${model}
    request_latency: 5
    response_latency: 5
    fifo_depth: ${fifo_depth}
  cpu:
    type: riscv
    model: ${model}
    count: ${cores}
    hart: ${index}
    icache_size: 4KiB
    icache_line: 32
    dcache_size: 4KiB
    dcache_line: 32
    write_policy: through
    bus: xbar
    program: program
    timer_irq: timer.irq[${index}]
  code: {<<: *target, type: rom, base: 0x8000_0000, size: 1MiB}
  data: {<<: *target, type: ram, base: 0x8010_0000, size: 63MiB}
  timer: {<<: *target, type: timer, base: 0x1100_0000, channels: "${cores}"}
  tty: {<<: *target, type: tty, base: 0x1200_0000, terminals: "${cores}"}
  finisher: {<<: *target, type: finisher, base: 0x10_0000}
  program:
    type: program
    bus: xbar
    elf: ${elf}
    semihosting: off
