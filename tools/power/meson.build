command_sources += files('curves.c', 'floorplan.c', 'outputs.c', 'tables.c', 'text.c')
