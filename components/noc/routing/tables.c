/* The tables of source routing: the routes that the user lists, and a shortest path for every other pair. */
#include "components/noc/routing/routing.h"

#include <stdlib.h>
#include <string.h>

enum { UNREACHED = UINT16_MAX, ROUTE_LIMIT = 65000, LEAST_DELAY_LIMIT = 1024 };

/* The lowest port on a shortest path wins, which on a grid is x before y. */
static bool route_towards(noc_network *network, uint32_t to)
{
    uint16_t distance[NOC_TABLE_LIMIT], queue[NOC_TABLE_LIMIT];
    uint8_t *next = &network->tables.next[to * network->router_count];
    memset(distance, 0xff, network->router_count * sizeof *distance);
    distance[to] = 0;
    next[to] = NOC_ARRIVED;
    queue[0] = (uint16_t)to;
    for (uint32_t done = 0, count = 1; done < count; done++) {
        const uint32_t near = queue[done];
        for (uint32_t port = 0; port < network->link_ports; port++) {
            const noc_wire *wire = noc_wire_of(network, near, port);
            if (wire->peer == WEFT_NO_ROUTER || distance[wire->peer] <= distance[near] ||
                noc_wire_of(network, wire->peer, wire->port)->closed)
                continue;
            if (distance[wire->peer] == UNREACHED)
                queue[count++] = (uint16_t)wire->peer;
            else if (next[wire->peer] < wire->port)
                continue;
            distance[wire->peer] = (uint16_t)(distance[near] + 1);
            next[wire->peer] = (uint8_t)wire->port;
        }
    }
    for (uint32_t from = 0; from < network->router_count; from++)
        if (distance[from] == UNREACHED && noc_has_role(network, from, NOC_HAS_SOURCES))
            return weft_fail(network->instance, network->layout.failed_links.count ? "failed_links" : "links",
                             "no path leads from router %u to router %u; add a link, and number the routers from 0 "
                             "without gaps",
                             from, to);
    return true;
}

/* Dijkstra's search. Of paths with one delay, the one whose last router but one was reached first wins, and of routers
 * that are reached together, the lowest is first. */
static void route_by_delay(const noc_network *network, uint32_t from)
{
    const uint32_t count = network->router_count;
    uint32_t delay[LEAST_DELAY_LIMIT], open[LEAST_DELAY_LIMIT], open_count = 1;
    memset(delay, 0xff, sizeof delay);
    delay[from] = 0;
    open[0] = from;
    while (open_count) {
        uint32_t first = 0;
        for (uint32_t i = 1; i < open_count; i++)
            if (delay[open[i]] != delay[open[first]] ? delay[open[i]] < delay[open[first]] : open[i] < open[first])
                first = i;
        const uint32_t near = open[first];
        open[first] = open[--open_count];
        for (uint32_t port = 0; port < network->link_ports; port++) {
            const noc_wire *wire = noc_wire_of(network, near, port);
            const uint32_t total = delay[near] + (uint32_t)weft_max(wire->delay, 1);
            if (wire->peer == WEFT_NO_ROUTER || wire->closed || total >= delay[wire->peer])
                continue;
            if (delay[wire->peer] == UINT32_MAX)
                open[open_count++] = wire->peer;
            delay[wire->peer] = total;
            network->tables.next[wire->peer * count + from] =
                near == from ? (uint8_t)port : network->tables.next[near * count + from];
        }
    }
}

static bool add_step(noc_network *network, const noc_route_row *row, uint32_t *at, uint64_t to, uint32_t *end)
{
    for (uint32_t port = 0; to < network->router_count && port < network->link_ports; port++)
        if (noc_wire_of(network, *at, port)->peer == to && !noc_wire_of(network, *at, port)->closed) {
            network->tables.steps[(*end)++] = (uint8_t)port;
            *at = (uint32_t)to;
            return true;
        }
    return weft_fail(network->instance, "routes",
                     "the route from %ju to %ju goes from router %u to router %ju, which no link joins; list every "
                     "router between its ends in via",
                     (uintmax_t)row->from, (uintmax_t)row->to, *at, (uintmax_t)to);
}

