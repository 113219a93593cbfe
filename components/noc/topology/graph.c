/* A network whose links are listed. Its routers stand in one row, which gives the traffic patterns their coordinates.
 */
#include "components/noc/network.h"

static bool count_nodes(noc_network *network)
{
    uint8_t seated[NOC_TABLE_LIMIT] = {0};
    const char *text = network->layout.node_list;
    uint64_t most = 0;
    for (uint64_t router; noc_next_number(&text, &router); network->node_count++) {
        if (router >= NOC_TABLE_LIMIT || seated[router] == NOC_PORT_LIMIT)
            return weft_fail(network->instance, "nodes", "nodes takes routers from 0 to %d, each up to %d times",
                             NOC_TABLE_LIMIT - 1, NOC_PORT_LIMIT);
        most = weft_max(most, ++seated[router]);
        network->width = weft_max(network->width, router + 1);
    }
    if (*text)
        return weft_fail(network->instance, "nodes",
                         "nodes has \"%.40s\"; give the router of each node, as in \"0 0 1\"", text);
    if (most) {
        network->terminals = most;
        network->plan.shape = (traffic_shape){.width = network->node_count, .height = 1, .terminals = 1};
    }
    return true;
}

static bool size_graph(noc_network *network)
{
    const noc_link_row *rows = network->link_rows.rows;
    network->width = network->height = 1;
    if (!count_nodes(network))
        return false;
    if (!network->link_rows.count && !network->node_count)
        return weft_fail(network->instance, "topology", "a graph needs its links; list them in links, as [from, to]");
    uint32_t degree[NOC_TABLE_LIMIT] = {0};
    for (size_t i = 0; i < network->link_rows.count; i++) {
        if (rows[i].from == rows[i].to)
            return weft_fail(network->instance, "links", "link %zu joins router %ju to itself; remove it", i,
                             (uintmax_t)rows[i].from);
        for (int end = 0; end < 2; end++) {
            const uint64_t router = end ? rows[i].to : rows[i].from;
            network->link_ports = (uint32_t)weft_max(network->link_ports, ++degree[router]);
            network->width = weft_max(network->width, router + 1);
        }
    }
    return true;
}

static uint32_t free_port(const noc_network *network, uint64_t router)
{
    uint32_t port = 0;
    while (noc_wire_of(network, (uint32_t)router, port)->peer != WEFT_NO_ROUTER)
        port++;
    return port;
}

static bool wire_graph(noc_network *network)
{
    const noc_link_row *rows = network->link_rows.rows;
    for (size_t i = 0; i < network->link_rows.count; i++) {
        noc_link_row link = rows[i];
        link.delay = link.delay ? link.delay : network->link_delay;
        noc_join(network, link, free_port(network, link.from), free_port(network, link.to));
    }
    uint8_t seated[NOC_TABLE_LIMIT] = {0};
    const char *text = network->layout.node_list;
    uint32_t node = 0;
    for (uint64_t router; noc_next_number(&text, &router); node++) {
        if (!node && !noc_open_seats(network))
            return false;
        noc_seat_node(network, node, (noc_seat){(uint32_t)router, (uint32_t)router}, seated[router]++);
    }
    return true;
}

const noc_builder noc_graph_builder = {size_graph, wire_graph};
