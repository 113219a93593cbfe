suites += {'noc': files('accuracy.c', 'agreement.c', 'messages.c', 'plugins.c', 'policies.c', 'shapes.c', 'twin.c')}
