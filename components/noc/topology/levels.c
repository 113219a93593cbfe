/* Butterflies and fat trees, with a row of routers for each level, and dragonflies, with one for each group.
 *
 * A router of the first two has `radix` ports towards the next row, then as many towards the one before. A butterfly's
 * nodes send into its first row and receive from its last; a fat tree's do both at the last. */
#include "components/noc/network.h"

static bool size_tree(noc_network *network)
{
    const noc_layout *layout = &network->layout;
    traffic_shape *shape = &network->plan.shape;
    network->width = 1;
    network->height = layout->levels;
    for (uint64_t level = 1; level < layout->levels; level++)
        if ((network->width *= layout->radix) > NOC_SIDE_LIMIT)
            return weft_fail(network->instance, "levels",
                             "a level would have more than %d routers; lower radix or levels", NOC_SIDE_LIMIT);
    network->terminals = layout->radix;
    network->node_count = (uint32_t)(network->width * layout->radix);
    network->link_ports = layout->levels > 1 ? 2 * (uint32_t)layout->radix : 0;
    *shape = (traffic_shape){.width = (uint32_t)layout->radix, .height = (uint32_t)network->width, .terminals = 1};
    for (; shape->digits < layout->levels; shape->digits++)
        shape->radices[shape->digits] = (uint32_t)layout->radix;
    return true;
}

/* Going down from a level replaces one digit of a router's place by the port, the highest digit first. */
static bool wire_tree(noc_network *network)
{
    const uint32_t radix = (uint32_t)network->layout.radix, width = (uint32_t)network->width;
    const uint32_t last_row = network->router_count - width;
    const bool butterfly = network->topology == NOC_BUTTERFLY;
    for (uint32_t row = 0, weight = width / radix; row < last_row; row += width, weight /= radix)
        for (uint32_t place = 0; place < width; place++)
            for (uint32_t port = 0, digit = place / weight % radix; port < radix; port++) {
                const noc_link_row link = {.from = row + place,
                                           .to = row + width + place - digit * weight + port * weight,
                                           .delay = network->link_delay,
                                           .one_way = butterfly};
                noc_join(network, link, port, radix + digit);
            }
    if (!noc_open_seats(network))
        return false;
    for (uint32_t node = 0; node < network->node_count; node++)
        noc_seat_node(network, node, (noc_seat){(butterfly ? 0 : last_row) + node / radix, last_row + node / radix},
                      node % radix);
    return true;
}

/* A router's ports lead to the others of its group, and then to other groups. There is one link between any two. */
static bool size_dragonfly(noc_network *network)
{
    const noc_layout *layout = &network->layout;
    network->width = layout->group_routers;
    network->height = layout->group_routers * layout->global_links + 1;
    network->link_ports = (uint32_t)(layout->group_routers - 1 + layout->global_links);
    return true;
}

static bool wire_dragonfly(noc_network *network)
{
    const uint32_t size = (uint32_t)network->width, links = (uint32_t)network->layout.global_links;
    for (uint32_t group = 0; group < network->height; group++) {
        for (uint32_t from = 0; from < size; from++)
            for (uint32_t to = from + 1; to < size; to++)
                noc_join(
                    network,
                    (noc_link_row){.from = group * size + from, .to = group * size + to, .delay = network->link_delay},
                    to - 1, from);
        for (uint32_t other = group + 1; other < network->height; other++) {
            const noc_link_row link = {.from = group * size + (other - 1) / links,
                                       .to = other * size + group / links,
                                       .delay = network->layout.global_delay};
            noc_join(network, link, size - 1 + (other - 1) % links, size - 1 + group % links);
        }
    }
    return true;
}

const noc_builder noc_tree_builder = {size_tree, wire_tree};
const noc_builder noc_dragonfly_builder = {size_dragonfly, wire_dragonfly};
