/* The routing and the arbitration of a network, as components of their own: `routing_policy: my_routes`. One policy may
 * serve several networks. Any worker may call it at any time, so its answers must follow from its arguments and from
 * state that is constant during the run. */
#ifndef WEFT_NETWORK_POLICY_H
#define WEFT_NETWORK_POLICY_H

#include <weft/component.h>

/* Routing. */

#define WEFT_NO_ROUTER UINT32_MAX
#define WEFT_FROM_TERMINAL UINT32_MAX

typedef struct weft_routing weft_routing;

typedef enum weft_shape { WEFT_MESH, WEFT_TORUS, WEFT_GRAPH } weft_shape;
/* The ports of a router in a mesh or a torus. */
enum { WEFT_PLUS_X, WEFT_MINUS_X, WEFT_PLUS_Y, WEFT_MINUS_Y };

/* The network owns these two, so they may gain fields at their ends. */
typedef struct weft_topology {
    weft_shape shape;
    uint32_t width, height;     /* router x + y * width stands at (x, y); a graph is one row */
    uint32_t ports;             /* of each router, without those of its terminals */
    const uint32_t *neighbours; /* at router * ports + port: where it leads, or WEFT_NO_ROUTER */
} weft_topology;

typedef struct weft_hop {
    const weft_topology *topology;
    uint32_t router, destination; /* two different routers */
    uint32_t input;               /* the port that the packet came in by, or WEFT_FROM_TERMINAL */
    uint32_t layer;               /* the layer that it came in, at first 0; the policy may change it for this hop */
    uint32_t output;              /* the policy sets it */
    uint32_t alternative;         /* the policy may set it: a port to take instead if that has more credits */
} weft_hop;

typedef struct weft_routing_setup {
    void *state;
    void (*route)(const void *state, weft_hop *hop);
    /* Optional. Called in each network's `wire`, before `route`. May refuse the topology with weft_fail(). */
    bool (*prepare)(void *state, const weft_topology *topology);
    uint32_t layers; /* how many parts each class's virtual channels are split into; 0 is 1 */
} weft_routing_setup;

WEFT_API extern const weft_protocol weft_routing_protocol;
/* The policy's port, and the network's. Both fields are a `weft_routing *`. */
#define WEFT_ROUTING(state, field, ...) WEFT_PORT(weft_routing_protocol, "policy", true, state, field, __VA_ARGS__)
#define WEFT_ROUTED(state, field, ...)                                                                                 \
    WEFT_PORT(weft_routing_protocol, "network", false, state, field, __VA_ARGS__, .optional = true)

/* In `init`; store it in the port's field. */
WEFT_API weft_routing *weft_routing_create(weft_instance *instance, const weft_routing_setup *setup);
/* For the network, from `wire` on. */
WEFT_API const weft_routing_setup *weft_routing_setup_of(const weft_routing *routing);

/* Arbitration. Where flits compete for a link, the highest rank wins, and equal ranks take turns. */

typedef struct weft_arbitration weft_arbitration;

/* `account` is a word that the network keeps for the policy at each link, at first 0. `now` is the network's cycle. */
typedef struct weft_arbitration_setup {
    const void *state;
    uint16_t (*rank)(const void *state, uint64_t account, uint32_t packet_class, weft_cycles now);
    /* Optional: returns the account after a flit has won the link. */
    uint64_t (*charge)(const void *state, uint64_t account, uint32_t packet_class, weft_cycles now);
} weft_arbitration_setup;

WEFT_API extern const weft_protocol weft_arbitration_protocol;
/* The policy's port, and the network's. Both fields are a `weft_arbitration *`. */
#define WEFT_ARBITRATION(state, field, ...)                                                                            \
    WEFT_PORT(weft_arbitration_protocol, "policy", true, state, field, __VA_ARGS__)
#define WEFT_ARBITRATED(state, field, ...)                                                                             \
    WEFT_PORT(weft_arbitration_protocol, "network", false, state, field, __VA_ARGS__, .optional = true)

/* In `init`; store it in the port's field. */
WEFT_API weft_arbitration *weft_arbitration_create(weft_instance *instance, const weft_arbitration_setup *setup);
/* For the network, from `wire` on. */
WEFT_API const weft_arbitration_setup *weft_arbitration_setup_of(const weft_arbitration *arbitration);

#endif
