families += 'cycle'
weft_sources += files(
  'bank.c', 'cache.c', 'clock.c', 'code.c', 'core.c', 'crossbar.c', 'cycle.c', 'data.c', 'port.c', 'sequencer.c',
  'wires.c',
)
