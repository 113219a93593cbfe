/* A terminal's sink, which never blocks. */
#ifndef WEFT_NOC_TIMED_SINK_H
#define WEFT_NOC_TIMED_SINK_H

#include "components/noc/statistics/delivery.h"
#include "components/noc/timed/patch.h"

/* Ends a packet whose tail wins the output `port` in the cycle `now`. */
static inline void noc_deliver(const noc_patch *patch, uint32_t port, noc_packet *packet, weft_cycles now)
{
    const noc_network *network = patch->network;
    const weft_cycles arrival = now + noc_eject_delay(network);
    noc_router *router = noc_router_of(patch, port);
    noc_count_arrival(network, patch->tile->tally, router, packet, arrival);
    if (packet->flags & NOC_MESSAGE)
        noc_hand_over(network, packet, packet->data + network->image_words, arrival);
    else
        router->balance -= noc_in_window(network, packet->created);
    noc_free_packet(patch->tile, packet);
}

#endif
