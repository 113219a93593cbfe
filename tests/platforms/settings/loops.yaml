format: 1
help: A batch of requests and replies, through a switch with speed-up
components:
  noc:
    type: noc
    width: 2
    height: 2
    vcs: 4
    internal_speedup: 2
    traffic: uniform
    load: 3
    packet_kinds: [{flits: 2, reply_flits: 4, reply_vcs: 2}, {flits: 1}]
    batch: 30
    outstanding: 4
