families += 'cycle'
weft_sources += files('bank.c', 'clock.c', 'crossbar.c', 'cycle.c', 'wires.c')
