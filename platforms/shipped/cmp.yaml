format: 1
help: A chip multiprocessor with write-back caches, MESI coherence and DRAM at its edges, at the addresses of virt
params:
  width: {default: 2, min: 1, max: 4096, help: clusters in a row}
  height: {default: 2, min: 1, max: "${4096 // width}", help: "clusters in a column, for up to 4,096 cores in all"}
  cores_per_cluster:
    default: 4
    min: 1
    max: ${min(32, 4096 // (width * height))}
    help: cores in a cluster, for up to 4,096 in all
  workload: {default: radix, choices: [radix, lu], help: each checks its answer and exits}
  bios: {default: "", help: "firmware to start in, instead of a program; none for a kernel that needs none"}
  kernel: {default: "", help: a kernel to boot}
  initrd: {default: "", help: its initial RAM disk}
  append: {default: "", help: its command line}
  disk: {default: "", help: "the image of a virtio disk at 0x10001000, which moves the DMA engine to 0x10002000"}
  disk_writes: {default: overlay, choices: [overlay, file], help: whether the image stays as it is}
  script: {default: "", help: "what is typed at the console, and when"}
  interactive: {default: "", help: "type at the console yourself, and record that in this script"}
  elf: {default: "${kernel == '' && bios == '' ? 'builtin:' + workload : ''}", help: a program to run instead of the workload}
  args: {default: "", help: its arguments}
  input: {default: "", help: a file that it reads as standard input}
  host_dir: {default: "", help: the one folder whose files it may use}
  env: {default: "", help: a Linux program's environment variables}
  sysroot: {default: "", help: where its loader and libraries are}
  pipeline:
    default: five-stage
    help: simple, five-stage, cv32e40p, ibex, ibex-3, vexriscv, biriscv, biriscv-dual, or a file like those
  l1_size: {default: 32KiB, help: "of each core's instruction cache, and of its data cache"}
  l2: {default: cluster, choices: [cluster, private, none], help: who shares a second-level cache}
  l2_size: {default: 512KiB, help: of each second-level cache}
  llc_size: {default: 2MiB, help: of each cluster's slice of the last level}
  prefetcher: {default: none, choices: [none, next_line, stride], help: for each core's data cache}
  replacement: {default: lru, choices: [lru, fifo, random, srrip], help: the policy of the second and the last level}
  ram: {default: 1GiB, help: size of the memory at 0x80000000}
  dram: {default: ddr4-3200, choices: [ddr3-1600, ddr4-3200, hbm2, in-order], help: the model of each channel}
  pages:
    default: spread
    choices: [spread, first-touch, interleave]
    help: each page lies in all channels, or in one that a Linux program's first touch or its address chooses
  model: {default: timed, choices: [timed, untimed], help: "meshes flit by flit, or by the hop count alone"}
  clock: {default: 2GHz, help: the clock of the whole chip}
  lookahead: {default: 1000, help: cycles that a core may run ahead}
  power: {default: off, help: account for energy}
let:
  clusters: ${width * height}
  cores: ${clusters * cores_per_cluster}
  # A DRAM channel at each cluster of the first and the last row.
  channels: ${width * min(height, 2)}
  has_disk: ${disk != ''}
clock: ${clock}
lookahead: ${lookahead}

templates:
  # A router's first terminal is for coherence, and its second for memory and devices.
  mesh: &mesh
    type: noc
    model: ${model}
    width: ${width}
    height: ${height}
    tiles: 2
    flit_bits: 256
    header_bits: 32
  upper: &upper
    replacement: "${replacement == 'lru' ? unset : 'policy'}"
    program: program
  # One for the chip, in the first cluster.
  single: &single
    when: ${c == 0}
    bus: xbar
    latency: 12

components:
  requests: *mesh
  forwards: *mesh
  responses: *mesh
  policy: {type: replacement, when: "${replacement != 'lru'}", policy: "${replacement}"}
  cluster:
    count: ${clusters}
    index: c
    components:
      coherence:
        type: cache_interface
        request: requests.terminal[${2 * c}]
        forward: forwards.terminal[${2 * c}]
        response: responses.terminal[${2 * c}]
      cpu:
        type: riscv
        count: ${cores_per_cluster}
        let:
          id: ${c * cores_per_cluster + index}
        hart: ${id}
        preset: ${pipeline}
        supervisor: on
        icache_size: ${l1_size}
        icache_line: 64
        dcache_size: ${l1_size}
        dcache_line: 64
        cache: "${l2 == 'none' ? 'coherence' : 'l2[' + (l2 == 'private' ? index : 0) + ']'}"
        prefetcher: "${prefetcher == 'none' ? unset : 'prefetch[' + index + ']'}"
        bus: xbar
        program: program
        software_irq: clint.software[${index}]
        timer_irq: clint.timer[${index}]
        external_irq: cluster[0].plic.irq[${2 * id}]
        supervisor_irq: cluster[0].plic.irq[${2 * id + 1}]
      prefetch:
        when: ${prefetcher != 'none'}
        count: ${cores_per_cluster}
        type: ${prefetcher}_prefetcher
      l2:
        <<: *upper
        type: cache
        when: ${l2 != 'none'}
        count: "${l2 == 'private' ? cores_per_cluster : 1}"
        size: ${l2_size}
        above: coherence
      llc: {<<: *upper, type: llc, size: "${llc_size}", interface: coherence, memory: xbar}
      xbar: {type: crossbar, request_latency: 4, response_latency: 4, width: 32}
      interface:
        type: network_interface
        latency: 8
        outbound: xbar
        inbound: xbar
        request: forwards.terminal[${2 * c + 1}]
        response: responses.terminal[${2 * c + 1}]
      dram:
        type: dram
        model: ${dram}
        when: ${c < width || c >= clusters - width}
        bus: xbar
        base: 0x8000_0000
        size: ${ram}
        latency: 20
        interleave: "${pages == 'spread' ? 256 : 4096}"
        parts: ${channels}
        part: "${c < width ? c : c - clusters + channels}"
      clint: {type: clint, bus: xbar, latency: 12, parts: "${clusters}", part: "${c}", harts: "${cores_per_cluster}"}
      uart:
        <<: *single
        type: uart
        input: ${input}
        script: ${script}
        interactive: ${interactive}
        lenient: ${kernel != ''}
      finisher: {<<: *single, type: finisher}
      dma: {<<: *single, type: dma, base: "${has_disk ? 0x1000_2000 : 0x1000_1000}", memory: dma_bus}
      disk:
        <<: *single
        when: ${c == 0 && has_disk}
        type: disk
        image: ${disk}
        writes_to: ${disk_writes}
        memory: dma_bus
      dma_bus: {when: "${c == 0}", type: crossbar, request_latency: 4, response_latency: 4, width: 32}
      dma_bridge: {<<: *single, type: cache_bridge, bus: dma_bus, base: 0x8000_0000, size: "${ram}", cache: coherence}
      plic:
        <<: *single
        type: plic
        # Its lines cross the chip.
        latency: ${20 + 4 * (width + height)}
        contexts: ${2 * cores}
        source[1]: "${has_disk ? 'disk.irq' : 'dma.irq'}"
        source[2]: "${has_disk ? 'dma.irq' : unset}"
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
    bios: ${bios}
    kernel: ${kernel}
    initrd: ${initrd}
    append: ${append}
    device_tree: on
    pages: "${pages == 'spread' ? unset : pages}"
