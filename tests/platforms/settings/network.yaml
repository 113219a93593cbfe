format: 1
help: A busy mesh with a pattern and flows of two classes, and a small graph
params: {model: timed}
components:
  noc:
    type: noc
    model: ${model}
    width: 3
    height: 3
    vcs: 4
    vc_buffer: 2
    arbitration: guaranteed
    guarantee: 0.2
    traffic: hotspot
    hotspots: [[1, 1], [2, 2]]
    hotspot_share: 0.4
    load: 0.45
    flows: [{from: 1, to: 2, load: 0.4, flits: 2, class: 1, start: 10, stop: 200, period: 300}]
    warmup: 50
    measure: 500
    drain: 50
  graph:
    type: noc
    model: ${model}
    topology: graph
    links: [[0, 1, 2], [1, 2], [2, 3], [0, 2]]
    routing: source
    routes: [[1, 3, "0 2"]]
    traffic: all_to_all
