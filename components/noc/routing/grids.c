/* Routing on meshes, tori and flattened butterflies. Each phase goes in the order of the dimensions. */
#include "components/noc/routing/steering.h"

enum { UGAL_BIAS = 2, FIRST_COORDINATE_DRAW = 2, FIRST_TIE_DRAW = FIRST_COORDINATE_DRAW + NOC_DIMENSION_LIMIT };

typedef struct move {
    uint32_t port, dimension;
} move;

static inline uint32_t coordinate(const noc_network *network, uint32_t router, uint32_t dimension)
{
    return router / network->layout.strides[dimension] % network->layout.sides[dimension];
}

/* The port that leads from one coordinate towards another. */
static inline uint32_t port_along(const noc_network *network, const noc_packet *packet, uint32_t dimension, uint32_t at,
                                  uint32_t to)
{
    const uint32_t first = network->layout.first_ports[dimension], size = network->layout.sides[dimension];
    if (network->topology == NOC_FLATTENED_BUTTERFLY)
        return first + to - (to > at);
    if (network->topology == WEFT_MESH)
        return first + (to < at);
    const uint32_t forward = to > at ? to - at : to + size - at;
    return first + (2 * forward == size ? noc_draw_for(packet, FIRST_TIE_DRAW + dimension, 2) : 2 * forward > size);
}

/* `router` is not `goal`. */
static move towards(const noc_network *network, const noc_packet *packet, uint32_t router, uint32_t goal,
                    bool descending)
{
    const noc_layout *layout = &network->layout;
    for (uint32_t i = 0;; i++) {
        const uint32_t dimension = descending ? layout->dimensions - 1 - i : i;
        const uint32_t at = coordinate(network, router, dimension), to = coordinate(network, goal, dimension);
        if (at == to)
            continue;
        if (layout->edge_links && 2 * (at < to ? to - at : at - to) >= layout->sides[dimension]) {
            const uint32_t row = coordinate(network, router, !dimension);
            if (row == 0 || row + 1 == layout->sides[!dimension])
                return (move){layout->first_ports[!dimension] + (uint32_t)(row == 0), dimension};
        }
        return (move){port_along(network, packet, dimension, at, to), dimension};
    }
}

static uint32_t count_hops(const noc_network *network, uint32_t from, uint32_t to)
{
    uint32_t hops = 0;
    for (uint32_t i = 0; i < network->layout.dimensions; i++) {
        const uint32_t length =
            noc_distance(network, coordinate(network, from, i), coordinate(network, to, i), network->layout.sides[i]);
        hops += network->topology == NOC_FLATTENED_BUTTERFLY ? length != 0 : length;
    }
    return hops;
}

/* Valiant goes by any router, ROMM by one between the ends, and UGAL by one that leaves no dimension that they share.
 */
static uint32_t draw_detour(const noc_network *network, const noc_packet *packet, uint32_t from, uint32_t to)
{
    uint32_t detour = 0;
    for (uint32_t i = 0; i < network->layout.dimensions; i++) {
        const uint32_t one = coordinate(network, from, i), other = coordinate(network, to, i);
        const bool bounded = network->routing == NOC_ROMM || (network->routing == NOC_UGAL && one == other);
        const uint32_t least = bounded ? (uint32_t)weft_min(one, other) : 0;
        const uint32_t end = bounded ? (uint32_t)weft_max(one, other) + 1 : network->layout.sides[i];
        detour += (least + noc_draw_for(packet, FIRST_COORDINATE_DRAW + i, end - least)) * network->layout.strides[i];
    }
    return detour;
}

static uint32_t backlog_towards(const noc_network *network, const noc_packet *packet, const noc_junction *here,
                                uint32_t goal, bool descending)
{
    return noc_backlog_at(network, here, towards(network, packet, here->router, goal, descending).port);
}

