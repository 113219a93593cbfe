suites += {'regions': files('../../components/riscv/guests.c', '../fixture.c', 'guests.c', 'input.c', 'linux.c', 'spans.c')}
