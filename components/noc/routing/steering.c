#include "components/noc/routing/steering.h"

#define ON(topology) (1U << (topology))
#define GRIDS (ON(WEFT_MESH) | ON(WEFT_TORUS) | ON(NOC_FLATTENED_BUTTERFLY))

static const struct {
    uint32_t topologies, phases;
} routings[] = {
    [NOC_XY] = {~ON(WEFT_GRAPH), 1},
    [NOC_YX] = {GRIDS, 1},
    [NOC_XY_YX] = {GRIDS, 2},
    [NOC_VALIANT] = {GRIDS | ON(NOC_DRAGONFLY), 2},
    [NOC_ROMM] = {ON(WEFT_MESH), 2},
    [NOC_ADAPTIVE_XY_YX] = {GRIDS, 2},
    [NOC_MIN_ADAPT] = {GRIDS, 1},
    [NOC_XY_ESCAPE] = {GRIDS, 1},
    [NOC_UGAL] = {GRIDS | ON(NOC_DRAGONFLY), 2},
    [NOC_ADAPTIVE_NCA] = {ON(NOC_FAT_TREE), 1},
};

bool noc_prepare_steering(noc_network *network)
{
    if (network->layout.failed_links.count)
        return weft_fail(network->instance, "routing",
                         "only tables can lead around failed links; set routing to source or least_delay");
    if (!(routings[network->routing].topologies & ON(network->topology)))
        return weft_fail(network->instance, "routing",
                         "this topology has no such routing; minimal is its usual one, and docs/noc.md has a table of "
                         "the others");
    const uint32_t phases = routings[network->routing].phases;
    network->tables.layers =
        network->topology == WEFT_TORUS ? 2 * phases : phases + (network->topology == NOC_DRAGONFLY);
    const bool escapes = network->routing == NOC_MIN_ADAPT || network->routing == NOC_XY_ESCAPE;
    const uint64_t needed =
        escapes ? network->tables.layers + 1 : network->tables.layers * weft_max(network->layer_vcs, 1);
    network->steered = true;
    network->adaptive = network->routing >= NOC_ADAPTIVE_XY_YX;
    network->looks_ahead = network->adaptive && !escapes && !network->routing_delay;
    return !network->timed || noc_fewest_vcs(network) >= needed ||
           weft_fail(network->instance, "vcs",
                     "this routing can deadlock here with fewer than %ju VCs; give each class so many or more",
                     (uintmax_t)needed);
}

uint32_t noc_steer(const noc_network *network, noc_packet *packet, const noc_junction *here, noc_option *options)
{
    noc_steering *const steering = network->topology == NOC_DRAGONFLY            ? noc_steer_in_dragonfly
                                   : network->topology > NOC_FLATTENED_BUTTERFLY ? noc_steer_in_tree
                                                                                 : noc_steer_on_grid;
    const uint32_t count = steering(network, packet, here, options);
    if (options->port == NOC_ARRIVED)
        options->port = packet->port[2];
    if (options->vcs.count)
        options->vcs = noc_narrowed(packet, options->vcs);
    return count;
}

noc_path noc_walk_steered(const noc_network *network, const noc_packet *sent)
{
    noc_packet packet = *sent;
    noc_junction here = {.router = noc_source_router(network, packet.source), .input = network->link_ports};
    packet.flags |= network->ordered[packet.source] && packet.flags & NOC_MESSAGE ? NOC_ORDERED : 0;
    packet.port[2] = NOC_ARRIVED;
    for (noc_path path = {0};; path.links++) {
        noc_option options[NOC_OPTION_LIMIT];
        noc_steer(network, &packet, &here, options);
        if (options->port == NOC_ARRIVED)
            return path;
        const noc_wire *wire = noc_wire_of(network, here.router, options->port);
        path.delay += wire->delay;
        here = (noc_junction){.router = wire->peer, .input = wire->port, .vc = options->vcs.first};
    }
}
