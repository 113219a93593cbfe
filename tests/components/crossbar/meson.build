suites += {'crossbar': fabric_actors + files('contention.c', 'models.c')}
