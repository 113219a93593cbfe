families += 'host'
weft_sources += files('call.c', 'file_calls.c', 'files.c', 'folder.c', 'image.c', 'program.c', 'semihost.c')