static bool add_route(noc_network *network, const noc_route_row *row, uint32_t *end)
{
    if (row->from >= network->router_count || row->to >= network->router_count)
        return weft_fail(network->instance, "routes", "the route from %ju to %ju leaves the routers, which are 0 to %u",
                         (uintmax_t)row->from, (uintmax_t)row->to, network->router_count - 1);
    const uint32_t start = *end;
    uint32_t at = (uint32_t)row->from;
    for (const char *text = row->via; *(text += strspn(text, " ,\t"));) {
        if (*text < '0' || *text > '9' || *end - start > ROUTE_LIMIT)
            return weft_fail(network->instance, "routes",
                             "via is \"%.40s\"; give up to %d numbers of routers, separated by spaces", row->via,
                             ROUTE_LIMIT);
        char *rest;
        if (!add_step(network, row, &at, strtoull(text, &rest, 10), end))
            return false;
        text = rest;
    }
    if (at != row->to && !add_step(network, row, &at, row->to, end))
        return false;
    network->tables.steps[(*end)++] = NOC_ARRIVED;
    return true;
}

static int compare_routes(const void *left, const void *right)
{
    const noc_listed_route *a = left, *b = right;
    return a->from != b->from ? (int)a->from - (int)b->from : (int)a->to - (int)b->to;
}

static bool list_routes(noc_network *network)
{
    noc_tables *tables = &network->tables;
    const noc_route_row *rows = network->route_rows.rows;
    const size_t count = network->route_rows.count;
    size_t room = 1;
    for (size_t i = 0; i < count; i++)
        room += strlen(rows[i].via) / 2 + 3;
    tables->steps = weft_alloc(network->instance, room, 1);
    tables->listed = weft_alloc(network->instance, count + 1, sizeof *tables->listed);
    if (!tables->steps || !tables->listed)
        return false;
    uint32_t end = 0;
    for (size_t i = 0; i < count; i++) {
        tables->listed[i] = (noc_listed_route){(uint32_t)rows[i].from, (uint32_t)rows[i].to, end};
        if (!add_route(network, &rows[i], &end))
            return false;
    }
    qsort(tables->listed, count, sizeof *tables->listed, compare_routes);
    for (size_t i = 1; i < count; i++)
        if (compare_routes(&tables->listed[i - 1], &tables->listed[i]) == 0)
            return weft_fail(network->instance, "routes", "there are two routes from %u to %u; remove one",
                             tables->listed[i].from, tables->listed[i].to);
    return true;
}

bool noc_build_tables(noc_network *network)
{
    if (network->router_count > NOC_TABLE_LIMIT)
        return weft_fail(network->instance, "routes",
                         "routes can be listed for up to %d routers, and there are %u; remove them, or shrink the "
                         "network",
                         NOC_TABLE_LIMIT, network->router_count);
    network->tables.next = weft_alloc(network->instance, network->router_count, network->router_count);
    if (!network->tables.next)
        return false;
    for (uint32_t to = 0; to < network->router_count; to++)
        if (noc_has_role(network, to, NOC_HAS_SINKS) && !route_towards(network, to))
            return false;
    if (network->routing == NOC_LEAST_DELAY && network->router_count > LEAST_DELAY_LIMIT)
        return weft_fail(network->instance, "routing",
                         "least_delay takes up to %d routers, and there are %u; choose source", LEAST_DELAY_LIMIT,
                         network->router_count);
    for (uint32_t from = 0; network->routing == NOC_LEAST_DELAY && from < network->router_count; from++)
        route_by_delay(network, from);
    network->tables.layers = 1;
    return list_routes(network) && (!network->timed || noc_check_deadlock(network));
}

uint32_t noc_find_route(const noc_network *network, uint32_t from, uint32_t to)
{
    if (!network->route_rows.count)
        return 0;
    const noc_listed_route key = {from, to, 0};
    const noc_listed_route *found =
        bsearch(&key, network->tables.listed, network->route_rows.count, sizeof key, compare_routes);
    return found ? found->start + 1 : 0;
}

noc_path noc_walk_route(const noc_network *network, uint32_t from, uint32_t to)
{
    const uint32_t route = noc_find_route(network, from, to);
    for (noc_path path = {0};; path.links++) {
        const uint8_t port = noc_table_port(network, route, path.links, from, to);
        if (port == NOC_ARRIVED)
            return path;
        const noc_wire *wire = noc_wire_of(network, from, port);
        path.delay += wire->delay;
        from = wire->peer;
    }
}
