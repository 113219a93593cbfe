#include "components/noc/routing/routing.h"

#include "components/noc/routing/steering.h"

uint32_t noc_fewest_vcs(const noc_network *network)
{
    const traffic_kind *kinds = network->plan.packet_kinds.rows;
    uint64_t fewest = network->options.keep_vc ? 1 : network->vcs;
    for (uint32_t class = 0; class < network->plan.classes; class ++)
        fewest = weft_min(fewest, network->class_vcs[class].count);
    for (const traffic_kind *kind = kinds; kind && kind < kinds + network->plan.packet_kinds.count; kind++)
        fewest = weft_min(fewest, weft_min(kind->vcs ? kind->vcs : fewest, kind->reply_vcs ? kind->reply_vcs : fewest));
    return (uint32_t)fewest;
}

static bool check_torus(const noc_network *network)
{
    if (network->adaptive)
        return weft_fail(network->instance, "routing",
                         "adaptive routing can deadlock around the rings of a torus; choose xy, yx or source, or a "
                         "mesh");
    if (network->timed && !network->tables.next && noc_fewest_vcs(network) < 2)
        return weft_fail(network->instance, "vcs",
                         "a torus with one VC for a class can deadlock around its rings; give each class 2 VCs "
                         "or more");
    return true;
}

static bool prepare_built_in(noc_network *network)
{
    const noc_layout *layout = &network->layout;
    if (network->routing == NOC_TABLE)
        network->routing = NOC_SOURCE;
    if (network->routing == NOC_DIM_ORDER || network->routing == NOC_MINIMAL)
        network->routing = NOC_XY;
    const bool tabled = network->routing == NOC_SOURCE || network->routing == NOC_LEAST_DELAY;
    if (!tabled && network->topology == WEFT_GRAPH)
        return weft_fail(network->instance, "routing", "a graph has no coordinates to route by; set routing to source");
    if (!tabled && network->route_rows.count)
        return weft_fail(network->instance, "routes",
                         "only source routing takes routes; set routing to source, or remove them");
    if (tabled && (!layout->plain || network->route_rows.count || network->routing == NOC_LEAST_DELAY))
        return noc_build_tables(network);
    network->adaptive = network->routing >= NOC_ODD_EVEN && network->routing <= NOC_NEGATIVE_FIRST;
    /* The untimed model must walk a path whose links differ. */
    const bool walks = !network->timed && network->shortest_link != network->longest_link;
    if (network->routing == NOC_SOURCE || (walks && network->adaptive && network->topology == WEFT_MESH))
        network->routing = NOC_XY;
    if (!layout->plain || network->routing > NOC_LEAST_DELAY || (walks && network->routing <= NOC_YX) ||
        network->layer_vcs)
        return noc_prepare_steering(network);
    return network->topology != WEFT_TORUS || check_torus(network);
}

bool noc_prepare_routing(noc_network *network)
{
    if (!(network->routing_policy ? noc_adopt_routing_policy(network) : prepare_built_in(network)))
        return false;
    network->walked = network->tables.next || network->routing_policy;
    network->stepwise = network->walked || network->adaptive || network->steered;
    if (network->adaptive && network->timed && network->first_ordered)
        return weft_fail(network->instance, network->routing_policy ? "routing_policy" : "routing",
                         "adaptive routing reorders packets, and \"%s\" needs them in order; choose xy, yx or source",
                         weft_path(network->first_ordered));
    return true;
}

/* Returns the leg's length. On a torus, the trips of one direction and one half of the VCs leave a link unused. */
static inline uint32_t plan_leg(const noc_network *network, noc_packet *packet, uint32_t leg, uint32_t axis,
                                uint32_t from, uint32_t to)
{
    const uint64_t size = axis ? network->height : network->width;
    const uint32_t length = noc_distance(network, from, to, size);
    bool backwards = from > to;
    packet->vcs[leg] = packet->vcs[2];
    if (network->topology == WEFT_TORUS) {
        packet->vcs[leg] = noc_narrowed(packet, noc_part_of(noc_vcs_of(network, packet), backwards, 2));
        if (2 * length == size)
            backwards = noc_luck_of(packet) >> axis & 1;
        else
            backwards = from + length != to && from + length != to + size;
    }
    packet->port[leg] = (uint8_t)(2 * axis + backwards);
    return length;
}

