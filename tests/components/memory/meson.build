script_initiator = files('script.c')
suites += {'memory': files('dram.c', 'ram.c', 'table.c') + script_initiator}
