/* One TCP connection from a debugger on this machine. Every wait ends at Ctrl-C. */
#ifndef WEFT_TOOLS_GDB_CONNECTION_H
#define WEFT_TOOLS_GDB_CONNECTION_H

#include "tools/gdb/packet.h"

typedef struct connection {
    int listener, peer; /* -1 when closed */
    uint16_t port;
    packet_reader reader;
    size_t taken, filled;
    char input[PACKET_LIMIT];
} connection;

/* Port 0 takes a free one. After false, errno says why. Call connection_close() either way. */
bool connection_listen(connection *self, uint16_t port);
bool connection_accept(connection *self);
/* The next event. PACKET_NOTHING means that none has come, if not `waits`, or else that `peer` is closed. */
packet_event connection_receive(connection *self, bool waits);
void connection_write(connection *self, const char *bytes, size_t size);
void connection_send(connection *self, const packet *contents);
void connection_close(connection *self);

#endif
