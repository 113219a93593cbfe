families += 'phold'
weft_sources += files('phold.c')
