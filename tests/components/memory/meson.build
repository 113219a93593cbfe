test_support += files('script.c')
suites += {'memory': files('dram.c', 'ram.c', 'table.c')}
