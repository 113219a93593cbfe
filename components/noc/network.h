/* A network's settings, wiring and routers: what the timed and the untimed model share. */
#ifndef WEFT_NOC_NETWORK_H
#define WEFT_NOC_NETWORK_H

#include "components/noc/general/options.h"
#include "components/noc/packet.h"
#include "components/noc/statistics/statistics.h"
#include "components/noc/topology/layout.h"

#include <assert.h>
#include <string.h>

#define NOC_NEVER UINT64_MAX

enum {
    NOC_PORT_LIMIT = 56,
    NOC_LANE_LIMIT = 448, /* a router's ports times its VCs */
    NOC_ROUTER_LIMIT = 1 << 20,
    NOC_SIDE_LIMIT = 32000,
    NOC_TABLE_LIMIT = 4096, /* routers, where each needs a next hop to every other */
    NOC_DELAY_LIMIT = 255,
    NOC_FLIT_BIT_LIMIT = 4096,
};

static_assert(NOC_PORT_LIMIT <= 64 && NOC_VC_LIMIT <= 64, "a router's ports, and a port's VCs, are the bits of a word");
static_assert(NOC_PORT_LIMIT * 8 == NOC_LANE_LIMIT, "a port takes 8 lanes or more, so the lanes limit the ports");

typedef enum noc_direction {
    NOC_EAST = WEFT_PLUS_X,
    NOC_WEST = WEFT_MINUS_X,
    NOC_SOUTH = WEFT_PLUS_Y,
    NOC_NORTH = WEFT_MINUS_Y,
    NOC_DIRECTIONS,
} noc_direction;

typedef enum noc_routing {
    NOC_XY,
    NOC_YX,
    NOC_ODD_EVEN,
    NOC_WEST_FIRST,
    NOC_NORTH_LAST,
    NOC_NEGATIVE_FIRST,
    NOC_SOURCE,
    NOC_TABLE,     /* another name for NOC_SOURCE */
    NOC_DIM_ORDER, /* another name for NOC_XY */
    NOC_MINIMAL,   /* and another */
    NOC_LEAST_DELAY,
    NOC_XY_YX,
    NOC_VALIANT,
    NOC_ROMM,
    NOC_ADAPTIVE_XY_YX, /* from here on, they need the general router */
    NOC_MIN_ADAPT,
    NOC_XY_ESCAPE,
    NOC_UGAL,
    NOC_ADAPTIVE_NCA,
} noc_routing;

typedef enum noc_vectors { NOC_BEST_VECTORS, NOC_AVX512, NOC_AVX2, NOC_PORTABLE, NOC_NO_VECTORS } noc_vectors;

typedef struct noc_route_row {
    uint64_t from, to;
    const char *via;
} noc_route_row;

/* Where a router's port leads. */
typedef struct noc_wire {
    uint32_t peer;
    uint16_t delay, credit_delay; /* of the flits and the credits that leave by it */
    uint8_t port, phits;
    bool closed; /* flits only come in */
} noc_wire;

typedef struct noc_place {
    uint16_t x, y;
    uint8_t terminal; /* among those of the router there */
} noc_place;

typedef struct noc_listed_route {
    uint32_t from, to, start; /* `start` is where its ports begin in `steps` */
} noc_listed_route;

typedef struct noc_tables {
    uint8_t *next; /* the port, by destination and then router; NULL where coordinates decide */
    noc_listed_route *listed;
    uint8_t *steps;
    uint32_t layers; /* how many parts the VCs are split into, to keep the routes from deadlocking */
} noc_tables;

/* The times at which all routers do their bookkeeping. */
typedef enum noc_phase { NOC_WARMING, NOC_MEASURING, NOC_DRAINING } noc_phase;

typedef struct noc_schedule {
    noc_phase phase;
    weft_cycles next;
} noc_schedule;

typedef struct noc_router {
    noc_network *network;
    struct noc_patch *patch; /* while it is in a tile */
    uint16_t seat;           /* there, the index of its port 0 */
    uint16_t first_source;
    bool ceased;     /* the measurement is over, and its sources make no more packets */
    int64_t balance; /* measured packets that it sent, less those that it received */
    uint64_t digest;
    uint64_t passes, half_transitions; /* for the energy accounts */
    uint64_t *wires;                   /* the last flit on each link, where messages are metered */
    noc_trend trend;
    weft_probe *packet_probe, *flit_probe;
    struct noc_source **sources; /* by terminal; NULL until the run starts */
    uint32_t number;
    weft_process *process;
    weft_link **links, *report;
    weft_link **loops; /* by router, or NULL: to those whose sources wait for what arrives here */

    /* Between tiles. */
    struct noc_saved *saved;
    struct noc_saved_general *saved_general;
    noc_schedule schedule;
    uint64_t buffered, arriving; /* flits */

    /* Those of the tiles that it has been the first member of. */
    noc_tally *tally;
    noc_packet *spare;
} noc_router;

