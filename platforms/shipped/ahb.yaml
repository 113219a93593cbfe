format: 1
help: Two masters that make random transfers to two memories over an AMBA 2 AHB
params:
  model: {default: rom, choices: [bfm, atlm, tlm, rom], help: the bus's level of detail}
  contention: {default: 0.5, min: 0, max: 1, help: share of the busy time in which both masters want the bus}
  transfers: {default: 100000, min: 1, help: how many the low-priority master makes}
  min_bytes: {default: 1, min: 1, max: 1024, help: its shortest transfer}
  max_bytes: {default: 200, min: 1, max: 1024, help: its longest transfer}
  base_load:
    default: 0
    min: 0
    max: 0.7
    help: in place of contention, share of the cycles that the high-priority master fills with 8-beat bursts
  wait_states: {default: 0, min: 0, help: added to each beat by both memories}
  lookahead: {default: 1000, help: how far an initiator may run ahead}
  power: {default: off, help: whether to account for energy}
let:
  # A lone transfer takes three cycles, and about one beat more than it has words. The pause is the one at which two
  # such customers of a queue would overlap for `share` of the busy time, times a factor fitted to the bus.
  share: ${max(contention, 0.001)}
  cycles: ${3 + ((min_bytes + max_bytes) / 8 + 1.25) * (wait_states + 1)}
  pause: ${0.76 * cycles * (1 - share) / share}
  burst: ${8 * (wait_states + 1)}
clock: 50MHz
lookahead: ${lookahead}
components:
  bus:
    type: ahb
    model: ${model}
    slaves: [{name: memory, wait_states: "${wait_states}"}]
  high:
    - when: ${base_load > 0}
      type: bus-traffic
      bus: bus
      base: 0
      size: 4KiB
      min_bytes: 32
      max_bytes: 32
      align: 32
      pause: ${burst / base_load - burst - 3}
    - when: ${contention > 0}
      type: bus-traffic
      bus: bus
      base: 0
      size: 4KiB
      min_bytes: ${min_bytes}
      max_bytes: ${max_bytes}
      pause: ${pause}
  low:
    type: bus-traffic
    bus: bus
    base: 4KiB
    size: 4KiB
    min_bytes: ${min_bytes}
    max_bytes: ${max_bytes}
    pause: "${base_load > 0 || contention == 0 ? 0 : pause}"
    transfers: ${transfers}
    stops: on
  memory:
    type: ram
    count: 2
    bus: bus
    base: ${index * 4KiB}
    size: 4KiB
    latency: 0
