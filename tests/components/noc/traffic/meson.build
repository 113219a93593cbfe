suites += {'traffic': files('traffic.c')}
