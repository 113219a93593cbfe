command_sources += files('import.c')
