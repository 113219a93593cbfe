command_sources += files('check.c', 'describe.c', 'reference.c', 'schema.c')
