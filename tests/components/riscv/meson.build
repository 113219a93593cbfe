suites += {'cpu': files('compressed.c', 'guests.c', 'meanings.c', 'sharing.c', 'timing.c', 'traps.c', 'twin.c')}
