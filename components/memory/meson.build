families += 'memory'
weft_sources += files('memory.c', 'ram.c', 'reservations.c', 'rom.c', 'storage.c', 'table.c')
