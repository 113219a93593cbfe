suites += {'system': files('../components/riscv/guests.c', 'boot.c', 'console.c', 'disk.c')}
