/* Where the routers are, and which ports join them. */
#include "components/noc/network.h"

#include <stdio.h>
#include <stdlib.h>

bool noc_next_number(const char **text, uint64_t *number)
{
    *text += strspn(*text, " ,\t\n");
    if (**text < '0' || **text > '9')
        return false;
    char *end;
    *number = strtoull(*text, &end, 10);
    *text = end;
    return true;
}

/* A flit on a narrow link is there when its last phit is. */
void noc_join(noc_network *network, noc_link_row link, uint32_t from_port, uint32_t to_port)
{
    const uint8_t phits = (uint8_t)weft_max(link.phits, network->phits);
    const uint16_t there = (uint16_t)link.delay, back = link.back_delay ? (uint16_t)link.back_delay : there;
    const uint16_t extra = (uint16_t)(phits - network->phits);
    network->wires[link.from * network->link_ports + from_port] =
        (noc_wire){(uint32_t)link.to, (uint16_t)(there + extra), back, (uint8_t)to_port, phits, false};
    network->wires[link.to * network->link_ports + to_port] =
        (noc_wire){(uint32_t)link.from, (uint16_t)(back + extra), there, (uint8_t)from_port, phits, link.one_way};
    network->shortest_link = weft_min(network->shortest_link, weft_min(there, back));
    network->longest_link = weft_max(network->longest_link, weft_max(there, back) + extra);
    network->layout.narrow |= extra != 0;
}

bool noc_open_seats(noc_network *network)
{
    noc_layout *layout = &network->layout;
    const size_t terminals = network->router_count * network->terminals;
    layout->seats = weft_alloc(network->instance, network->node_count, sizeof *layout->seats);
    layout->nodes = weft_alloc(network->instance, terminals, sizeof *layout->nodes);
    layout->roles = weft_alloc(network->instance, network->router_count, sizeof *layout->roles);
    for (size_t i = 0; layout->nodes && i < terminals; i++)
        layout->nodes[i] = network->node_count;
    return layout->seats && layout->nodes && layout->roles;
}

static void place_node(const noc_network *network, uint32_t node, uint64_t router, uint64_t terminal)
{
    network->places[node] =
        (noc_place){(uint16_t)(router % network->width), (uint16_t)(router / network->width), (uint8_t)terminal};
}

void noc_seat_node(noc_network *network, uint32_t node, noc_seat seat, uint32_t terminal)
{
    const noc_layout *layout = &network->layout;
    layout->seats[node] = seat;
    layout->nodes[seat.source * network->terminals + terminal] = node;
    layout->roles[seat.source] |= NOC_HAS_SOURCES;
    layout->roles[seat.sink] |= NOC_HAS_SINKS;
    place_node(network, node, seat.sink, terminal);
}

static bool fail_links(const noc_network *network)
{
    const noc_link_row *rows = network->layout.failed_links.rows;
    for (size_t i = 0; i < network->layout.failed_links.count; i++) {
        bool found = false;
        for (uint32_t port = 0; rows[i].from < network->router_count && port < network->link_ports; port++) {
            noc_wire *wire = &network->wires[rows[i].from * network->link_ports + port];
            found |= wire->peer == rows[i].to;
            if (wire->peer == rows[i].to)
                wire->peer = network->wires[rows[i].to * network->link_ports + wire->port].peer = WEFT_NO_ROUTER;
        }
        if (!found)
            return weft_fail(network->instance, "failed_links",
                             "no link is left between routers %ju and %ju; name neighbours, once",
                             (uintmax_t)rows[i].from, (uintmax_t)rows[i].to);
    }
    return true;
}

