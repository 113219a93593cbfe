command_sources += files('check.c', 'describe.c', 'dts.c', 'reference.c', 'schema.c')
