/* Routes that a routing policy chooses. Before the run it is asked for every hop that a packet could take, so that a
 * wrong port, an endless route and a deadlock are all refused, and its answers need no check while packets move. */
#include "components/noc/routing/routing.h"

#include <string.h>

enum { EXIT_LIMIT = 64, UNSET = INT32_MAX };

static weft_hop ask(const noc_network *network, uint32_t router, uint32_t to, uint32_t input, uint32_t layer)
{
    const weft_routing_setup *policy = weft_routing_setup_of(network->routing_policy);
    weft_hop hop = {.topology = &network->shown,
                    .router = router,
                    .destination = to,
                    .input = input < network->link_ports ? input : WEFT_FROM_TERMINAL,
                    .layer = layer,
                    .output = UNSET,
                    .alternative = UNSET};
    policy->route(policy->state, &hop);
    if (hop.alternative == UNSET)
        hop.alternative = hop.output;
    return hop;
}

noc_choice noc_ask_policy(const noc_network *network, noc_packet *packet, uint32_t router, uint32_t input)
{
    const uint32_t to = noc_sink_router(network, packet->destination);
    if (router == to)
        return (noc_choice){NOC_ARRIVED, NOC_ARRIVED};
    const weft_hop hop = ask(network, router, to, input, packet->layer);
    packet->layer = (uint8_t)hop.layer;
    return (noc_choice){(uint8_t)hop.output, (uint8_t)hop.alternative};
}

noc_path noc_walk_policy(const noc_network *network, uint32_t from, uint32_t to)
{
    noc_path path = {0};
    for (uint32_t input = WEFT_FROM_TERMINAL, layer = 0; from != to; path.links++) {
        const weft_hop hop = ask(network, from, to, input, layer);
        const noc_wire *wire = noc_wire_of(network, from, hop.output);
        path.delay += wire->delay;
        from = wire->peer;
        input = wire->port;
        layer = hop.layer;
    }
    return path;
}

/* The search from all routers towards one. */
typedef struct search {
    noc_network *network;
    noc_waits *waits;
    uint32_t to, pending_count;
    uint32_t *pending; /* channels whose far end is yet to be asked */
    uint32_t *reached; /* by channel: one more than the last `to` for which it was taken */
} search;

/* Returns the exits that the policy gives, or 0 after refusing them. */
static uint64_t follow(search *self, uint32_t router, uint32_t input, uint32_t layer)
{
    noc_network *network = self->network;
    const weft_hop hop = ask(network, router, self->to, input, layer);
    network->adaptive |= hop.alternative != hop.output;
    if (hop.layer >= network->tables.layers)
        return weft_fail(network->instance, "routing_policy",
                         "at router %u, the policy sends packets for router %u by layer %u; its `layers` are 0 to %u",
                         router, self->to, hop.layer, network->tables.layers - 1);
    uint64_t exits = 0;
    for (int choice = 0; choice < 2; choice++) {
        const uint32_t port = choice ? hop.alternative : hop.output;
        if (port >= network->link_ports || noc_wire_of(network, router, port)->peer == WEFT_NO_ROUTER ||
            noc_wire_of(network, router, port)->closed)
            return weft_fail(network->instance, "routing_policy",
                             "at router %u, the policy gives packets for router %u no port that has a link; it must "
                             "set `output` to one that has a neighbour in this topology",
                             router, self->to);
        const uint32_t exit = hop.layer * network->link_ports + port, channel = router * self->waits->exits + exit;
        exits |= UINT64_C(1) << exit;
        if (self->reached[channel] != self->to + 1)
            self->pending[self->pending_count++] = channel;
        self->reached[channel] = self->to + 1;
    }
    return exits;
}

static bool survey_destination(search *self)
{
    const noc_network *network = self->network;
    for (uint32_t from = 0; from < network->router_count; from++)
        if (from != self->to && noc_has_role(network, from, NOC_HAS_SOURCES) &&
            !follow(self, from, WEFT_FROM_TERMINAL, 0))
            return false;
    while (self->pending_count) {
        const uint32_t channel = self->pending[--self->pending_count], exit = channel % self->waits->exits;
        const noc_wire *wire = noc_wire_of(network, channel / self->waits->exits, exit % network->link_ports);
        if (wire->peer == self->to)
            continue;
        const uint64_t exits = follow(self, wire->peer, wire->port, exit / network->link_ports);
        if (!exits)
            return false;
        self->waits->turns[channel] |= exits;
    }
    return true;
}

static bool survey(noc_network *network, noc_waits *waits)
{
    const size_t channels = (size_t)network->router_count * waits->exits;
    search self = {.network = network, .waits = waits, .pending = waits->scratch, .reached = waits->scratch + channels};
    for (; self.to < network->router_count; self.to++)
        if (noc_has_role(network, self.to, NOC_HAS_SINKS) && !survey_destination(&self))
            return false;
    memset(waits->scratch, 0, 2 * channels * sizeof *waits->scratch);
    return !noc_find_cycle(waits) ||
           weft_fail(network->instance, "routing_policy",
                     "the policy's routes can deadlock: the channels %s wait for each other in a cycle; forbid one of "
                     "these turns, or take it into another layer",
                     waits->cycle);
}

static bool check_settings(const noc_network *network, uint32_t layers)
{
    if (network->routing != NOC_XY || network->route_rows.count)
        return weft_fail(network->instance, network->route_rows.count ? "routes" : "routing",
                         "routing_policy takes the place of routing and routes; remove it or them");
    if (network->router_count > NOC_TABLE_LIMIT)
        return weft_fail(network->instance, "routing_policy",
                         "a policy can route up to %d routers, and there are %u; make the network smaller",
                         NOC_TABLE_LIMIT, network->router_count);
    if (layers > EXIT_LIMIT / network->link_ports)
        return weft_fail(network->instance, "routing_policy",
                         "the policy has %u layers, and routers of %u links can have %u; give it fewer", layers,
                         network->link_ports, EXIT_LIMIT / network->link_ports);
    if (network->timed && noc_fewest_vcs(network) < layers)
        return weft_fail(network->instance, "vcs", "the routing policy has %u layers; give each class %u VCs or more",
                         layers, layers);
    return true;
}

bool noc_adopt_routing_policy(noc_network *network)
{
    const weft_routing_setup *policy = weft_routing_setup_of(network->routing_policy);
    if (!check_settings(network, policy->layers))
        return false;
    const size_t wires = (size_t)network->router_count * network->link_ports;
    uint32_t *neighbours = weft_alloc(network->instance, wires, sizeof *neighbours);
    if (!neighbours)
        return false;
    for (size_t i = 0; i < wires; i++)
        neighbours[i] = network->wires[i].closed ? WEFT_NO_ROUTER : network->wires[i].peer;
    network->shown = (weft_topology){.shape = network->layout.plain ? (weft_shape)network->topology : WEFT_GRAPH,
                                     .width = (uint32_t)network->width,
                                     .height = (uint32_t)network->height,
                                     .ports = network->link_ports,
                                     .neighbours = neighbours};
    network->tables.layers = policy->layers;
    if (policy->prepare && !policy->prepare(policy->state, &network->shown))
        return false;
    noc_waits waits;
    const bool safe = noc_open_waits(&waits, network, policy->layers) && survey(network, &waits);
    noc_close_waits(&waits);
    return safe;
}
