format: 1
help: Masters that contend for the slow slaves of a shared bus
params: {bus: ahb}
components:
  bus:
    type: ${bus}
    masters: [[script, 3], [source, 4]]
    slaves: [[ram, 1]]
  split: {type: ahb, slaves: [[far, 0, split, 2]]}
  script: {type: bus-script, bus: bus, steps: [[20, read, 0, 16, 0, off, 4], [90, write, 0, 64]]}
  source: {type: bus-traffic, count: 2, bus: bus, base: 0, size: 2KiB, pause: 20, transfers: 20}
  ram: {type: ram, bus: bus, base: 0, size: 1KiB}
  bridge: {type: bridge, from: bus, to: split, base: 1KiB, size: 1KiB}
  far: {type: ram, bus: split, base: 1KiB, size: 1KiB, latency: 9}
  turns: {type: simple-bus}
  arbiter: {type: round-robin-arbiter, bus: turns}
  walker: {type: polling-master, count: 2, bus: turns, address: 0, words: 2, pause: 1}
  copier: {type: blocking-master, bus: turns, address: 0, pause: 5}
  scratch: {type: ram, bus: turns, base: 0, size: 1KiB, latency: 0}
