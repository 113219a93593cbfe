suites += {'cpu': files('compressed.c', 'guests.c', 'meanings.c', 'paging.c', 'sharing.c', 'timing.c', 'traps.c', 'twin.c')}
