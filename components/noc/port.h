/* The port by which a network interface exchanges messages with a `noc`, timed or untimed. In a platform
 * file it connects to one of the network's terminals: `requests: mesh.terminal[3]`. */
#ifndef WEFT_NOC_PORT_H
#define WEFT_NOC_PORT_H

#include <weft/weft.h>

enum { NOC_MESSAGE_LIMIT = 4096 };

typedef struct noc_network noc_network;

typedef struct noc_message {
    void *data; /* aligned to 8; the receiver may change it, and loses it when it returns */
    uint32_t size;
    uint32_t source; /* the sender's node */
} noc_message;

typedef struct noc_port {
    /* The owner sets these in its `init`. */
    weft_process *process;
    /* Called in `process` when a message's last flit arrives. The network never waits for a receiver. */
    void (*receive)(void *context, const noc_message *message, weft_time now);
    void *context;
    uint32_t largest; /* the most bytes that it sends in one message, up to NOC_MESSAGE_LIMIT */
    weft_time delay;  /* the least time from weft_now() to a message's `time`; may be 0 */
    bool ordered;     /* its messages to any one node arrive in order: by clock edge, then as sent */

    /* Set by the connection. Terminal t of the router at (x, y) is node (x + y * width) * tiles + t. */
    uint32_t node, nodes;
    noc_network *network;
    weft_link **sends, *receives;
} noc_port;

extern const weft_protocol noc_protocol;

/* Declares a component's port; `field` is its noc_port. */
#define NOC_PORT(state, field, ...) WEFT_PORT(noc_protocol, "interface", false, state, field, __VA_ARGS__)

/* Queues a message at the network's first clock edge from `time` on. Returns `size` zeroed bytes, aligned to 8,
 * to fill before the next call to the engine. The queue has no bound, and a node may send to itself. */
void *noc_send(const noc_port *port, weft_time time, uint32_t destination, uint32_t size);

#endif
