suites += {'fpu': files('host.c', 'cases.c', 'quick.c')}
