/* The untimed model: every packet takes as long as it would alone in the timed network. Synthetic packets are made
 * and delivered in one step at their source. Messages go through a hub, one for each band of destinations. */
#include "components/noc/routing/steering.h"
#include "components/noc/statistics/delivery.h"
#include "components/noc/statistics/energy.h"
#include "components/noc/timed/source.h"

#include <stdio.h>
#include <stdlib.h>

enum { HUB_LIMIT = 16, STEP_PACKETS = 1 << 20 };

typedef struct sources {
    noc_network *network;
    noc_tally *tally;
    size_t count;
    noc_router *members[];
} sources;

/* From a packet's head to its tail: flits follow each other closely, but for waits for credits. */
static inline weft_cycles length_of(const noc_network *network, uint32_t flits, bool crosses_link)
{
    const weft_cycles link_loop =
        noc_flit_delay(network, network->link_delay) + noc_credit_delay(network, network->link_delay);
    const weft_cycles loop = crosses_link && link_loop > noc_eject_loop(network) ? link_loop : noc_eject_loop(network);
    const weft_cycles window = network->vc_buffer * network->phits;
    const weft_cycles stalls = loop > window ? (flits - 1) / (uint32_t)network->vc_buffer * (loop - window) : 0;
    return (flits - 1) * network->phits + stalls;
}

/* Counts the packet, and returns when its tail arrives. */
static inline weft_cycles carry(const noc_network *network, noc_tally *tally, noc_router *router, noc_packet *packet,
                                weft_cycles not_before)
{
    const noc_path path = network->steered ? noc_walk_steered(network, packet)
                                           : noc_path_of(network, packet->source, packet->destination);
    const weft_cycles head =
        noc_inject_delay(network) + path.delay + network->terminal_delay +
        (path.links + 1) * (network->routing_delay + network->vc_delay + noc_flit_delay(network, 0));
    const weft_cycles tail = packet->created + length_of(network, packet->flits, path.links);
    const weft_cycles arrival = head + weft_max(tail, not_before);
    packet->hops = (uint16_t)(path.links + 1);

    tally->counts.injected_flits += packet->flits;
    tally->counts.flits += packet->flits;
    tally->counts.flit_hops += (uint64_t)packet->flits * packet->hops;
    tally->counts.accepted_flits += noc_in_window(network, arrival) ? packet->flits : 0;
    router->passes += (uint64_t)packet->flits * packet->hops;
    noc_count_departure(network, tally, packet);
    noc_count_arrival(network, tally, router, packet, arrival);
    return arrival;
}

static void run_source(const noc_network *network, noc_tally *tally, noc_source *source, weft_cycles stop)
{
    traffic_source *traffic = &source->queues[0].traffic;
    const traffic_packet *next = &traffic->next;
    while (next->created < stop) {
        noc_packet packet = {.flits = next->flits,
                             .class = next->class,
                             .source = traffic->node,
                             .destination = next->destination,
                             .sequence = source->sequence++,
                             .created = next->created};
        carry(network, tally, source->router, &packet, 0);
        source->router->half_transitions += (packet.hops - 1U) * network->flit_bits * packet.flits;
        traffic_draw(&network->plan, traffic, packet.created + packet.flits * network->phits);
    }
}

/* A router's terminals take turns by their packets' creation, so that what it records does not depend on where
 * steps end. Returns when its next packet is created. */
static weft_cycles run_router(const noc_network *network, noc_tally *tally, const noc_router *router, weft_cycles stop)
{
    for (;;) {
        noc_source *first = router->sources[0];
        for (uint32_t terminal = 1; terminal < network->terminals; terminal++)
            if (router->sources[terminal]->queues[0].traffic.next.created < first->queues[0].traffic.next.created)
                first = router->sources[terminal];
        const weft_cycles created = first->queues[0].traffic.next.created;
        if (created >= stop)
            return created;
        run_source(network, tally, first, network->terminals > 1 ? created + 1 : stop);
    }
}

static weft_time step(void *tile, weft_time now, weft_time bound)
{
    const sources *self = tile;
    const noc_network *network = self->network;
    const weft_cycles end = weft_min(network->window_end, TRAFFIC_NEVER);
    const weft_cycles stop = weft_min(noc_cycle_from(network, now) + 1 + STEP_PACKETS / self->count,
                                      weft_min(noc_cycle_from(network, bound), end));
    weft_cycles next = NOC_NEVER;
    for (size_t i = 0; i < self->count; i++)
        next = weft_min(next, run_router(network, self->tally, self->members[i], stop));
    const bool windowed = next >= end && network->plan.endless && end > self->tally->last_arrival;
    weft_active(self->members[0]->process, noc_time_of(network, windowed ? end : self->tally->last_arrival));
    return next < end ? noc_time_of(network, next) : WEFT_NEVER;
}

