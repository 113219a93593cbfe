format: 1
help: Rounds of all-to-all traffic on a large mesh, with the router that Horsinka et al. model
params:
  width: {default: 50, help: routers in a row}
  height: {default: 50, help: rows of routers}
  rounds: {default: 1, help: "in each, every node sends one packet to every other"}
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
    routing: source
    vcs: 8
    vc_buffer: 4
    flit_bits: 140
    phits: 4
    traffic: all_to_all
    rounds: ${rounds}
    packet_flits: 5
