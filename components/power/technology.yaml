# Weft's default technology. To change it, save `weft technology` to a file, or write a file with
# `extends: default` and only what differs; then give it with --set power.technology=FILE.
format: 1
name: default
source: illustrative, of the order of a 45 nm process
voltage: 1V
capacitance: {value: 0.3pF/mm, source: &paper the TLM POWER3 paper}
off_chip_capacitance: {value: 0.3pF/mm, source: *paper}
rent: {value: 0.3, source: *paper}

components:
  riscv:
    area: 0.25mm2 + 5um2 * icache_size + 5um2 * dcache_size
    static:
      active: 3mW + 30nW * icache_size + 30nW * dcache_size
      sleep: 0.3mW + 30nW * icache_size + 30nW * dcache_size
    dynamic:
      # Takes in the fetch from the instruction cache.
      instructions: {value: 250pJ, source: *paper}
      loads: 0.1pJ * dcache_size^0.5
      stores: 0.12pJ * dcache_size^0.5
      icache_misses: 0.015pJ * icache_line * icache_size^0.5
      dcache_misses: 0.015pJ * dcache_line * dcache_size^0.5
      write_backs: 0.012pJ * dcache_line * dcache_size^0.5

  # Memory on the chip, denser and less leaky the larger it is. A bank holds one of `parts` of `size`.
  ram:
    area: 20um2 * size^0.8 / parts^0.8
    static: 40nW * size^0.7 / parts^0.7
    dynamic:
      reads: 2pJ + 0.1pJ * size^0.4 / parts^0.4
      writes: 2pJ + 0.12pJ * size^0.4 / parts^0.4
      atomics: 4pJ + 0.22pJ * size^0.4 / parts^0.4
      bytes_read: 0.2pJ + 3fJ * size^0.4 / parts^0.4
      bytes_written: 0.2pJ + 3fJ * size^0.4 / parts^0.4
  rom:
    area: 0.005mm2 + 0.8um2 * size
    static: 0.01mW + 0.2nW * size
    dynamic:
      reads: 1pJ + 0.015pJ * size^0.5
      bytes_read: 0.1pJ + 0.0005pJ * size^0.5
  # The area is that of the controller; the arrays are off the chip.
  dram:
    area: 1.5mm2
    static: 20mW + 0.05nW * size / parts
    dynamic:
      activations: 2nJ
      refreshes: 1nJ + 0.05fJ * size / parts
      bytes_read: 100pJ
      bytes_written: 110pJ
  # These work out what each command costs from their currents.
  dram/ddr3-1600: &module
    static: &standby
      active: {value: 1nW * standby_nw, source: &currents the currents in the dram's parameters}
    pins: 50mm
    wires: bidirectional
    dynamic: &commands
      activations: {value: 1fJ * activate_fj, source: *currents}
      read_bursts: {value: 1fJ * read_fj, source: *currents}
      write_bursts: {value: 1fJ * write_fj, source: *currents}
      refreshes: {value: 1fJ * refresh_fj, source: *currents}
      open_clocks: {value: 1fJ * open_fj, source: *currents}
      bytes_read: 0pJ
      bytes_written: 0pJ
  dram/ddr4-3200: *module
  dram/hbm2: {pins: 5mm, wires: bidirectional, dynamic: *commands, static: *standby}

  # Arrays as in a core's caches, but denser and less leaky. A fill or a write-back moves a whole line.
  cache:
    area: 0.02mm2 + 3um2 * size
    static: 0.3mW + 12nW * size
    dynamic:
      accesses: 0.2pJ * ways + 1.2fJ * line * size^0.5
      lines_missed: 1.5fJ * line * size^0.5
      prefetches: 1.5fJ * line * size^0.5
      write_backs: 1.2fJ * line * size^0.5
      recalls: 0.2pJ * ways
  llc:
    area: 0.05mm2 + 2.2um2 * size
    static: 0.5mW + 6nW * size
    dynamic:
      look_ups: 0.3pJ * ways
      accesses: 1.2fJ * line * size^0.5
      lines_missed: 1.5fJ * line * size^0.5
      write_backs: 1.2fJ * line * size^0.5
  cache_interface:
    area: 0.01mm2 + 300um2 * line
    static: 0.1mW + 3uW * line
    dynamic: {messages: 2pJ + 0.03pJ * line}
  cache_bridge:
    area: 0.005mm2 + 100um2 * line
    static: 0.05mW + 1uW * line
    dynamic: {reads: 2pJ + 0.03pJ * line, writes: 2pJ + 0.03pJ * line}
  next_line_prefetcher: {area: 500um2 * degree, static: 5uW * degree}
  stride_prefetcher:
    area: 500um2 * degree + 80um2 * entries
    static: 5uW * degree + 0.5uW * entries

  crossbar:
    area: 0.02mm2 * width
    static: 0.1mW * width
    dynamic: {transfers: 4pJ, transfer_bytes: 0.4pJ}
  ahb:
    area: 0.005mm2 * width
    static: 0.03mW * width
    dynamic: {transfers: 2pJ, transfer_bytes: 0.2pJ}
  simple-bus: &small_bus
    area: 0.02mm2
    static: 0.1mW
    wires: bidirectional
    dynamic: {transfers: 2pJ, transfer_bytes: 0.2pJ}
  very-simple-bus: *small_bus
  bridge:
    area: 0.01mm2
    static: 0.05mW
    dynamic: {requests: 3pJ, invalidations: 1pJ}

  noc:
    area: 0.01mm2 * routers * subnets + 10um2 * routers * subnets * vcs * vc_buffer * flit_bits
    static: 0.2mW * routers * subnets + 0.1uW * routers * subnets * vcs * vc_buffer * flit_bits
    dynamic: {flit_hops: 1pJ + 0.08pJ * flit_bits}
  network_interface: {area: 0.02mm2, static: 0.2mW}

  timer: &device
    area: 0.01mm2
    static: 0.05mW
    dynamic: {reads: 2pJ, writes: 2pJ}
  clint: *device
  plic: *device
  tty: *device
  uart: *device
  dma:
    area: 0.03mm2
    static: 0.15mW
    dynamic: {reads: 2pJ, writes: 2pJ, bytes_copied: 0.3pJ}

  # A test bench's initiators stand for a block of some size, which gives their wires a length.
  bus-traffic: &master {area: 0.25mm2}
  bus-script: *master
  dram-trace: *master
  blocking-master: *master
  polling-master: *master

  # Not hardware.
  program: {}
  replacement: {} # its state is part of its caches' tags
  finisher: {}
  direct-monitor: {}
  round-robin-arbiter: {}
  phold: {}
