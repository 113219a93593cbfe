suites += {'noc': files('accuracy.c', 'agreement.c', 'express.c', 'loops.c', 'messages.c', 'plugins.c', 'policies.c', 'rtl.c', 'saturation.c', 'shapes.c', 'twin.c')}
