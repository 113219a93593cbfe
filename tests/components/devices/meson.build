suites += {'devices': files('consoles.c', 'dma.c', 'plic.c', 'timers.c')}
