suites += {'power': files('by_hand.c', 'dmi.c', 'inputs.c', 'platforms.c', 'reports.c', 'switcher.c', 'wires.c')}
