/* The links that leave a tile.
 *
 * The plain idea: each flit and each credit travels to the next router by itself. Its twin is the same link inside a
 * tile, so the tests compare runs on one worker and on several.
 *
 * The tuning: a link's flits and credits of one stint cross as one packet of the engine. A packet's record goes in
 * another, ahead of its flits. */
#include "components/noc/timed/patch.h"

enum { MOST_GATHERED = 2048 };

typedef struct crossing {
    uint16_t later; /* than the batch's cycle */
    uint8_t kind;   /* NOC_FLIT, NOC_CREDIT, or NOC_BID for a record, which is alone in its batch */
    uint8_t vc;
} crossing;

typedef struct batch {
    weft_cycles cycle;
    crossing items[];
} batch;

enum { RECORD_AT = sizeof(batch) + sizeof(uint64_t) };

static_assert(sizeof(batch) + sizeof(crossing) <= RECORD_AT, "a record follows the one crossing that announces it");
static_assert(sizeof(batch) + MOST_GATHERED * sizeof(crossing) <= WEFT_PACKET_LIMIT, "a batch fits one packet");

/* What leaves a patch, chained by port from the tile's `claims`. Numbers count from 1. */
typedef struct gathering {
    uint32_t count, port_count;
    uint16_t ports[MOST_GATHERED], earlier[MOST_GATHERED];
    crossing items[MOST_GATHERED];
} gathering;

static void receive(void *context, const weft_packet *arrived)
{
    const noc_router *router = context;
    noc_patch *patch = router->patch;
    const batch *sent = arrived->data;
    const uint32_t first_lane = noc_lane_of(router, arrived->tag, 0);
    if (sent->items->kind != NOC_BID) {
        for (const crossing *item = sent->items; (const char *)item < (const char *)sent + arrived->size; item++) {
            noc_post(patch, sent->cycle + item->later, (noc_event)item->kind, first_lane + item->vc);
            patch->tile->tally->counts.flits_in_flight -= item->kind == NOC_FLIT;
        }
        return;
    }
    noc_packet *packet = noc_new_packet(patch->tile);
    if (packet) {
        memcpy(packet, (const char *)sent + RECORD_AT, arrived->size - RECORD_AT);
        /* If the link's two ends were fused while this record was on its way, later ones are in the queue already. */
        noc_enqueue_in_order(&patch->queues[first_lane + sent->items->vc], packet);
    }
}

static weft_cycles lesser_delay(const noc_wire *wire)
{
    return weft_min(wire->delay, wire->credit_delay);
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
            if (wire->peer == WEFT_NO_ROUTER)
                continue;
            noc_router *peer = &network->routers[wire->peer];
            router->links[side] = weft_link_add(router->process, peer->process,
                                                noc_time_of(network, noc_least_delay(network, lesser_delay(wire))),
                                                receive, peer, wire->port);
            if (!router->links[side])
                return false;
        }
    }
    return links != NULL;
}

static const noc_wire *wire_at(const noc_patch *patch, uint32_t port)
{
    return noc_wire_of(patch->network, noc_router_of(patch, port)->number, noc_side_of(patch, port));
}

static batch *send_batch(const noc_patch *patch, uint32_t port, weft_cycles cycle, size_t size)
{
    const weft_link *link = noc_router_of(patch, port)->links[noc_side_of(patch, port)];
    batch *sent = weft_send(link, noc_time_of(patch->network, cycle), size);
    sent->cycle = cycle;
    return sent;
}

static uint8_t vc_of(const noc_network *network, uint32_t lane)
{
    return (uint8_t)(lane & ((1U << network->vc_shift) - 1));
}

void noc_announce(noc_patch *patch, uint32_t out, noc_packet *packet, weft_cycles now)
{
    const noc_network *network = patch->network;
    const uint32_t port = out >> network->vc_shift;
    const size_t size =
        sizeof *packet + network->image_words * sizeof *packet->data + (packet->flags & NOC_MESSAGE ? packet->size : 0);
    batch *sent =
        send_batch(patch, port, now + noc_least_delay(network, lesser_delay(wire_at(patch, port))), RECORD_AT + size);
    sent->items[0] = (crossing){.kind = NOC_BID, .vc = vc_of(network, out)};
    memcpy((char *)sent + RECORD_AT, packet, size);
    noc_free_packet(patch->tile, packet);
}

static void send_gathered(const noc_patch *patch, gathering *all, weft_cycles from)
{
    uint16_t *const latest = patch->tile->claims;
    for (const uint16_t *port = all->ports; port < all->ports + all->port_count; port++) {
        size_t count = 0;
        for (uint32_t at = latest[*port]; at; at = all->earlier[at - 1])
            count++;
        const noc_wire *wire = wire_at(patch, *port);
        const weft_cycles cycle = from + noc_least_delay(patch->network, lesser_delay(wire));
        crossing *item = send_batch(patch, *port, cycle, sizeof(batch) + count * sizeof *item)->items;
        for (uint32_t at = latest[*port]; at; at = all->earlier[at - 1], item++) {
            *item = all->items[at - 1];
            item->later += (uint16_t)((item->kind == NOC_FLIT ? wire->delay : wire->credit_delay) - lesser_delay(wire));
        }
        latest[*port] = 0;
    }
    all->count = all->port_count = 0;
}

static void gather(const noc_patch *patch, gathering *all, weft_cycles from, noc_list *lanes, crossing item)
{
    uint16_t *const latest = patch->tile->claims;
    for (const uint16_t *lane = lanes->begin; lane < lanes->end; lane++) {
        const uint16_t port = *lane >> patch->network->vc_shift;
        item.vc = vc_of(patch->network, *lane);
        all->ports[all->port_count] = port;
        all->port_count += !latest[port];
        all->earlier[all->count] = latest[port];
        all->items[all->count] = item;
        latest[port] = (uint16_t)++all->count;
        if (all->count == MOST_GATHERED)
            send_gathered(patch, all, from);
    }
    lanes->end = lanes->begin;
}

void noc_send_away(noc_patch *patch, weft_cycles from, weft_cycles until)
{
    /* A link's lesser delay is in all three, and so drops out. */
    const weft_cycles least = noc_least_delay(patch->network, 0);
    const weft_cycles flit_lag = noc_flit_delay(patch->network, 0) - least;
    const weft_cycles credit_lag = noc_credit_delay(patch->network, 0) - least;
    gathering all;
    all.count = all.port_count = 0;
    for (weft_cycles later = 0; from + later < until; later++) {
        noc_list *flits = noc_list_at(patch, from + later, NOC_FLIT_AWAY);
        noc_list *credits = noc_list_at(patch, from + later, NOC_CREDIT_AWAY);
        patch->tile->tally->counts.flits_in_flight += (uint64_t)(flits->end - flits->begin);
        gather(patch, &all, from, flits, (crossing){.later = (uint16_t)(later + flit_lag), .kind = NOC_FLIT});
        gather(patch, &all, from, credits, (crossing){.later = (uint16_t)(later + credit_lag), .kind = NOC_CREDIT});
    }
    send_gathered(patch, &all, from);
}
