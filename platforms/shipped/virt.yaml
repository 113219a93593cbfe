format: 1
help: The memory map of QEMU's virt board, with timed caches; every hart starts at the program's entry
params:
  elf: {default: "", help: the program}
  args: {default: "", help: its arguments}
  input: {default: "", help: a file that it reads as standard input}
  host_dir: {default: "", help: the one folder whose files it may use}
  env: {default: "", help: a Linux program's environment variables}
  sysroot: {default: "", help: where its loader and libraries are}
  bios: {default: "", help: "firmware to start in, instead of a program; none for a kernel that needs none"}
  kernel: {default: "", help: a kernel to boot}
  initrd: {default: "", help: its initial RAM disk}
  append: {default: "", help: its command line}
  disk: {default: "", help: "the image of a virtio disk at 0x10001000, which moves the DMA engine to 0x10002000"}
  disk_writes: {default: overlay, choices: [overlay, file], help: whether the image stays as it is}
  script: {default: "", help: "what is typed at the console, and when"}
  interactive: {default: "", help: "type at the console yourself, and record that in this script"}
  cores: {default: 1, min: 1, max: 4096, help: how many harts}
  ram: {default: 256MiB, help: size of the memory at 0x80000000}
  model: {default: tlmt, choices: [tlmt, cycle], help: "timed transactions, or the clocked reference"}
  coherence:
    default: "${(kernel != '' || bios != '' || disk != '') && model == 'tlmt' ? 'mesi' : 'through'}"
    choices: [through, mesi]
    help: shared memory is written through, or written back with a last-level cache as its directory
  pipeline:
    default: simple
    help: simple, five-stage, cv32e40p, ibex, ibex-3, vexriscv, biriscv, biriscv-dual, or a file like those
  lookahead: {default: 1000, help: cycles that a hart may run ahead}
  power: {default: off, help: account for energy}
let:
  mesi: ${coherence == 'mesi'}
  has_disk: ${disk != ''}
  dma_memory: "${mesi ? 'dma_bus' : 'xbar'}"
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
  ram: {<<: *target, type: ram, base: 0x8000_0000, size: "${ram}", coherent: "${(cores > 1 || has_disk) && !mesi}", line: 64}
  clint: {<<: *target, type: clint, base: 0x200_0000, harts: "${cores}"}
  uart:
    <<: *target
    type: uart
    base: 0x1000_0000
    input: ${input}
    script: ${script}
    interactive: ${interactive}
    lenient: ${kernel != ''}
  plic:
    <<: *target
    type: plic
    base: 0xc00_0000
    contexts: ${2 * cores}
    source[1]: "${has_disk ? 'disk.irq' : 'dma.irq'}"
    source[2]: "${has_disk ? 'dma.irq' : unset}"
    source[10]: uart.irq
  dma: {<<: *target, type: dma, base: "${has_disk ? 0x1000_2000 : 0x1000_1000}", memory: "${dma_memory}"}
  disk: {<<: *target, when: "${has_disk}", type: disk, image: "${disk}", writes_to: "${disk_writes}", memory: "${dma_memory}"}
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
    bios: ${bios}
    kernel: ${kernel}
    initrd: ${initrd}
    append: ${append}
    device_tree: on
