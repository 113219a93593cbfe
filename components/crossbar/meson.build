families += 'crossbar'
weft_sources += files('arbiter.c', 'crossbar.c', 'declaration.c')
