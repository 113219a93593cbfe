format: 1
help: Two cores with small caches on coherent memory, and an island
params: {model: tlmt, memory: ram, predictor: none}
components:
  xbar: {type: crossbar, model: "${model}"}
  ram: {type: "${memory}", bus: xbar, base: 0x8000_0000, size: 16MiB, coherent: on}
  clint: {type: clint, bus: xbar, harts: 2}
  cpu:
    type: riscv
    model: ${model}
    count: 2
    hart: ${index}
    bus: xbar
    program: program
    icache_size: 1KiB
    dcache_size: 512
    write_buffer: 1
    predictor: ${predictor}
    load_late: "${predictor == 'none' ? 0 : 3}"
    sample_period: 99
    uncached: [[0x8000_2f00, 16]]
    software_irq: clint.software[${index}]
    timer_irq: clint.timer[${index}]
  program: {type: program, bus: xbar, elf: "builtin:lu", args: -n 8 -b 4}
  island: {type: island, when: "${model == 'tlmt'}", members: [cpu], voltage: 0.9V, steps: [[2us, 0.8V, 500MHz]]}
  power: {type: power, sampling: switcher, samples: 10}
