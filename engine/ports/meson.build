weft_sources += files(
  'interrupt.c',
  'network.c',
  'network_policy.c',
  'program.c',
  'ticker.c',
  'fabric/arbiters.c',
  'fabric/lookup.c',
  'fabric/map.c',
  'fabric/ports.c',
  'fabric/request.c',
  'fabric/transport.c',
)
