command_sources += files(
  'arguments.c',
  'family.c',
  'help.c',
  'main.c',
  'output.c',
  'run.c',
  'session.c',
  'signals.c',
  'summary.c',
  'terminal.c',
  'usage.c',
  'writers.c',
)
