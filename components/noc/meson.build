families += 'noc'
weft_sources += files(
  'arbitration.c',
  'component.c',
  'terminals.c',
  'topology.c',
  'untimed.c',
  'express/setup.c',
  'express/train.c',
  'express/unfold.c',
  'router/cycle.c',
  'router/cycle_portable.c',
  'router/switch.c',
  'routing/deadlock.c',
  'routing/policy.c',
  'routing/routing.c',
  'routing/tables.c',
  'statistics/energy.c',
  'statistics/results.c',
  'statistics/statistics.c',
  'timed/border.c',
  'timed/monitor.c',
  'timed/patch.c',
  'timed/saved.c',
  'timed/source.c',
  'timed/tile.c',
  'traffic/pattern.c',
  'traffic/plan.c',
  'traffic/sheet.c',
  'traffic/source.c',
)
if host_machine.cpu_family() == 'x86_64'
  weft_sources += files('router/cycle_avx2.c', 'router/cycle_avx512.c')
endif
