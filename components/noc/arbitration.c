#include "components/noc/arbitration.h"

#include "components/noc/routing/routing.h"

#include <stdlib.h>

static uint16_t rank_by_class(const void *network, uint64_t account, uint32_t class, weft_cycles now)
{
    (void)network, (void)account, (void)now;
    return (uint16_t) class;
}

/* A guarantee is a leaky bucket. The account is the time, in parts of a cycle, up to which the critical classes have
 * used their share of the link; they may run ahead of it by a burst. */
enum { PARTS = 1024, BURST_FLITS = 32 };

static uint64_t flit_cost(const noc_network *network)
{
    return (uint64_t)((double)(network->phits * PARTS) / network->guarantee);
}

static uint16_t rank_within_guarantee(const void *network, uint64_t account, uint32_t class, weft_cycles now)
{
    return class && account <= now * PARTS + BURST_FLITS * flit_cost(network) ? (uint16_t) class : 0;
}

static uint64_t charge_guarantee(const void *network, uint64_t account, uint32_t class, weft_cycles now)
{
    if (!rank_within_guarantee(network, account, class, now))
        return account;
    return (account > now * PARTS ? account : now * PARTS) + flit_cost(network);
}

/* Adds a flow to the links that it takes, the first of its choices where it has any, and returns the fullest. */
static double book_flow(const noc_network *network, const traffic_flow *flow, double *booked, uint32_t *where)
{
    noc_packet packet = {.source = (uint32_t)flow->from, .destination = (uint32_t)flow->to};
    noc_plan_route(network, &packet);
    double fullest = 0;
    for (uint32_t at = noc_source_router(network, (uint32_t)flow->from), input = network->link_ports;; packet.hops++) {
        const uint32_t port =
            network->stepwise ? noc_plan_hop(network, &packet, at, input).first : packet.port[noc_leg_of(&packet)];
        const double share = booked[at * network->port_count + port] += flow->load * (double)network->phits;
        if (share > fullest) {
            fullest = share;
            *where = at;
        }
        if (port >= network->link_ports)
            return fullest;
        input = noc_wire_of(network, at, port)->port;
        at = noc_wire_of(network, at, port)->peer;
    }
}

bool noc_check_guarantees(const noc_network *network)
{
    if (!network->timed || network->arbitration != NOC_GUARANTEED)
        return true;
    double *booked = calloc((size_t)network->router_count * network->port_count, sizeof *booked);
    if (!booked)
        return weft_fail(network->instance, NULL, "the host has no memory left to check the guarantees");
    for (size_t i = 0; i < network->plan.flow_count; i++) {
        const traffic_flow *flow = &network->plan.all_flows[i];
        uint32_t router = 0;
        const double share = flow->class ? book_flow(network, flow, booked, &router) : 0;
        if (share > network->guarantee + 1e-9) {
            weft_warn(network->instance,
                      "critical flows ask for %.3g of a link of router %u, and the guarantee is %.3g; the rest "
                      "travels as best effort",
                      share, router, network->guarantee);
            break;
        }
    }
    free(booked);
    return true;
}

static weft_arbitration_setup built_in(const noc_network *network)
{
    if (network->arbitration == NOC_GUARANTEED)
        return (weft_arbitration_setup){.state = network, .rank = rank_within_guarantee, .charge = charge_guarantee};
    return (weft_arbitration_setup){.rank = network->arbitration == NOC_PRIORITY ? rank_by_class : NULL};
}

bool noc_prepare_arbitration(noc_network *network)
{
    if (!(network->guarantee >= 0.001 && network->guarantee <= 1))
        return weft_fail(network->instance, "guarantee", "guarantee is %g; give a share of a link from 0.001 to 1",
                         network->guarantee);
    if (network->arbitration_policy && network->arbitration != NOC_ROUND_ROBIN)
        return weft_fail(network->instance, "arbitration",
                         "arbitration_policy takes the place of arbitration; remove one of them");
    network->arbiter =
        network->arbitration_policy ? *weft_arbitration_setup_of(network->arbitration_policy) : built_in(network);
    if (network->arbiter.rank && (network->options.ranking || network->options.crossbar.kind == NOC_ROTATING))
        return weft_fail(network->instance, "arbitration",
                         "neither ranking nor a rotating switch goes with a policy that ranks the classes; remove one");
    const uint32_t parts = network->arbiter.rank && network->timed ? network->plan.classes : 1;
    network->queue_count = network->options.class_queues && network->timed ? network->plan.classes : parts;
    const uint64_t each = network->reserved_vcs ? network->reserved_vcs : network->vcs / parts;
    if (!each || each * (parts - 1) >= network->vcs)
        return weft_fail(network->instance, "vcs",
                         "%u classes need %ju VCs, since each has its own; raise vcs, or use fewer classes", parts,
                         (uintmax_t)((each ? each : 1) * (parts - 1) + 1));
    uint64_t end = network->vcs;
    for (uint32_t class = parts - 1; class > 0; class --) {
        network->class_vcs[class] = (noc_vcs){(uint8_t)(end - each), (uint8_t)each};
        for (uint64_t i = 0; i < each; i++)
            network->vc_class[--end] = (uint8_t) class;
    }
    for (uint32_t class = 0; class < TRAFFIC_CLASS_LIMIT; class ++)
        if (!network->class_vcs[class].count)
            network->class_vcs[class] = (noc_vcs){0, (uint8_t)end};
    return true;
}
