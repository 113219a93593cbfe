families += 'coherence'
weft_sources += files('directory.c', 'homes.c', 'inbound.c', 'interface.c', 'outbound.c', 'sharers.c')
