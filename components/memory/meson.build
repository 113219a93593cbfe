families += 'memory'
weft_sources += files(
  'bank.c',
  'dram.c',
  'interleaving.c',
  'memory.c',
  'ram.c',
  'reservations.c',
  'rom.c',
  'storage.c',
  'table.c',
  'directory/directory.c',
  'directory/sharers.c',
  'interface/homes.c',
  'interface/inbound.c',
  'interface/interface.c',
  'interface/outbound.c',
)
