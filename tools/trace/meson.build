command_sources += files('messages.c', 'perfetto.c', 'selection.c', 'spool.c', 'vcd.c', 'waves.c')
