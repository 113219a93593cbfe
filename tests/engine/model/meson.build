suites += {'model': files('model.c', 'quantity.c', 'text.c')}
