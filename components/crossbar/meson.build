families += 'crossbar'
weft_sources += files(
  'arbiter.c',
  'crossbar.c',
  'declaration.c',
  'cycle/bank.c',
  'cycle/crossbar.c',
  'cycle/wires.c',
)
