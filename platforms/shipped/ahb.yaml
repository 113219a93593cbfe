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
  bursts: ${base_load > 0}
  low_pause: "${bursts || contention == 0 ? 0 : pause}"
  high_cycles: "${bursts ? 3 + 8 * (wait_states + 1) : cycles}"
  high_period: "${bursts ? (high_cycles - 3) / base_load : cycles + pause}"
  # Every model gets the same transfers: the high-priority master makes about as many as last, on an exact bus, for as
  # long as the other's.
  low_period: ${low_pause + cycles / (1 - (high_cycles - 2) / high_period)}
clock: 50MHz
lookahead: ${lookahead}
# The traffic is stationary and all data, which is what the switcher is for.
power: {enabled: "${power}", sampling: switcher}
components:
  bus:
    type: ahb
    model: ${model}
    slaves: [{name: memory, wait_states: "${wait_states}"}]
  high:
    when: ${bursts || contention > 0}
    type: bus-traffic
    bus: bus
    base: 0
    size: 4KiB
    min_bytes: "${bursts ? 32 : min_bytes}"
    max_bytes: "${bursts ? 32 : max_bytes}"
    align: "${bursts ? 32 : 1}"
    pause: ${max(0, high_period - high_cycles)}
    transfers: ${ceil(transfers * low_period / high_period)}
  low:
    type: bus-traffic
    bus: bus
    base: 4KiB
    size: 4KiB
    min_bytes: ${min_bytes}
    max_bytes: ${max_bytes}
    pause: ${low_pause}
    transfers: ${transfers}
  memory:
    type: ram
    count: 2
    bus: bus
    base: ${index * 4KiB}
    size: 4KiB
    latency: 0
