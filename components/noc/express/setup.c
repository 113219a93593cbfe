/* Where trains may run, and what they need to know of each port. */
#include "components/noc/express/express.h"

/* All that trains assume of a network. A new kind of router, route or link must be ruled out here, unless train.c and
 * unfold.c know of it. Trains also need the whole network in one tile, and an ordered message, which keeps to one VC.
 */
static bool allows_trains(const noc_network *network)
{
    const bool messages_alone = network->interface_count && traffic_is_idle(&network->plan) && !network->trace_flits;
    const bool fixed_routes = network->layout.plain && !network->layout.seats && !network->stepwise &&
                              network->shortest_link == network->longest_link;
    const bool plain_routers = !network->general && noc_has_vector_switches(network) && !network->arbiter.rank &&
                               network->phits == 1 && network->routing_delay == 0 && network->vc_delay <= 1;
    const bool fits_the_wheel = noc_flit_delay(network, network->longest_link) + 2 * network->vc_delay < NOC_WHEEL;
    return network->express && network->timed && messages_alone && fixed_routes && plain_routers && fits_the_wheel;
}

/* A train's tail crosses a switch before anything that its head caused there has arrived anywhere. */
static weft_cycles longest_train(const noc_network *network)
{
    const weft_cycles at_terminals = weft_min(noc_source_credit_delay(network), noc_eject_loop(network));
    return weft_min(weft_min(noc_least_delay(network, network->longest_link), at_terminals), network->vc_buffer);
}

bool noc_prepare_express(noc_network *network)
{
    if (!allows_trains(network))
        return true;
    network->longest_train = (uint32_t)longest_train(network);
    network->owed = weft_alloc(network->instance, network->node_count, NOC_EXPRESS_VCS * sizeof *network->owed);
    return network->owed != NULL;
}

static noc_track track_of(noc_patch *patch, const noc_router *router, uint32_t side)
{
    const noc_network *network = patch->network;
    const noc_hop back = patch->ports[router->seat + side * NOC_ROW].back;
    const bool terminal = side >= network->link_ports;
    noc_track track = {.side = (uint8_t)side, .after = (uint8_t) - (2U << side), .terminal = terminal};
    if (terminal)
        track.node = router->number * (uint32_t)network->terminals + side - network->link_ports;
    else if (noc_wire_of(network, router->number, side)->peer == WEFT_NO_ROUTER)
        return track;
    track.peer = patch->channels[back.channel].to;
    track.offset = back.offset;
    track.credit_delay = (uint8_t)patch->channels[back.channel].delay;
    return track;
}

void noc_lay_tracks(noc_patch *patch)
{
    for (uint32_t i = 0; i < patch->router_count; i++)
        for (uint32_t side = 0; side < patch->network->port_count; side++)
            patch->tracks[patch->routers[i]->seat + side * NOC_ROW] = track_of(patch, patch->routers[i], side);
}