void noc_plan_route(const noc_network *network, noc_packet *packet)
{
    packet->port[2] = (uint8_t)(network->link_ports + network->places[packet->destination].terminal);
    packet->vcs[2] = noc_narrowed(packet, noc_vcs_of(network, packet));
    if (network->stepwise) {
        packet->route = noc_find_route(network, noc_source_router(network, packet->source),
                                       noc_sink_router(network, packet->destination));
        return;
    }
    const noc_place from = network->places[packet->source], to = network->places[packet->destination];
    const bool y_first = network->routing == NOC_YX;
    const uint32_t across = plan_leg(network, packet, y_first, 0, from.x, to.x);
    const uint32_t down = plan_leg(network, packet, !y_first, 1, from.y, to.y);
    packet->turn[0] = (uint16_t)(y_first ? down : across);
    packet->turn[1] = (uint16_t)(across + down);
}

/* The turn models of Glass and Ni, and Chiu's odd-even model, on shortest paths. */
static noc_choice adapt(const noc_network *network, const noc_packet *packet, uint32_t router)
{
    const noc_place at = {(uint16_t)(router % (uint32_t)network->width), (uint16_t)(router / (uint32_t)network->width),
                          0};
    const noc_place to = network->places[packet->destination];
    const bool west = to.x < at.x, north = to.y < at.y;
    const uint8_t across = west ? NOC_WEST : NOC_EAST, down = north ? NOC_NORTH : NOC_SOUTH;
    if (to.x == at.x && to.y == at.y)
        return (noc_choice){NOC_ARRIVED, NOC_ARRIVED};
    bool may_cross = to.x != at.x, may_descend = to.y != at.y;
    if (may_cross && may_descend) {
        if (network->routing == NOC_WEST_FIRST) {
            may_descend = !west;
        } else if (network->routing == NOC_NORTH_LAST) {
            may_descend = !north;
        } else if (network->routing == NOC_NEGATIVE_FIRST) {
            /* North is positive here, as on a map. */
            may_cross = west || north;
            may_descend = !west || !north;
        } else if (west) {
            may_descend = at.x % 2 == 0;
        } else {
            may_descend = at.x % 2 || at.x == network->places[packet->source].x;
            may_cross = to.x % 2 || to.x != at.x + 1;
        }
    }
    return (noc_choice){may_cross ? across : down, may_descend ? down : across};
}

/* Every cycle of channels has a peak, where the routers' numbers stop rising. A packet takes the next layer of VCs
 * at each, so no layer holds a cycle. A routing policy has picked the layer itself. */
static noc_vcs layer_towards(const noc_network *network, noc_packet *packet, uint32_t router, uint32_t port)
{
    const bool climbs = noc_wire_of(network, router, port)->peer > router;
    if (packet->flags & NOC_CLIMBING && !climbs && !network->routing_policy)
        packet->layer++;
    packet->flags = (uint8_t)((packet->flags & ~NOC_CLIMBING) | (climbs ? NOC_CLIMBING : 0));
    return noc_part_of(noc_vcs_of(network, packet), packet->layer, network->tables.layers);
}

noc_choice noc_plan_hop(const noc_network *network, noc_packet *packet, uint32_t router, uint32_t input)
{
    packet->turn[0] = packet->turn[1] = (uint16_t)(packet->hops + 1);
    if (network->steered) {
        noc_option options[NOC_OPTION_LIMIT];
        noc_steer(network, packet, &(noc_junction){.router = router, .input = input}, options);
        packet->vcs[0] = options->vcs;
        return (noc_choice){options->port, options->port};
    }
    noc_choice choice;
    if (network->tables.next)
        choice.first = choice.second =
            noc_table_port(network, packet->route, packet->hops, router, noc_sink_router(network, packet->destination));
    else if (network->routing_policy)
        choice = noc_ask_policy(network, packet, router, input);
    else
        choice = adapt(network, packet, router);
    if (choice.first == NOC_ARRIVED) {
        packet->vcs[0] = packet->vcs[2];
        return (noc_choice){packet->port[2], packet->port[2]};
    }
    packet->vcs[0] =
        noc_narrowed(packet, network->tables.layers > 1 ? layer_towards(network, packet, router, choice.first)
                                                        : noc_vcs_of(network, packet));
    return choice;
}

uint32_t noc_list_options(const noc_network *network, noc_packet *packet, const noc_junction *here, noc_option *options)
{
    if (network->steered)
        return noc_steer(network, packet, here, options);
    const noc_choice choice = noc_plan_hop(network, packet, here->router, here->input);
    options[0] = (noc_option){choice.first, 0, packet->vcs[0], false};
    options[1] = (noc_option){choice.second, 0, packet->vcs[0], false};
    if (choice.first == choice.second)
        return 1;
    if (network->options.selection == NOC_AT_RANDOM)
        return 2;
    if (here->used(here->state, choice.second, packet->vcs[0]) < here->used(here->state, choice.first, packet->vcs[0]))
        options[0] = options[1];
    return 1;
}
