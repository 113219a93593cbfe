suites += {'phold': files('phold_test.c')}
