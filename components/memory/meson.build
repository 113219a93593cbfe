families += 'memory'
weft_sources += files(
  'bank.c',
  'dram.c',
  'layout.c',
  'memory.c',
  'ram.c',
  'reservations.c',
  'rom.c',
  'storage.c',
  'table.c',
)
