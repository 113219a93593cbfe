families += 'bus'
weft_sources += files(
  'ahb.c',
  'ahb_bfm.c',
  'ahb_rom.c',
  'ahb_tlm.c',
  'bridge.c',
  'bursts.c',
  'bus.c',
  'coarse.c',
  'round_robin.c',
  'script.c',
  'simple_bus.c',
  'simple_masters.c',
  'tables.c',
  'traffic.c',
  'very_simple_bus.c',
)
