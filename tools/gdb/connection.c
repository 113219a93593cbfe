#include "tools/gdb/connection.h"

#include "tools/command/signals.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

/* A signal may go to another thread, so it is looked for this often. */
enum { PATIENCE_MS = 100 };

static bool wait_for(int descriptor, short events)
{
    while (!signals_caught())
        if (poll(&(struct pollfd){.fd = descriptor, .events = events}, 1, PATIENCE_MS) > 0)
            return true;
    return false;
}

static void close_socket(int *descriptor)
{
    if (*descriptor >= 0)
        close(*descriptor);
    *descriptor = -1;
}

bool connection_listen(connection *self, uint16_t port)
{
    *self = (connection){.listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), .peer = -1};
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    const bool listening =
        self->listener >= 0 && setsockopt(self->listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
        bind(self->listener, (struct sockaddr *)&address, size) == 0 && listen(self->listener, 1) == 0 &&
        getsockname(self->listener, (struct sockaddr *)&address, &size) == 0;
    self->port = ntohs(address.sin_port);
    return listening;
}

bool connection_accept(connection *self)
{
    if (wait_for(self->listener, POLLIN))
        self->peer = accept4(self->listener, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
    close_socket(&self->listener);
    if (self->peer >= 0)
        setsockopt(self->peer, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    return self->peer >= 0;
}

packet_event connection_receive(connection *self, bool waits)
{
    while (self->peer >= 0) {
        while (self->taken < self->filled) {
            const packet_event event = packet_feed(&self->reader, self->input[self->taken++]);
            if (event != PACKET_NOTHING)
                return event;
        }
        const ssize_t size = recv(self->peer, self->input, sizeof self->input, 0);
        const bool early = size < 0 && errno == EAGAIN;
        self->taken = 0;
        self->filled = size > 0 ? (size_t)size : 0;
        if (early && !waits)
            break;
        if (early ? !wait_for(self->peer, POLLIN) : size <= 0)
            close_socket(&self->peer);
    }
    return PACKET_NOTHING;
}

void connection_write(connection *self, const char *bytes, size_t size)
{
    for (size_t done = 0; self->peer >= 0 && done < size;) {
        const ssize_t sent = send(self->peer, bytes + done, size - done, MSG_NOSIGNAL);
        if (sent >= 0)
            done += (size_t)sent;
        else if (errno != EAGAIN || !wait_for(self->peer, POLLOUT))
            close_socket(&self->peer);
    }
}

void connection_send(connection *self, const packet *contents)
{
    char frame[PACKET_FRAME_LIMIT];
    connection_write(self, frame, packet_frame(contents, frame));
}

void connection_close(connection *self)
{
    close_socket(&self->listener);
    close_socket(&self->peer);
}
