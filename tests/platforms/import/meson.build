suites += {'import': files('import.c')}
