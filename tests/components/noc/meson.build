suites += {'noc': files('agreement.c', 'twin.c')}
