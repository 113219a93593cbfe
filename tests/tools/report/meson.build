suites += {'report': files('bottleneck_test.c', 'browser.c', 'report_test.c', 'trace_test.c')}
