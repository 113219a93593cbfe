weft_sources += files('placeholder.c')