typedef struct noc_monitor {
    weft_process *process;
    weft_link **links;
    uint32_t reports;
    int64_t balance;
    weft_cycles last_message, patience; /* a load lasts until the interfaces have been silent for so long */
    bool done;
} noc_monitor;

/* An interface's way in. */
typedef struct noc_attachment {
    const noc_network *network;
    uint32_t node;
    weft_link *links[]; /* to its router, or to each hub */
} noc_attachment;

struct noc_network {
    /* Parameters. */
    uint32_t topology, routing, arbitration, vectors;
    uint64_t width, height, terminals, subnets, vcs, vc_buffer, phits, flit_bits, header_bits, reserved_vcs, layer_vcs;
    weft_cycles routing_delay, vc_delay, switch_delay, crossbar_delay, link_delay, terminal_delay, credit_delay;
    weft_cycles warmup, measure, drain;
    double guarantee;
    bool trace_flits, express;
    weft_table link_rows, route_rows;
    traffic_plan plan;
    noc_options options;
    noc_layout layout;

    /* Ports. */
    weft_network *terminal;
    weft_routing *routing_policy;
    weft_arbitration *arbitration_policy;

    weft_instance *instance;
    weft_time period;
    uint64_t per_period; /* 2 to the 64 over that, rounded down */
    bool timed;
    bool general; /* its routers take the general form of the cycle */
    /* From the cycle in which a router sends a flit or a credit to the start of the link. */
    weft_cycles flit_lead, credit_lead;
    /* Ports below `link_ports` lead to routers, and the others to terminals. */
    uint32_t router_count, node_count, link_ports, port_count;
    noc_wire *wires;   /* by router, then link port */
    noc_place *places; /* of each node's router */
    weft_cycles shortest_link, longest_link;
    noc_tables tables;
    weft_topology shown; /* to the routing policy */
    bool stepwise;       /* routes are chosen hop by hop, and not at the source */
    bool steered;        /* by routing/steering.h */
    bool adaptive;       /* a packet may have a choice of ports */
    bool looks_ahead;    /* and makes its first as it leaves the source */
    bool walked;         /* a path's length does not follow from the coordinates of its ends */

    weft_arbitration_setup arbiter; /* `rank` is NULL if all flits rank alike */
    uint32_t queue_count;           /* at each source: one for each class, if the policy tells them apart */
    noc_vcs class_vcs[TRAFFIC_CLASS_LIMIT];
    uint8_t vc_class[NOC_VC_LIMIT];
    /* A port's VCs take 1 << vc_shift indices, and those of each subnet 1 << plane_shift of them. */
    uint32_t vc_shift, plane_shift;
    uint32_t port_lanes; /* up to the last of them that is in use */

    /* Packets created from `window_start` until `window_end` are measured. */
    weft_cycles window_start, window_end;

    noc_router *routers, *hubs;
    uint32_t hub_count;
    weft_cycles *last_tails; /* by hub, then source: keeps the untimed model's messages in order */
    noc_monitor monitor;
    weft_probe **message_probes; /* by node, while messages are recorded; otherwise NULL */
    bool *ordered;               /* by node: its interface needs its messages in order */
    const weft_instance *first_ordered;
    uint32_t interface_count, largest_message;
    bool logged; /* some router records its packets */
    bool metered;
    uint32_t image_words;   /* that come before a message's bytes in its packet, where it is metered */
    uint32_t longest_train; /* in flits; 0 where there are no trains */
    uint64_t *owed;         /* by node, then VC: the credits for trains that a sink has yet to return */
    noc_statistics results;
};

/* A head's time from one buffer to the next, if nothing hinders it. */
static inline weft_cycles noc_hop_time(const noc_network *network, weft_cycles link)
{
    return network->routing_delay + network->vc_delay + network->switch_delay + network->crossbar_delay + link +
           network->phits - 1;
}

/* From a flit's leaving its buffer to its reaching the output. */
static inline weft_cycles noc_crossing_time(const noc_network *network)
{
    return network->credit_lead - 1 + network->crossbar_delay;
}

/* From winning a switch, or leaving the queue at an output, to being in the next buffer, over a link of this delay. */
static inline weft_cycles noc_flit_delay(const noc_network *network, weft_cycles link)
{
    return network->flit_lead + link + network->phits - 1;
}

/* From winning a switch to the credit's being spendable by the router before. */
static inline weft_cycles noc_credit_delay(const noc_network *network, weft_cycles link)
{
    return network->credit_lead + link + network->credit_delay;
}

/* How soon a router can affect the one at the far end. */
static inline weft_cycles noc_least_delay(const noc_network *network, weft_cycles link)
{
    const weft_cycles flit = noc_flit_delay(network, link), credit = noc_credit_delay(network, link);
    return flit < credit ? flit : credit;
}

/* From leaving a source to being in its router's buffer. */
static inline weft_cycles noc_inject_delay(const noc_network *network)
{
    return network->terminal_delay + network->phits;
}

static inline weft_cycles noc_eject_delay(const noc_network *network)
{
    return noc_flit_delay(network, network->terminal_delay);
}

