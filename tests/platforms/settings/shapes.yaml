format: 1
help: Networks of other shapes
params: {model: timed, topology: dragonfly}
components:
  other:
    type: noc
    model: ${model}
    topology: ${topology}
    traffic: uniform
    warmup: 0
    measure: 60
  chiplets:
    type: noc
    model: ${model}
    width: 4
    height: 2
    chiplet_width: 2
    routing: least_delay
    failed_links: [[0, 1]]
    traffic: all_to_all
