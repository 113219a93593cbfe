suites += {'fpu': files('host.c', 'cases.c')}
