/* Messages between the terminals of a network. An interface holds a terminal for each network that it is on, and a
 * platform file connects it to a node: `request: mesh.terminal[3]`. */
#ifndef WEFT_NETWORK_H
#define WEFT_NETWORK_H

#include <weft/component.h>

enum { WEFT_MESSAGE_LIMIT = 4096 };

typedef struct weft_terminal weft_terminal;
typedef struct weft_network weft_network;

WEFT_API extern const weft_protocol weft_network_protocol;

/* For an interface. */

typedef struct weft_message {
    void *data; /* aligned to 8; the receiver may change it, and loses it when it returns */
    uint32_t size;
    uint32_t source; /* the sender's node */
} weft_message;

typedef struct weft_terminal_setup {
    weft_process *process;
    void *state;
    /* Called in `process` when the whole message has arrived. A network never waits for a receiver. */
    void (*receive)(void *state, const weft_message *message, weft_time now);
    weft_time delay;  /* the least time from weft_now() to a message's `time`; may be 0 */
    uint32_t largest; /* the most bytes that it sends in one message, up to WEFT_MESSAGE_LIMIT */
    bool ordered;     /* its messages to any one node arrive in order: by clock edge, then as sent */
} weft_terminal_setup;

#define WEFT_TERMINAL(state, field, ...) WEFT_PORT(weft_network_protocol, "interface", false, state, field, __VA_ARGS__)

/* In `init`; store it in the port's field. */
WEFT_API weft_terminal *weft_terminal_create(weft_instance *instance, const weft_terminal_setup *setup);
/* From `wire` on. Nodes count from 0. The network is NULL if an optional port was left unconnected. */
WEFT_API uint32_t weft_terminal_node(const weft_terminal *terminal);
WEFT_API const weft_network *weft_terminal_network(const weft_terminal *terminal);
WEFT_API uint32_t weft_network_nodes(const weft_network *network);
/* Queues a message at the network's first clock edge from `time` on. Returns `size` zeroed bytes, aligned to 8, to
 * fill before the next call to the engine. The queue has no bound, and a node may send to itself. */
WEFT_API void *weft_terminal_send(const weft_terminal *terminal, weft_time time, uint32_t destination, uint32_t size);

/* What ties a message to others, so that a recorded run can be replayed on another network. Each is a key, or 0. The
 * message follows the latest that reached its sender's router with the same `subject`, or that `enables` what it
 * `awaits`. One without a subject takes that of the message that it follows. */
typedef struct weft_topic {
    uint64_t subject, awaits, enables;
} weft_topic;

/* Any worker may call it, and only while messages are recorded. */
typedef weft_topic weft_topic_function(const void *data, uint32_t source, uint32_t destination);

/* In `init`; the terminal may be NULL. Without this, each message follows the latest that reached the terminal's node.
 */
WEFT_API void weft_terminal_explain(weft_terminal *terminal, weft_topic_function *topic_of);

/* For a network. */

typedef struct weft_network_setup {
    uint32_t nodes;
    void *state;
    /* A terminal of `owner` has been connected to a free node. Adds links from its process, and calls
     * weft_terminal_link(). Returns what `send` is to be given for this terminal, or NULL after a failure. */
    void *(*attach)(void *state, weft_terminal *terminal, weft_instance *owner, const weft_terminal_setup *setup);
    /* Does weft_terminal_send(), in the sender's process. The destination and the size have been checked. */
    void *(*send)(void *attachment, weft_time time, uint32_t destination, uint32_t size);
} weft_network_setup;

#define WEFT_NETWORK(state, field, ...)                                                                                \
    WEFT_PORT(weft_network_protocol, "network", true, state, field, __VA_ARGS__, .indexed = true)

/* In `init`; store it in the port's field. */
WEFT_API weft_network *weft_network_create(weft_instance *instance, const weft_network_setup *setup);
/* In `attach`: adds the link by which `from` delivers to the terminal, as weft_link_add() would. */
WEFT_API bool weft_terminal_link(weft_terminal *terminal, weft_process *from, weft_time latency);
/* In that process. Returns the message's bytes to fill, as weft_send() would. */
WEFT_API void *weft_network_deliver(const weft_network *network, weft_time arrives, uint32_t source,
                                    uint32_t destination, uint32_t size);

/* For a probe of the kind WEFT_PROBE_MESSAGE. A sample's `start` and `time` are the message's creation and arrival, its
 * `size` counts flits, and its `index` is source << 32 | destination. Keys are hashed with a router to 32 bits that are
 * not 0: `address` has the subject at the first router and at the last, and `value` has `awaits` at the first and
 * `enables` at the last, with the first in the upper half. */
WEFT_API weft_topic weft_network_topic(const weft_network *network, const void *data, uint32_t source,
                                       uint32_t destination);

#endif
