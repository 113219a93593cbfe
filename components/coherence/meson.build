weft_sources += files('directory.c', 'sharers.c')