static void *fuse(void *const *states, size_t count)
{
    noc_router *first = states[0];
    sources *self = noc_tally_of(first) ? malloc(sizeof *self + count * sizeof *self->members) : NULL;
    if (!self)
        return NULL;
    *self = (sources){first->network, first->tally, count};
    for (size_t i = 0; i < count; i++)
        self->members[i] = states[i];
    return self;
}

static void finish(void *state, weft_time end)
{
    (void)end;
    noc_hand_in(state);
}

bool noc_untimed_init(noc_network *network)
{
    static const weft_tiling tiling = {.fuse = fuse, .step = step, .split = free};
    static const weft_behaviour behaviour = {.start = noc_start_sources, .finish = finish, .tiling = &tiling};
    return traffic_is_idle(&network->plan) || noc_add_routers(network, &behaviour);
}

static void relay(void *context, const weft_packet *arrived)
{
    noc_router *hub = context;
    const noc_network *network = hub->network;
    const noc_envelope *envelope = arrived->data;
    const uint32_t size = arrived->size - (uint32_t)sizeof *envelope;
    noc_packet packet = {.flits = (uint16_t)noc_message_flits(network, size),
                         .source = envelope->source,
                         .destination = envelope->destination,
                         .flags = NOC_MESSAGE,
                         .size = size,
                         .created = noc_cycle_from(network, arrived->time) - noc_inject_delay(network)};
    weft_cycles *last_tail = &network->last_tails[(size_t)hub->number * network->node_count + packet.source];
    noc_hand_over(network, &packet, envelope + 1, carry(network, hub->tally, hub, &packet, *last_tail));
    if (network->metered) {
        uint64_t image[1 + 2 * NOC_FLIT_BIT_LIMIT / 64];
        noc_draw_image(network, &packet, envelope + 1, image);
        hub->half_transitions += (packet.hops - 1U) * noc_drive_link(network, hub, 0, &packet, image);
    }
    /* A short message must not overtake a long one. */
    const weft_cycles tail = packet.created + length_of(network, packet.flits, true);
    if (network->ordered[packet.source] && tail > *last_tail)
        *last_tail = tail;
}

static bool start_hub(void *state)
{
    return noc_tally_of(state) != NULL;
}

static bool add_hubs(noc_network *network)
{
    static const weft_behaviour behaviour = {.start = start_hub, .finish = finish};
    const uint32_t count = network->height < HUB_LIMIT ? (uint32_t)network->height : HUB_LIMIT;
    network->hubs = weft_alloc(network->instance, count, sizeof *network->hubs);
    network->last_tails = weft_alloc(network->instance, (size_t)count * network->node_count, sizeof(weft_cycles));
    if (!network->hubs || !network->last_tails)
        return false;
    for (; network->hub_count < count; network->hub_count++) {
        noc_router *hub = &network->hubs[network->hub_count];
        char name[32];
        snprintf(name, sizeof name, "hub[%u]", network->hub_count);
        *hub = (noc_router){.network = network, .number = network->hub_count};
        hub->process = weft_process_add(network->instance, name, &behaviour, hub);
        if (!hub->process)
            return false;
        weft_process_locate(hub->process, (uint32_t)network->width / 2,
                            hub->number * (uint32_t)network->height / count);
    }
    return true;
}

noc_attachment *noc_untimed_attach(noc_network *network, weft_terminal *terminal, const weft_terminal_setup *setup)
{
    if (!network->hubs && !add_hubs(network))
        return NULL;
    noc_attachment *attachment = noc_new_attachment(network, terminal, network->hub_count);
    if (!attachment)
        return NULL;
    const weft_time latency = setup->delay + noc_time_of(network, noc_inject_delay(network));
    for (uint32_t i = 0; i < network->hub_count; i++) {
        noc_router *hub = &network->hubs[i];
        attachment->links[i] = weft_link_add(setup->process, hub->process, latency, relay, hub, 0);
        if (!attachment->links[i])
            return NULL;
    }
    weft_process *from = network->hubs[noc_hub_of(network, attachment->node)].process;
    return noc_link_terminal(network, terminal, from) ? attachment : NULL;
}
