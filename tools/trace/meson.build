command_sources += files('perfetto.c', 'selection.c', 'spool.c', 'vcd.c', 'waves.c')
