suites += {'import': files('import.c', 'peers.c')}
