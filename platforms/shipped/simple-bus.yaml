format: 1
help: A blocking, a polling and a direct master, with a fast and a slow memory, on the simple bus; runs until --until
params:
  blocking_priority: {default: 4, help: the lower number wins}
  blocking_lock: {default: off, help: whether the blocking master locks the bus}
  blocking_pause: {default: 300, help: cycles between its rounds}
  polling_priority: {default: 3, help: the lower number wins}
  polling_lock: {default: off, help: whether the polling master locks the bus}
  polling_pause: {default: 20, help: cycles between its words}
  monitor_period: {default: 100, help: cycles between two lines of output}
  wait_states: {default: 1, help: of the slow memory}
  locks: {default: fading, choices: [fading, held], help: fading is how Accellera's example treats a lock}
  lookahead: {default: 1000, help: how far an initiator may run ahead}
  power: {default: off, help: whether to account for energy}
clock: 1ns
lookahead: ${lookahead}
components:
  bus:
    type: simple-bus
    locks: ${locks}
    masters:
      - {name: blocking, priority: "${blocking_priority}"}
      - {name: polling, priority: "${polling_priority}"}
    slaves:
      - {name: slow, wait_states: "${wait_states}"}
  blocking:
    type: blocking-master
    bus: bus
    address: 0x4c
    lock: ${blocking_lock}
    pause: ${blocking_pause}
  polling:
    type: polling-master
    bus: bus
    address: 0x38
    lock: ${polling_lock}
    pause: ${polling_pause}
  monitor:
    type: direct-monitor
    bus: bus
    address: 0x78
    period: ${monitor_period}
  fast: {type: ram, bus: bus, base: 0x00, size: 128, latency: 0}
  slow: {type: ram, bus: bus, base: 0x80, size: 128, latency: 0}
