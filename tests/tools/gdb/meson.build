suites += {'gdb': files('../../components/host/guest.c', 'protocol.c', 'sessions.c') + gdb_protocol}
