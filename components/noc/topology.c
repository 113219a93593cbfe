/* Where the routers are, and which ports join them. */
#include "components/noc/network.h"

#include <stdio.h>

static void join(noc_network *network, uint32_t from, uint32_t from_port, uint32_t to, uint32_t to_port,
                 weft_cycles delay)
{
    network->wires[from * network->link_ports + from_port] = (noc_wire){to, (uint16_t)to_port, (uint16_t)delay};
    network->wires[to * network->link_ports + to_port] = (noc_wire){from, (uint16_t)from_port, (uint16_t)delay};
    if (delay < network->shortest_link)
        network->shortest_link = delay;
    if (delay > network->longest_link)
        network->longest_link = delay;
}

static void wire_grid(noc_network *network)
{
    const uint32_t width = (uint32_t)network->width, height = (uint32_t)network->height;
    const bool wraps = network->topology == WEFT_TORUS;
    for (uint32_t y = 0, router = 0; y < height; y++)
        for (uint32_t x = 0; x < width; x++, router++) {
            if (x + 1 < width || (wraps && width > 1))
                join(network, router, NOC_EAST, y * width + (x + 1) % width, NOC_WEST, network->link_delay);
            if (y + 1 < height || (wraps && height > 1))
                join(network, router, NOC_SOUTH, (y + 1) % height * width + x, NOC_NORTH, network->link_delay);
        }
}

static uint32_t free_port(const noc_network *network, uint32_t router)
{
    uint32_t port = 0;
    while (noc_wire_of(network, router, port)->peer != WEFT_NO_ROUTER)
        port++;
    return port;
}

static void wire_graph(noc_network *network)
{
    const noc_link_row *rows = network->link_rows.rows;
    for (size_t i = 0; i < network->link_rows.count; i++) {
        const uint32_t from = (uint32_t)rows[i].from, to = (uint32_t)rows[i].to;
        join(network, from, free_port(network, from), to, free_port(network, to),
             rows[i].delay ? rows[i].delay : network->link_delay);
    }
}

/* A graph's routers stand in one row, which gives the traffic patterns their coordinates. */
static bool size_graph(noc_network *network)
{
    const noc_link_row *rows = network->link_rows.rows;
    if (!network->link_rows.count)
        return weft_fail(network->instance, "topology", "a graph needs its links; list them in links, as [from, to]");
    uint32_t degree[NOC_TABLE_LIMIT] = {0};
    network->width = network->height = 1;
    for (size_t i = 0; i < network->link_rows.count; i++) {
        if (rows[i].from == rows[i].to)
            return weft_fail(network->instance, "links", "link %zu joins router %ju to itself; remove it", i,
                             (uintmax_t)rows[i].from);
        for (int end = 0; end < 2; end++) {
            const uint64_t router = end ? rows[i].to : rows[i].from;
            if (++degree[router] > network->link_ports)
                network->link_ports = degree[router];
            if (router >= network->width)
                network->width = router + 1;
        }
    }
    return true;
}

static bool size_grid(noc_network *network)
{
    network->link_ports = NOC_DIRECTIONS;
    if (network->link_rows.count)
        return weft_fail(network->instance, "links", "only a graph takes links; set topology to graph, or remove them");
    if (network->width * network->height > NOC_ROUTER_LIMIT)
        return weft_fail(network->instance, "width", "%jux%ju is more than the limit of %d routers; make it smaller",
                         (uintmax_t)network->width, (uintmax_t)network->height, NOC_ROUTER_LIMIT);
    return true;
}

static bool size_ports(noc_network *network)
{
    network->router_count = (uint32_t)(network->width * network->height);
    network->node_count = network->router_count * (uint32_t)network->terminals;
    network->port_count = network->link_ports + (uint32_t)network->terminals;
    for (network->vc_shift = 3; network->vcs > 1U << network->vc_shift; network->vc_shift++) {
    }
    if (network->port_count << network->vc_shift > NOC_LANE_LIMIT)
        return weft_fail(
            network->instance, "vcs",
            "a router has %u ports, and with %ju VCs it can have %d; give it fewer links, terminals (`tiles`) or VCs",
            network->port_count, (uintmax_t)network->vcs, NOC_LANE_LIMIT >> network->vc_shift);
    /* Measured, with the engine's share: a router's processes and links, then its VCs. */
    const uint64_t lanes = network->timed ? (uint64_t)network->port_count << network->vc_shift : 0;
    return weft_expect_memory(network->instance,
                              network->router_count * (1024 + 256 * network->terminals + 96 * lanes));
}

bool noc_build_topology(noc_network *network)
{
    if (!(network->topology == WEFT_GRAPH ? size_graph(network) : size_grid(network)) || !size_ports(network))
        return false;
    const size_t wire_count = (size_t)network->router_count * network->link_ports;
    network->wires = weft_alloc(network->instance, wire_count, sizeof *network->wires);
    network->places = weft_alloc(network->instance, network->node_count, sizeof *network->places);
    if (!network->wires || !network->places)
        return false;
    for (size_t i = 0; i < wire_count; i++)
        network->wires[i].peer = WEFT_NO_ROUTER;
    for (uint32_t node = 0; node < network->node_count; node++) {
        const uint64_t router = node / network->terminals;
        network->places[node] = (noc_place){(uint16_t)(router % network->width), (uint16_t)(router / network->width),
                                            (uint8_t)(node % network->terminals)};
    }
    network->shortest_link = network->longest_link = network->link_delay;
    if (network->topology == WEFT_GRAPH)
        wire_graph(network);
    else
        wire_grid(network);
    return true;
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
        const noc_place place = network->places[number * network->terminals];
        weft_process_locate(router->process, place.x, place.y);
        if (!traffic_is_idle(&network->plan))
            router->packet_probe = weft_probe_add_sharing(network->instance, router->process, name,
                                                          WEFT_PROBE_TRANSACTION, noc_packet_labels);
        if (network->trace_flits && network->timed) {
            snprintf(name, sizeof name, "switch[%u]", number);
            router->flit_probe =
                weft_probe_add(network->instance, router->process, name, WEFT_PROBE_TRANSACTION, noc_flit_labels);
        }
    }
    return true;
}
