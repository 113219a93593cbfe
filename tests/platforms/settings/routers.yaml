format: 1
help: A mesh with the options of the general router, and with more kinds of traffic
params: {model: timed}
components:
  noc:
    type: noc
    model: ${model}
    width: 3
    height: 2
    vcs: 4
    routing: west_first
    routing_delay: 2
    buffers: shared
    port_buffer: 8
    traffic: permutation
    load: 0.4
    burst_on: 8
    burst_off: 8
    packet_kinds: [{flits: 2}, {flits: 6}]
    patterns: [{traffic: uniform, load: 0.5, class: 1, flits: 3, burst_on: 4, burst_off: 4}]
    flows: [[0, 1, 0.1], [0, 2, 0.1]]
    packets: [[60, 0, 4]]
    warmup: 50
    measure: 300
    drain: 50
