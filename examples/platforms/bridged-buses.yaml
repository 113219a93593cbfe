# weft compare examples/platforms/bridged-buses.yaml --vary model=bfm,rom
format: 1
help: Cores on an AHB, with one bridge to a memory behind a crossbar and another to devices on a slow simple bus
params:
  model: {default: rom, choices: [bfm, atlm, tlm, rom], help: of the AHB}
  cores: {default: 2, min: 1, max: 16}
  elf: builtin:radix
  args: -n 4096
clock: 100MHz
components:
  ahb:
    type: ahb
    model: ${model}
    slaves:
      - {name: to_devices, when_slow: split}
  cpu:
    type: riscv
    count: ${cores}
    hart: ${index}
    bus: ahb
    program: program
    software_irq: devices.clint.software[${index}]
    timer_irq: devices.clint.timer[${index}]
  program: {type: program, bus: ahb, elf: "${elf}", args: "${args}"}

  to_memory: {type: bridge, from: ahb, to: memory.xbar, base: 0x8000_0000, size: 256MiB}
  memory:
    clock: 400MHz
    components:
      xbar: {type: crossbar}
      ram: {type: ram, bus: xbar, base: 0x8000_0000, size: 256MiB, latency: 20, coherent: "${cores > 1}"}

  # Without a size, a bridge takes every address that is left.
  to_devices: {type: bridge, from: ahb, to: devices.bus}
  devices:
    clock: 25MHz
    components:
      bus: {type: simple-bus}
      clint: {type: clint, bus: bus, base: 0x200_0000, harts: "${cores}"}
      uart: {type: uart, bus: bus, base: 0x1000_0000}
      finisher: {type: finisher, bus: bus, base: 0x10_0000}
