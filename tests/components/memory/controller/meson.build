suites += {'dram': files('by_hand.c', 'checker.c', 'dramsim3.c', 'inputs.c', 'legality.c', 'traces.c')}
