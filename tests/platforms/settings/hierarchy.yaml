format: 1
help: Random transfers through a bridge into a hierarchy of caches
components:
  near: {type: crossbar}
  source: {type: bus-traffic, bus: near, base: 0, size: 16KiB, transfers: 20}
  bridge: {type: cache_bridge, bus: near, base: 0, size: 16KiB, cache: "node[0]"}
  node: {type: cache_interface, count: 2}
  llc: {type: llc, size: 4KiB, interface: "node[1]", memory: far}
  far: {type: crossbar}
  ram: {type: ram, bus: far, base: 0, size: 64KiB}
