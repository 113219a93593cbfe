/* The routings that work out each hop from the shape of the network. A packet's `layer` is its phase, and its `route`
 * the router of its detour. The phases have their own VCs and only rise, and none has a cycle of waits. */
#ifndef WEFT_NOC_ROUTING_STEERING_H
#define WEFT_NOC_ROUTING_STEERING_H

#include "components/noc/routing/routing.h"

/* Each writes a head's options, and returns their number. One that has arrived gets the port NOC_ARRIVED. */
typedef uint32_t noc_steering(const noc_network *network, noc_packet *packet, const noc_junction *here,
                              noc_option *options);

/* grids.c */
noc_steering noc_steer_on_grid;
/* levels.c */
noc_steering noc_steer_in_tree, noc_steer_in_dragonfly;

/* steering.c */
/* Refuses a routing that the topology does not have, or has too few VCs for. */
bool noc_prepare_steering(noc_network *network);
/* Gives one that has arrived the port of its sink. */
noc_steering noc_steer;
noc_path noc_walk_steered(const noc_network *network, const noc_packet *sent);

/* One of a packet's draws, below `count`. */
static inline uint32_t noc_draw_for(const noc_packet *packet, uint32_t which, uint32_t count)
{
    return (uint32_t)((weft_hash(weft_hash(which + 1, noc_luck_of(packet)), which) >> 32) * count >> 32);
}

/* The credits that are out at a port. */
static inline uint32_t noc_backlog_at(const noc_network *network, const noc_junction *here, uint32_t port)
{
    return here->used ? here->used(here->state, port, (noc_vcs){0, (uint8_t)network->vcs}) : 0;
}

/* The VCs of one of the routing's layers. */
static inline noc_vcs noc_layer_vcs(const noc_network *network, const noc_packet *packet, uint32_t layer)
{
    const noc_vcs all = noc_vcs_of(network, packet);
    if (network->layer_vcs)
        return (noc_vcs){(uint8_t)(all.first + layer * network->layer_vcs), (uint8_t)network->layer_vcs};
    return noc_part_of(all, layer, network->tables.layers);
}

#endif
