suites += {'gdb': files('../../components/program/guest.c', 'protocol.c', 'sessions.c') + gdb_protocol}
