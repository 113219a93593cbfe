weft_sources += files('pattern.c', 'plan.c', 'sheet.c', 'source.c')
