suites += {'regions': files('../../components/riscv/guests.c', '../fixture.c', 'guests.c', 'input.c', 'spans.c')}
