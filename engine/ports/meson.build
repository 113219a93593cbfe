weft_sources += files(
  'interrupt.c',
  'ticker.c',
  'fabric/arbiters.c',
  'fabric/lookup.c',
  'fabric/map.c',
  'fabric/ports.c',
  'fabric/request.c',
  'fabric/transport.c',
)
