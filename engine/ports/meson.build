weft_sources += files(
  'interrupt.c',
  'program.c',
  'ticker.c',
  'fabric/arbiters.c',
  'fabric/lookup.c',
  'fabric/map.c',
  'fabric/ports.c',
  'fabric/request.c',
  'fabric/transport.c',
)
