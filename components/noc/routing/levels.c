/* Routing in butterflies, fat trees and dragonflies. topology/levels.c numbers their ports. */
#include "components/noc/routing/steering.h"

enum { UGAL_BIAS = 30 };

/* Down by the digits of the destination. In a fat tree, first up by any port to a router that has it below. */
uint32_t noc_steer_in_tree(const noc_network *network, noc_packet *packet, const noc_junction *here,
                           noc_option *options)
{
    const uint32_t radix = (uint32_t)network->layout.radix, width = (uint32_t)network->width;
    const uint32_t level = here->router / width, place = here->router % width, goal = packet->destination / radix;
    uint32_t below = width; /* the routers of the last row that it reaches */
    for (uint32_t i = 0; i < level; i++)
        below /= radix;
    uint32_t port = below == 1 ? NOC_ARRIVED : goal / (below / radix) % radix;
    if (place / below != goal / below) {
        port = radix + noc_draw_for(packet, 2 * level, radix);
        const uint32_t other = radix + noc_draw_for(packet, 2 * level + 1, radix);
        if (network->routing == NOC_ADAPTIVE_NCA &&
            noc_backlog_at(network, here, other) < noc_backlog_at(network, here, port))
            port = other;
    }
    options[0] = (noc_option){.port = (uint8_t)port, .vcs = noc_vcs_of(network, packet)};
    return 1;
}

static uint32_t dragonfly_port(const noc_network *network, uint32_t router, uint32_t goal)
{
    const uint32_t size = (uint32_t)network->width, links = (uint32_t)network->layout.global_links;
    const uint32_t group = router / size, at = router % size, link = goal / size - (goal / size > group);
    const uint32_t to = goal / size == group ? goal % size : link / links;
    return router == goal ? NOC_ARRIVED : to == at ? size - 1 + link % links : to - (to > at);
}

/* A detour is to a group, in a layer of its own. From there a packet moves up a layer as it takes the global link. */
uint32_t noc_steer_in_dragonfly(const noc_network *network, noc_packet *packet, const noc_junction *here,
                                noc_option *options)
{
    const uint32_t size = (uint32_t)network->width, sink = noc_sink_router(network, packet->destination);
    const uint32_t direct = network->tables.layers - 2, group = here->router / size;
    if (direct && here->input >= network->link_ports) {
        packet->route = sink / size == group ? here->router : noc_draw_for(packet, 0, network->router_count);
        if (network->routing == NOC_UGAL && packet->route / size != group &&
            noc_backlog_at(network, here, dragonfly_port(network, here->router, sink)) <=
                2 * noc_backlog_at(network, here, dragonfly_port(network, here->router, packet->route)) + UGAL_BIAS)
            packet->route = here->router;
    }
    if (packet->layer < direct && packet->route / size == group)
        packet->layer = (uint8_t)direct;
    const uint32_t port = dragonfly_port(network, here->router, packet->layer < direct ? packet->route : sink);
    if (packet->layer == direct && port != NOC_ARRIVED && port >= size - 1)
        packet->layer++;
    options[0] = (noc_option){.port = (uint8_t)port, .vcs = noc_layer_vcs(network, packet, packet->layer)};
    return 1;
}
