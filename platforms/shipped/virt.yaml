format: 1
help: The memory map of QEMU's virt board, with timed caches; every hart starts at the program's entry
params:
  elf: {default: "", help: the program}
  args: {default: "", help: its arguments}
  input: {default: "", help: a file that it reads as standard input}
  host_dir: {default: "", help: the one folder whose files it may use}
  env: {default: "", help: a Linux program's environment variables}
  sysroot: {default: "", help: where its loader and libraries are}
  cores: {default: 1, min: 1, max: 4096, help: how many harts}
  ram: {default: 256MiB, help: size of the memory at 0x80000000}
  model: {default: tlmt, choices: [tlmt, cycle], help: "timed transactions, or the clocked reference"}
  coherence:
    default: through
    choices: [through, mesi]
    help: shared memory is written through, or written back with a last-level cache as its directory
  pipeline:
    default: simple
    help: simple, five-stage, cv32e40p, ibex, ibex-3, vexriscv, biriscv, biriscv-dual, or a file like those
  lookahead: {default: 1000, help: cycles that a hart may run ahead}
  power: {default: off, help: account for energy}
let:
  mesi: ${coherence == 'mesi'}
clock: 200MHz
lookahead: ${lookahead}

templates:
  target: &target
    bus: xbar
    latency: 20

components:
  xbar:
    type: crossbar
    model: ${model}
    request_latency: 5
    response_latency: 5
    width: 8
  cpu:
    type: riscv
    model: ${model}
    count: ${cores}
    hart: ${index}
    preset: ${pipeline}
    supervisor: on
    icache_line: 64
    dcache_line: 64
    # A lone hart writes back. With more, the memory is coherent, and its lines are written through.
    write_policy: back
    flush_on_fence: on
    cache: "${mesi ? 'node[' + index + ']' : unset}"
    bus: xbar
    program: program
    software_irq: clint.software[${index}]
    timer_irq: clint.timer[${index}]
    external_irq: plic.irq[${2 * index}]
    supervisor_irq: plic.irq[${2 * index + 1}]
  ram: {<<: *target, type: ram, base: 0x8000_0000, size: "${ram}", coherent: "${cores > 1 && !mesi}", line: 64}
  clint: {<<: *target, type: clint, base: 0x200_0000, harts: "${cores}"}
  uart: {<<: *target, type: uart, base: 0x1000_0000, input: "${input}"}
  plic:
    <<: *target
    type: plic
    base: 0xc00_0000
    contexts: ${2 * cores}
    source[1]: dma.irq
    source[10]: uart.irq
  dma: {<<: *target, type: dma, base: 0x1000_1000, memory: "${mesi ? 'dma_bus' : 'xbar'}"}
  finisher: {<<: *target, type: finisher, base: 0x10_0000}
  # An interface for each hart, and one for the last level and the DMA engine.
  node: {when: "${mesi}", type: cache_interface, count: "${cores + 1}", latency: 2}
  llc: {when: "${mesi}", type: llc, latency: 8, interface: "node[${cores}]", memory: xbar, program: program}
  dma_bus: {when: "${mesi}", type: crossbar, width: 8}
  dma_bridge: {when: "${mesi}", type: cache_bridge, bus: dma_bus, base: 0x8000_0000, size: "${ram}", cache: "node[${cores}]"}
  program:
    type: program
    bus: xbar
    elf: ${elf}
    args: ${args}
    input: ${input}
    host_dir: ${host_dir}
    env: ${env}
    sysroot: ${sysroot}
