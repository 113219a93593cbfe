command_sources += files('compare.c', 'matching.c', 'recording.c', 'verdict.c')