static void set_out(const noc_network *network, noc_packet *packet, const noc_junction *here, uint32_t goal)
{
    const uint32_t routing = network->routing, from = here->router;
    packet->route = from;
    if (routing == NOC_XY_YX || routing == NOC_ADAPTIVE_XY_YX)
        packet->layer = (uint8_t)noc_draw_for(packet, 0, 2);
    if (routing == NOC_ADAPTIVE_XY_YX && from != goal) {
        const uint32_t xy = backlog_towards(network, packet, here, goal, false);
        const uint32_t yx = backlog_towards(network, packet, here, goal, true);
        packet->layer = xy == yx ? packet->layer : xy > yx;
    }
    if (routing == NOC_VALIANT || routing == NOC_ROMM || routing == NOC_UGAL)
        packet->route = draw_detour(network, packet, from, goal);
    if (routing == NOC_UGAL && packet->route != from &&
        count_hops(network, from, goal) * backlog_towards(network, packet, here, goal, false) <=
            (count_hops(network, from, packet->route) + count_hops(network, packet->route, goal)) *
                    backlog_towards(network, packet, here, packet->route, false) +
                UGAL_BIAS)
        packet->route = from;
}

/* The first VC, or on a torus the first two, are the escape, which a packet never leaves. The others may lead any way
 * that is shortest, and are safe only if a packet never queues in one behind another. */
static uint32_t adapt(const noc_network *network, const noc_packet *packet, const noc_junction *here, uint32_t goal,
                      noc_option *options)
{
    const noc_vcs all = noc_vcs_of(network, packet);
    const uint32_t escapes = network->tables.layers;
    const noc_vcs others = {(uint8_t)(all.first + escapes), (uint8_t)(all.count - escapes)};
    const move next = towards(network, packet, here->router, goal, false);
    const bool wraps = (next.port % 2 == 0) ==
                       (coordinate(network, here->router, next.dimension) > coordinate(network, goal, next.dimension));
    options[0] = (noc_option){.port = (uint8_t)next.port, .vcs = {(uint8_t)(all.first + (escapes > 1 && !wraps)), 1}};
    if (here->input < network->link_ports && here->vc < others.first)
        return 1;
    options[1] = (noc_option){(uint8_t)next.port, 1, others, network->routing == NOC_MIN_ADAPT};
    uint32_t count = 2;
    for (uint32_t i = next.dimension + 1;
         options[1].when_empty && i < network->layout.dimensions && count < NOC_OPTION_LIMIT; i++) {
        const uint32_t at = coordinate(network, here->router, i), to = coordinate(network, goal, i);
        if (at != to)
            options[count++] = (noc_option){(uint8_t)port_along(network, packet, i, at, to), 1, others, true};
    }
    return count;
}

uint32_t noc_steer_on_grid(const noc_network *network, noc_packet *packet, const noc_junction *here,
                           noc_option *options)
{
    const uint32_t routing = network->routing, sink = noc_sink_router(network, packet->destination);
    const bool detours = routing == NOC_VALIANT || routing == NOC_ROMM || routing == NOC_UGAL;
    if (here->input >= network->link_ports)
        set_out(network, packet, here, sink);
    /* In a flattened butterfly, a Valiant packet that comes by its destination stays there. */
    if (detours && (here->router == packet->route ||
                    (here->router == sink && routing == NOC_VALIANT && network->topology == NOC_FLATTENED_BUTTERFLY)))
        packet->layer = 1;
    const uint32_t goal = detours && !packet->layer ? packet->route : sink;
    if (here->router == goal) {
        options[0] = (noc_option){.port = NOC_ARRIVED, .vcs = noc_vcs_of(network, packet)};
        return 1;
    }
    if (routing == NOC_MIN_ADAPT || routing == NOC_XY_ESCAPE)
        return adapt(network, packet, here, goal, options);
    const move next = towards(network, packet, here->router, goal, routing == NOC_YX || (!detours && packet->layer));
    uint32_t layer = packet->layer;
    if (network->topology == WEFT_TORUS) {
        const uint32_t origin = packet->layer ? packet->route : noc_source_router(network, packet->source);
        const bool upper = coordinate(network, origin, next.dimension) > coordinate(network, goal, next.dimension);
        layer += upper * network->tables.layers / 2;
    }
    options[0] = (noc_option){.port = (uint8_t)next.port, .vcs = noc_layer_vcs(network, packet, layer)};
    return 1;
}
