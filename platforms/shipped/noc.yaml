format: 1
help: A mesh or a torus under synthetic load; the defaults are BookSim2's four-cycle router
params:
  width: {default: 8, help: routers in a row}
  height: {default: 8, help: rows of routers}
  topology: {default: mesh, choices: [mesh, torus]}
  link_delay: {default: "${topology == 'torus' ? 2 : 1}", help: "cycles; a folded torus has links twice as long"}
  routing: {default: xy, help: "xy, yx, odd_even, west_first, north_last, negative_first or source"}
  vcs: {default: 8, help: virtual channels at each port}
  vc_buffer: {default: 4, help: flits that each can hold}
  packet_flits: {default: 5, help: flits a packet}
  trace: {default: "", help: a CSV file of packets to replay}
  flow_file: {default: "", help: a CSV file of flows between nodes}
  traffic:
    default: "${trace != '' ? 'trace' : flow_file != '' ? 'table' : 'uniform'}"
    help: uniform, transpose, bitcomp, bitrev, shuffle, tornado, neighbor, hotspot, all_to_all and others
  load: {default: 0.2, help: flits a node a cycle}
  rounds: {default: 1, help: of all_to_all traffic}
  arbitration: {default: round_robin, help: "round_robin, priority or guaranteed"}
  warmup: {default: 1500, help: cycles before the measurement}
  measure: {default: 20000, help: cycles of the measurement}
  drain: {default: 10000, help: the most cycles to wait for the measured packets}
  model: {default: timed, choices: [timed, untimed], help: "exact to the flit, or without contention"}
  lookahead: {default: 1000, help: cycles that a worker may run ahead; it does not change the result}
  power: {default: off, help: account for energy}
clock: 1GHz
lookahead: ${lookahead}

components:
  noc:
    type: noc
    model: ${model}
    width: ${width}
    height: ${height}
    topology: ${topology}
    link_delay: ${link_delay}
    routing: ${routing}
    vcs: ${vcs}
    vc_buffer: ${vc_buffer}
    arbitration: ${arbitration}
    packet_flits: ${packet_flits}
    traffic: ${traffic}
    load: ${load}
    rounds: ${rounds}
    trace: ${trace}
    flow_file: ${flow_file}
    warmup: ${warmup}
    measure: ${measure}
    drain: ${drain}
