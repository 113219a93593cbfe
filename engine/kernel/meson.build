weft_sources += files(
  'balance.c',
  'bell.c',
  'calls.c',
  'cgroup.c',
  'connect.c',
  'courier.c',
  'exchange.c',
  'graph.c',
  'group.c',
  'horizon.c',
  'host.c',
  'idle.c',
  'inbox.c',
  'layout.c',
  'mintree.c',
  'output.c',
  'placement.c',
  'pool.c',
  'profile.c',
  'ring.c',
  'run.c',
  'send.c',
  'status.c',
  'tile.c',
  'tuner.c',
  'unit.c',
  'verdict.c',
  'worker.c',
)

mpi = dependency('mpi', language: 'c', required: get_option('mpi'), include_type: 'system')
weft_deps += mpi
weft_sources += files(mpi.found() ? 'ranks_mpi.c' : 'ranks_absent.c')
