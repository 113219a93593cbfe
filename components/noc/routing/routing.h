/* Which way a packet goes, and on which VCs. */
#ifndef WEFT_NOC_ROUTING_ROUTING_H
#define WEFT_NOC_ROUTING_ROUTING_H

#include "components/noc/network.h"

/* Ends a route in the tables. */
enum { NOC_ARRIVED = UINT8_MAX };

static_assert((int)NOC_PORT_LIMIT < NOC_ARRIVED, "no port has that number");

/* The ports that a packet may take next; they are equal where it has no choice. */
typedef struct noc_choice {
    uint8_t first, second;
} noc_choice;

/* VCs of a port that a head may bid for. It prefers those of the highest rank. */
typedef struct noc_option {
    uint8_t port, rank;
    noc_vcs vcs;
    bool when_empty; /* only those that have all their credits */
} noc_option;

enum { NOC_OPTION_LIMIT = 8 };

/* Where a head stands in a general router. `used` counts the credits that are out at some VCs of a port;
 * it is NULL where routes do not adapt. */
typedef struct noc_junction {
    uint32_t router, input, vc;
    uint32_t (*used)(const void *state, uint32_t port, noc_vcs vcs);
    const void *state;
} noc_junction;

typedef struct noc_path {
    uint32_t links;
    weft_cycles delay; /* the sum of theirs */
} noc_path;

/* Refuses a routing that does not fit the topology, or that can deadlock. */
bool noc_prepare_routing(noc_network *network);

/* Fills in the legs of a packet whose source, destination, class and flags are set. The last leg's VCs are also
 * those by which it may enter the network. */
void noc_plan_route(const noc_network *network, noc_packet *packet);
/* In a stepwise network, makes the next hop the packet's first leg, apart from the choice of its port. It came in by
 * the port `input`. */
noc_choice noc_plan_hop(const noc_network *network, noc_packet *packet, uint32_t router, uint32_t input);

/* For a general router of a stepwise network: writes what the head may bid for, and returns how many options that is.
 */
uint32_t noc_list_options(const noc_network *network, noc_packet *packet, const noc_junction *here,
                          noc_option *options);
/* The fewest VCs that any packet may use. */
uint32_t noc_fewest_vcs(const noc_network *network);

/* tables.c */
bool noc_build_tables(noc_network *network);
uint32_t noc_find_route(const noc_network *network, uint32_t from, uint32_t to);
noc_path noc_walk_route(const noc_network *network, uint32_t from, uint32_t to);

/* deadlock.c: sets the tables' layers, or refuses them. */
bool noc_check_deadlock(noc_network *network);

/* Which channels wait for which. A channel leaves a router by one of its `exits`, layer * link_ports + port, and has
 * the number router * exits + exit. */
typedef struct noc_waits {
    const noc_network *network;
    uint32_t exits;
    uint64_t *turns;   /* for each channel, the exits that packets take at its far end */
    uint32_t *scratch; /* two zeros for each channel */
    char cycle[420];
} noc_waits;

/* Close it whatever this returns. */
bool noc_open_waits(noc_waits *waits, const noc_network *network, uint32_t layers);
void noc_close_waits(const noc_waits *waits);
/* Uses up the turns. If there is a cycle, names its channels in `cycle`. */
bool noc_find_cycle(noc_waits *waits);

/* policy.c: routes that another component chooses. */
bool noc_adopt_routing_policy(noc_network *network);
/* Also moves the packet to its next layer. */
noc_choice noc_ask_policy(const noc_network *network, noc_packet *packet, uint32_t router, uint32_t input);
noc_path noc_walk_policy(const noc_network *network, uint32_t from, uint32_t to);

/* Ordered packets between two nodes all make the same choices, so that none can overtake. */
static inline uint32_t noc_luck_of(const noc_packet *packet)
{
    const uint64_t pair = weft_hash((uint64_t)packet->source << 32, packet->destination);
    return (uint32_t)(weft_hash(pair, packet->flags & NOC_ORDERED ? 0 : packet->created + 1) >> 32);
}

static inline noc_vcs noc_vcs_of(const noc_network *network, const noc_packet *packet)
{
    return packet->flags & NOC_CONFINED ? packet->vcs[2] : network->class_vcs[packet->class];
}

static inline noc_vcs noc_narrowed(const noc_packet *packet, noc_vcs vcs)
{
    if (!(packet->flags & NOC_ORDERED))
        return vcs;
    const uint32_t luck = noc_luck_of(packet) >> 2, mask = vcs.count - 1U;
    return (noc_vcs){(uint8_t)(vcs.first + (vcs.count & mask ? luck % vcs.count : luck & mask)), 1};
}

static inline noc_vcs noc_part_of(noc_vcs vcs, uint32_t part, uint32_t parts)
{
    const uint32_t first = vcs.count * part / parts, end = vcs.count * (part + 1) / parts;
    return (noc_vcs){(uint8_t)(vcs.first + first), (uint8_t)(end - first)};
}

/* The port of hop `hop`, or NOC_ARRIVED, for a packet at `router` whose listed route is `route`. */
static inline uint8_t noc_table_port(const noc_network *network, uint32_t route, uint32_t hop, uint32_t router,
                                     uint32_t to)
{
    const noc_tables *tables = &network->tables;
    return route ? tables->steps[route - 1 + hop] : tables->next[to * network->router_count + router];
}

static inline uint32_t noc_distance(const noc_network *network, uint32_t from, uint32_t to, uint64_t size)
{
    const uint32_t straight = from < to ? to - from : from - to, around = (uint32_t)size - straight;
    return network->topology == WEFT_TORUS && around < straight ? around : straight;
}

/* The path between two nodes. */
static inline noc_path noc_path_of(const noc_network *network, uint32_t source, uint32_t destination)
{
    if (network->walked)
        return (network->routing_policy ? noc_walk_policy : noc_walk_route)(network, noc_source_router(network, source),
                                                                            noc_sink_router(network, destination));
    const noc_place from = network->places[source], to = network->places[destination];
    const uint32_t links =
        noc_distance(network, from.x, to.x, network->width) + noc_distance(network, from.y, to.y, network->height);
    return (noc_path){links, links * network->link_delay};
}

#endif
