test_support += files('files.c', 'in_process.c', 'kept.c', 'programs.c', 'results.c')
test_needs += weft
