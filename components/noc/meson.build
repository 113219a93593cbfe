families += 'noc'
weft_sources += files(
  'border.c',
  'component.c',
  'cycle.c',
  'cycle_portable.c',
  'deadlock.c',
  'energy.c',
  'monitor.c',
  'patch.c',
  'policy.c',
  'results.c',
  'routing.c',
  'saved.c',
  'source.c',
  'statistics.c',
  'switch.c',
  'tables.c',
  'terminals.c',
  'tile.c',
  'topology.c',
  'untimed.c',
  'traffic/pattern.c',
  'traffic/plan.c',
  'traffic/sheet.c',
  'traffic/source.c',
)
if host_machine.cpu_family() == 'x86_64'
  weft_sources += files('cycle_avx2.c', 'cycle_avx512.c')
endif
