command_sources += files(
  'axes.c',
  'jobs.c',
  'journal.c',
  'metrics.c',
  'plot.c',
  'row.c',
  'saturation.c',
  'statistics.c',
  'sweep.c',
  'tables.c',
)
