# The protocol needs no socket and no simulation, so tests and fuzzers can take it alone.
gdb_protocol = files('packet.c', 'registers.c', 'requests.c', 'stops.c')
command_sources += gdb_protocol + files('connection.c', 'gdb.c')
