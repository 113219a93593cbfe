suites += {'noc': files('accuracy.c', 'agreement.c', 'messages.c', 'shapes.c', 'twin.c')}
