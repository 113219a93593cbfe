/* The links that leave a tile. Flits and credits cross them as packets of the engine, and so does a packet's record,
 * ahead of its flits. */
#include "components/noc/patch.h"

typedef struct crossing {
    weft_cycles cycle;
    uint32_t kind; /* NOC_FLIT, NOC_CREDIT, or NOC_BID for a packet, which follows */
    uint32_t vc;
} crossing;

static bool won_later(const noc_packet *one, const noc_packet *other)
{
    return (int32_t)(one->won_at - other->won_at) > 0;
}

/* If the link's two ends were fused while this record was on its way, later ones are in the queue already. */
static void enqueue_in_order(noc_packet **queue, noc_packet *packet)
{
    if (!*queue || !won_later(*queue, packet)) {
        noc_enqueue(queue, packet);
        return;
    }
    noc_packet *before = *queue;
    while (!won_later(before->next, packet))
        before = before->next;
    packet->next = before->next;
    before->next = packet;
}

static void receive(void *context, const weft_packet *arrived)
{
    const noc_router *router = context;
    noc_patch *patch = router->patch;
    const crossing *item = arrived->data;
    const uint32_t lane = noc_lane_of(router, arrived->tag, item->vc);
    if (item->kind != NOC_BID) {
        noc_post(patch, item->cycle, (noc_event)item->kind, lane);
        patch->tile->tally->counts.flits_in_flight -= item->kind == NOC_FLIT;
        return;
    }
    noc_packet *packet = noc_new_packet(patch->tile);
    if (packet) {
        memcpy(packet, item + 1, arrived->size - sizeof *item);
        enqueue_in_order(&patch->queues[lane], packet);
    }
}

bool noc_add_links(noc_network *network)
{
    weft_link **links =
        weft_alloc(network->instance, (size_t)network->router_count * network->link_ports, sizeof *links);
    for (uint32_t number = 0; links && number < network->router_count; number++) {
        noc_router *router = &network->routers[number];
        router->links = &links[number * network->link_ports];
        for (uint32_t side = 0; side < network->link_ports; side++) {
            const noc_wire *wire = noc_wire_of(network, number, side);
            if (wire->peer == NOC_NO_ROUTER)
                continue;
            noc_router *peer = &network->routers[wire->peer];
            router->links[side] =
                weft_link_add(router->process, peer->process,
                              noc_time_of(network, noc_least_delay(network, wire->delay)), receive, peer, wire->port);
            if (!router->links[side])
                return false;
        }
    }
    return links != NULL;
}

static inline crossing *cross(const noc_patch *patch, uint32_t lane, noc_event kind, weft_cycles now, size_t extra)
{
    const noc_network *network = patch->network;
    const uint32_t port = lane >> network->vc_shift, side = noc_side_of(patch, port);
    const noc_router *router = noc_router_of(patch, port);
    const noc_wire *wire = noc_wire_of(network, router->number, side);
    const weft_cycles cycle = now + (kind == NOC_FLIT     ? noc_flit_delay(network, wire->delay)
                                     : kind == NOC_CREDIT ? noc_credit_delay(network, wire->delay)
                                                          : noc_least_delay(network, wire->delay));
    crossing *item = weft_send(router->links[side], noc_time_of(network, cycle), sizeof *item + extra);
    *item = (crossing){cycle, kind, lane - (port << network->vc_shift)};
    return item;
}

void noc_announce(noc_patch *patch, uint32_t out, noc_packet *packet, weft_cycles now)
{
    const size_t size = sizeof *packet + patch->network->image_words * sizeof *packet->data + packet->size;
    memcpy(cross(patch, out, NOC_BID, now, size) + 1, packet, size);
    noc_free_packet(patch->tile, packet);
}

void noc_send_away(noc_patch *patch, weft_cycles now)
{
    noc_list *flits = noc_list_at(patch, now, NOC_FLIT_AWAY), *credits = noc_list_at(patch, now, NOC_CREDIT_AWAY);
    for (const uint16_t *lane = flits->begin; lane < flits->end; lane++)
        cross(patch, *lane, NOC_FLIT, now, 0);
    for (const uint16_t *lane = credits->begin; lane < credits->end; lane++)
        cross(patch, *lane, NOC_CREDIT, now, 0);
    patch->tile->tally->counts.flits_in_flight += (uint64_t)(flits->end - flits->begin);
    flits->end = flits->begin;
    credits->end = credits->begin;
}
