suites += {'noc': files('accuracy.c', 'agreement.c', 'express.c', 'loops.c', 'messages.c', 'netrace.c', 'plugins.c', 'policies.c', 'rtl.c', 'saturation.c', 'shapes.c', 'topologies.c', 'twin.c')}
