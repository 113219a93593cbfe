suites += {'settings': files('every.c', 'idle.c')}
