weft_sources += files('arbiters.c', 'lookup.c', 'map.c', 'ports.c', 'request.c', 'transport.c')