static bool size_ports(noc_network *network)
{
    network->router_count = (uint32_t)(network->width * network->height);
    if (!network->node_count)
        network->node_count = network->router_count * (uint32_t)network->terminals;
    traffic_shape *shape = &network->plan.shape;
    if (!shape->width) {
        shape->width = (uint32_t)network->width;
        shape->height = (uint32_t)network->height;
        shape->terminals = (uint32_t)network->terminals;
    }
    network->link_ports += !network->link_ports;
    network->port_count = network->link_ports + (uint32_t)network->terminals;
    for (network->plane_shift = 3; network->vcs > 1U << network->plane_shift; network->plane_shift++) {
    }
    network->port_lanes = (uint32_t)(((network->subnets - 1) << network->plane_shift) + network->vcs);
    for (network->vc_shift = 3; network->port_lanes > 1U << network->vc_shift; network->vc_shift++) {
    }
    if (network->port_lanes > NOC_VC_LIMIT)
        return weft_fail(network->instance, "subnets", "with %ju VCs there can be %d subnets; give fewer of either",
                         (uintmax_t)network->vcs, NOC_VC_LIMIT >> network->plane_shift);
    if (network->port_count << network->vc_shift > NOC_LANE_LIMIT)
        return weft_fail(
            network->instance, "vcs",
            "a router has %u ports, and with %ju VCs it can have %d; give it fewer links, terminals (`tiles`) or VCs",
            network->port_count, (uintmax_t)(network->vcs * network->subnets), NOC_LANE_LIMIT >> network->vc_shift);
    /* Measured, with the engine's share: a router's processes and links, then its VCs. */
    const uint64_t lanes = network->timed ? (uint64_t)network->port_count << network->vc_shift : 0;
    return weft_expect_memory(network->instance,
                              network->router_count * (1024 + 256 * network->terminals + 96 * lanes));
}

bool noc_build_topology(noc_network *network)
{
    static const noc_builder *const builders[] = {
        [WEFT_MESH] = &noc_grid_builder,          [WEFT_TORUS] = &noc_grid_builder,
        [WEFT_GRAPH] = &noc_graph_builder,        [NOC_FLATTENED_BUTTERFLY] = &noc_grid_builder,
        [NOC_BUTTERFLY] = &noc_tree_builder,      [NOC_FAT_TREE] = &noc_tree_builder,
        [NOC_DRAGONFLY] = &noc_dragonfly_builder,
    };
    if (network->topology != WEFT_GRAPH && network->link_rows.count)
        return weft_fail(network->instance, "links", "only a graph takes links; set topology to graph, or remove them");
    if (!builders[network->topology]->size(network) || !size_ports(network))
        return false;
    const size_t wire_count = (size_t)network->router_count * network->link_ports;
    network->wires = weft_alloc(network->instance, wire_count, sizeof *network->wires);
    network->places = weft_alloc(network->instance, network->node_count, sizeof *network->places);
    if (!network->wires || !network->places)
        return false;
    for (size_t i = 0; i < wire_count; i++)
        network->wires[i].peer = WEFT_NO_ROUTER;
    for (uint32_t node = 0; node < network->node_count; node++)
        place_node(network, node, node / network->terminals, node % network->terminals);
    network->shortest_link = network->longest_link = network->link_delay;
    return builders[network->topology]->wire(network) && fail_links(network);
}

bool noc_add_routers(noc_network *network, const weft_behaviour *behaviour)
{
    network->routers = weft_alloc(network->instance, network->router_count, sizeof *network->routers);
    if (!network->routers)
        return false;
    for (uint32_t number = 0; number < network->router_count; number++) {
        noc_router *router = &network->routers[number];
        char name[32];
        snprintf(name, sizeof name, "router[%u]", number);
        router->network = network;
        router->number = number;
        router->process = weft_process_add(network->instance, name, behaviour, router);
        if (!router->process)
            return false;
        weft_process_locate(router->process, number % (uint32_t)network->width, number / (uint32_t)network->width);
        if (!traffic_is_idle(&network->plan))
            router->packet_probe = weft_probe_add_sharing(network->instance, router->process, name,
                                                          WEFT_PROBE_TRANSACTION, noc_packet_labels);
        network->logged |= router->packet_probe != NULL;
        if (network->trace_flits && network->timed) {
            snprintf(name, sizeof name, "switch[%u]", number);
            router->flit_probe =
                weft_probe_add(network->instance, router->process, name, WEFT_PROBE_TRANSACTION, noc_flit_labels);
        }
    }
    return true;
}
