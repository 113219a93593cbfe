suites += {'pipeline': files('../guests.c', 'presets.c', 'rtl.c', 'rules.c')}
