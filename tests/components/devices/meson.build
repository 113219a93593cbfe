suites += {'devices': files('consoles.c', 'dma.c', 'plic.c', 'registers.c', 'timers.c')}
