weft_sources += files(
  'containers/inbox.c',
  'containers/mintree.c',
  'containers/pool.c',
  'exchange/bell.c',
  'exchange/exchange.c',
  'exchange/horizon.c',
  'exchange/idle.c',
  'exchange/ring.c',
  'graph/graph.c',
  'graph/status.c',
  'host/cgroup.c',
  'host/host.c',
  'layout/connect.c',
  'layout/layout.c',
  'placement/balance.c',
  'placement/placement.c',
  'placement/tuner.c',
  'ranks/courier.c',
  'run/output.c',
  'run/profile.c',
  'run/run.c',
  'run/verdict.c',
  'schedule/calls.c',
  'schedule/cohort.c',
  'schedule/send.c',
  'schedule/tile.c',
  'schedule/unit.c',
  'schedule/worker.c',
)

mpi = dependency('mpi', language: 'c', required: get_option('mpi'), include_type: 'system')
weft_deps += mpi
weft_sources += files(mpi.found() ? 'ranks/mpi.c' : 'ranks/absent.c')
