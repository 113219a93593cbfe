# A file of format 1, as stored by a user. Never edit it: every later release must read it the same way.
format: 1
help: The top level, components, connections and tables
params:
  banks: {default: 2, min: 1, max: "${2 * 4}", help: memories in a cluster}
  fabric: {default: crossbar, choices: [crossbar, ahb]}
  size: 64 KiB
  spare: ~
  base: {help: has no default}
let:
  stride: ${size * 2}
clock: 200 mhz
lookahead: 100cycles
power: {enabled: "${power}", sampling: switcher}
templates:
  slow: &slow {latency: 10ns}
  memory: &memory {type: ram, bus: bus, size: "${size}", latency: 7}
components:
  cluster:
    count: 3
    index: c
    let: {first: "${base + c * 0x10_0000}"}
    when: ${c != 1}
    clock: ${pick(c, 100MHz, 1GHz, 2.5ns)}
    components:
      bus:
        - {when: "${fabric == 'ahb'}", type: ahb}
        - {type: crossbar, model: tlmt}
      bank: {<<: [*slow, *memory], count: "${banks}", base: "${first + index * stride}", coherent: "${spare}"}
      none: {<<: *memory, count: 0}
  main: {type: crossbar}
  rest:
    type: group
    components:
      timer:
        type: timer
        bus: /main
        base: 0x1100_0000
        channels: 4
        irq: ["plic.source[1]", ~, {count: 2, index: i, let: {line: "${i + 3}"}, when: on, to: "plic.source[${line}]"}]
  plic:
    type: plic
    bus: main.targets
    source[${2 * 4}]: rest.timer.irq[1]
  script:
    type: bus-script
    bus: &far cluster[2].bus
    steps:
      - {at: 0, command: write, address: 0x8020_0000, value: 0b101}
      - [1us, add, 0x8020_0000, 4, 0o10]
      - {count: 3, index: i, let: {at: "${(i + 2) * 1us}"}, when: "${i < 2}", at: "${at}", command: read, address: 0x8020_0000}
  extra: {<<: *memory, bus: *far, base: 0, size: 1.5M, coherent: yes}
  noc:
    type: noc
    width: 2
    height: 2
    traffic: hotspot
    hotspots: [3]
    load: 5%
    warmup: 10
    measure: 1e2
