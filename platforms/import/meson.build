weft_sources += files('booksim.c', 'draft.c', 'import.c', 'noxim.c')
