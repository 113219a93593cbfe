suites += {'report': files('report_test.c', 'trace_test.c')}