/* From sending a flit to a sink to having its credit back. */
static inline weft_cycles noc_eject_loop(const noc_network *network)
{
    return noc_eject_delay(network) + 1 + network->terminal_delay + network->credit_delay;
}

/* From winning a switch to the credit's being spendable by a source, which acts when its flit reaches the router. */
static inline weft_cycles noc_source_credit_delay(const noc_network *network)
{
    return network->credit_lead + network->terminal_delay + noc_inject_delay(network);
}

/* Whether the switches are allocated by router/switch_vector.h. */
static inline bool noc_has_vector_switches(const noc_network *network)
{
    return network->vectors != NOC_NO_VECTORS && network->vcs <= 8 && network->port_count <= 8 &&
           network->queue_count == 1 && !network->arbitration_policy;
}

static inline const noc_wire *noc_wire_of(const noc_network *network, uint32_t router, uint32_t port)
{
    return &network->wires[router * network->link_ports + port];
}

/* The routers by which a node's packets enter the network, and those for it leave. */
static inline uint32_t noc_source_router(const noc_network *network, uint32_t node)
{
    return network->layout.seats ? network->layout.seats[node].source : node / (uint32_t)network->terminals;
}

static inline uint32_t noc_sink_router(const noc_network *network, uint32_t node)
{
    return network->layout.seats ? network->layout.seats[node].sink : node / (uint32_t)network->terminals;
}

static inline bool noc_has_role(const noc_network *network, uint32_t router, uint32_t role)
{
    return !network->layout.roles || network->layout.roles[router] & role;
}

static inline weft_time noc_time_of(const noc_network *network, weft_cycles cycle)
{
    weft_time time;
    return __builtin_mul_overflow(cycle, network->period, &time) || time > WEFT_NEVER ? WEFT_NEVER : time;
}

/* Rounds up. Every message needs this twice, so it multiplies, which is at most one short. */
static inline weft_cycles noc_cycle_from(const noc_network *network, weft_time time)
{
    const weft_time last = time + network->period - 1;
    const weft_cycles cycle = (weft_cycles)(__extension__(unsigned __int128) last * network->per_period >> 64);
    return cycle + (last - cycle * network->period >= network->period);
}

/* In the untimed model, the hub that carries messages to a node. */
static inline uint32_t noc_hub_of(const noc_network *network, uint32_t node)
{
    return (uint32_t)((uint64_t)node * network->hub_count / network->node_count);
}

static inline bool noc_in_window(const noc_network *network, weft_cycles cycle)
{
    return cycle >= network->window_start && cycle < network->window_end;
}

/* params.c */
extern const weft_param noc_params[];

/* topology/topology.c: lays out the routers and their wires. */
bool noc_build_topology(noc_network *network);
/* Gives every router a process, and its probes. */
bool noc_add_routers(noc_network *network, const weft_behaviour *behaviour);

/* The two models. */
bool noc_timed_init(noc_network *network);
noc_attachment *noc_timed_attach(noc_network *network, weft_terminal *terminal, const weft_terminal_setup *setup);
bool noc_untimed_init(noc_network *network);
noc_attachment *noc_untimed_attach(noc_network *network, weft_terminal *terminal, const weft_terminal_setup *setup);

/* idle.c: once the interfaces and policies are connected. */
void noc_note_idle_settings(const noc_network *network);

/* monitor.c: ends endless traffic once the measured packets have arrived. */
bool noc_add_monitor(noc_network *network);
void noc_report(const noc_router *router, weft_cycles now, int64_t balance);

/* terminals.c: what travels from an interface to the network, ahead of the message's bytes. */
typedef struct noc_envelope {
    uint32_t source, destination;
} noc_envelope;

static_assert(sizeof(noc_envelope) % 8 == 0, "a message's bytes are aligned to 8");

bool noc_offer_terminals(noc_network *network);
/* Has room for `links`. */
noc_attachment *noc_new_attachment(noc_network *network, const weft_terminal *terminal, uint32_t links);

/* Adds the link by which `from` delivers to the terminal. */
bool noc_link_terminal(noc_network *network, weft_terminal *terminal, weft_process *from);
void noc_record_message(const noc_network *network, const noc_packet *packet, const void *data, weft_cycles arrival);

static inline uint32_t noc_message_flits(const noc_network *network, uint32_t size)
{
    const uint32_t width = (uint32_t)network->flit_bits, bits = (uint32_t)network->header_bits + 8 * size + width - 1;
    return width & (width - 1) ? bits / width : bits >> __builtin_ctz(width);
}

static inline void noc_hand_over(const noc_network *network, const noc_packet *packet, const void *data,
                                 weft_cycles arrival)
{
    if (network->message_probes)
        noc_record_message(network, packet, data, arrival);
    memcpy(weft_network_deliver(network->terminal, noc_time_of(network, arrival), packet->source, packet->destination,
                                packet->size),
           data, packet->size);
}

#endif
