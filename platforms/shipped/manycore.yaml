format: 1
help: Clusters of coherent cores on request and response meshes, with the addresses of virt
params:
  width: {default: 2, min: 1, max: 4096, help: clusters in a row}
  height: {default: 2, min: 1, max: "${4096 // width}", help: "clusters in a column, for up to 4,096 cores in all"}
  cores_per_cluster:
    default: 4
    min: 1
    max: ${4096 // (width * height)}
    help: cores in a cluster, for up to 4,096 in all
  workload:
    default: radix
    choices: [compute, radix, lu]
    help: compute runs until --until; radix and lu check their answer and exit
  elf: {default: "builtin:${workload}", help: a program to run instead of the workload}
  args: {default: "", help: its arguments}
  input: {default: "", help: a file that it reads as standard input}
  host_dir: {default: "", help: the one folder whose files it may use}
  env: {default: "", help: a Linux program's environment variables}
  sysroot: {default: "", help: where its loader and libraries are}
  model: {default: timed, choices: [timed, untimed], help: "meshes flit by flit, or by the hop count alone"}
  ram: {default: 1GiB, help: size of the memory at 0x80000000}
  memory: {default: ram, choices: [ram, dram], help: what the banks are}
  interleave: {default: 64, help: bytes that stay together in one bank}
  replicate: {default: on, help: every bank holds the program's read-only segments}
  clock: {default: 200MHz, help: the clock of the meshes}
  cluster_clock: {default: "${clock}", help: the clock of the clusters}
  odd_cluster_clock: {default: "${cluster_clock}", help: the clock of every second cluster}
  lookahead: {default: 1000, help: cycles that a core may run ahead}
  power: {default: off, help: account for energy}
let:
  clusters: ${width * height}
  cores: ${clusters * cores_per_cluster}
  # compute is written for the timer and terminals of mpsoc.
  bare: ${workload == 'compute'}
clock: ${clock}
lookahead: ${lookahead}

templates:
  mesh: &mesh
    type: noc
    model: ${model}
    width: ${width}
    height: ${height}
    flit_bits: 256
    header_bits: 32
  # One part in each cluster, so that a core's own timer and wake-up flag are local.
  spread: &spread
    bus: xbar
    latency: 4
    parts: ${clusters}
    part: ${c}
  # One for the chip, in the first cluster.
  single: &single
    when: ${c == 0}
    bus: xbar
    latency: 4

components:
  requests: *mesh
  responses: *mesh
  cluster:
    count: ${clusters}
    index: c
    clock: ${pick(c % 2, cluster_clock, odd_cluster_clock)}
    components:
      xbar: {type: crossbar, request_latency: 2, response_latency: 2, width: 32}
      cpu:
        type: riscv
        count: ${cores_per_cluster}
        let:
          id: ${c * cores_per_cluster + index}
        hart: ${id}
        icache_line: 64
        dcache_line: 64
        write_policy: through
        bus: xbar
        program: program
        software_irq: clint.software[${index}]
        timer_irq: "${bare ? 'timer.irq' : 'clint.timer'}[${index}]"
        external_irq: cluster[0].plic.irq[${2 * id}]
      bank:
        <<: *spread
        type: ${memory}
        base: 0x8000_0000
        size: ${ram}
        interleave: ${interleave}
        coherent: on
        replicate: "${replicate ? 'program' : unset}"
      interface:
        type: network_interface
        outbound: xbar
        inbound: xbar
        request: requests.terminal[${c}]
        response: responses.terminal[${c}]
      clint: {<<: *spread, type: clint, harts: "${cores_per_cluster}"}
      timer: {<<: *spread, when: "${bare}", type: timer, base: 0x1100_0000, channels: "${cores_per_cluster}"}
      tty: {<<: *single, when: "${bare && c == 0}", type: tty, base: 0x1200_0000, terminals: "${cores}"}
      uart: {<<: *single, type: uart, input: "${input}"}
      finisher: {<<: *single, type: finisher}
      dma: {<<: *single, type: dma, base: 0x1000_1000, memory: xbar}
      plic:
        <<: *single
        type: plic
        # Its lines cross the chip.
        latency: ${20 + 2 * (width + height)}
        contexts: ${2 * cores}
        source[1]: dma.irq
        source[10]: uart.irq
  program:
    type: program
    bus: cluster[0].xbar
    elf: ${elf}
    args: ${args}
    input: ${input}
    host_dir: ${host_dir}
    env: ${env}
    sysroot: ${sysroot}
