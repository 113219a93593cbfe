weft_sources += files('arithmetic.c', 'compare.c', 'convert.c', 'number.c')
