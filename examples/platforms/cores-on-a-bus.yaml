# weft run examples/platforms/cores-on-a-bus.yaml --set bus=simple-bus
format: 1
help: RISC-V cores, a memory and virt's devices, all on one interconnect of your choice
params:
  bus: {default: ahb, choices: [ahb, simple-bus, very-simple-bus, crossbar]}
  model: {default: rom, choices: [bfm, atlm, tlm, rom], help: of the AHB}
  cores: {default: 2, min: 1}
  elf: builtin:radix
  args: -n 4096
clock: 100MHz
components:
  bus:
    - {when: "${bus == 'ahb'}", type: ahb, model: "${model}"}
    - {type: "${bus}"}
  cpu:
    type: riscv
    count: ${cores}
    hart: ${index}
    bus: bus
    program: program
    software_irq: clint.software[${index}]
    timer_irq: clint.timer[${index}]
  ram: {type: ram, bus: bus, base: 0x8000_0000, size: 256MiB, latency: 2, coherent: "${cores > 1}"}
  clint: {type: clint, bus: bus, base: 0x200_0000, harts: "${cores}"}
  uart: {type: uart, bus: bus, base: 0x1000_0000}
  finisher: {type: finisher, bus: bus, base: 0x10_0000}
  program: {type: program, bus: bus, elf: "${elf}", args: "${args}"}
