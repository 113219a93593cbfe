/* Meshes, tori and flattened butterflies, of any number of dimensions. */
#include "components/noc/network.h"

static bool read_sides(noc_network *network)
{
    noc_layout *layout = &network->layout;
    const char *text = layout->side_list;
    uint64_t routers = 1;
    for (uint64_t side; noc_next_number(&text, &side); routers *= side) {
        if (layout->dimensions == NOC_DIMENSION_LIMIT || !side || side > NOC_SIDE_LIMIT ||
            routers * side > NOC_ROUTER_LIMIT)
            return weft_fail(network->instance, "sides",
                             "sides takes up to %d numbers from 1 to %d, for up to %d routers in all",
                             NOC_DIMENSION_LIMIT, NOC_SIDE_LIMIT, NOC_ROUTER_LIMIT);
        layout->sides[layout->dimensions++] = (uint32_t)side;
    }
    if (*text)
        return weft_fail(network->instance, "sides",
                         "sides is \"%.40s\"; give the routers along each dimension, as in \"4 4 4\"",
                         layout->side_list);
    if (layout->dimensions) {
        network->width = layout->sides[0];
        network->height = routers / network->width;
    }
    if (network->height > UINT16_MAX)
        return weft_fail(network->instance, "sides",
                         "the sides after the first multiply to more than %d; put the longest first", UINT16_MAX);
    if (layout->dimensions <= 2) {
        layout->dimensions = 2;
        layout->sides[0] = (uint32_t)network->width;
        layout->sides[1] = (uint32_t)network->height;
    }
    return true;
}

static bool check_extras(const noc_network *network)
{
    const noc_layout *layout = &network->layout;
    if (layout->tile_width && network->terminals % layout->tile_width)
        return weft_fail(network->instance, "tile_width",
                         "%ju terminals do not make rows of %ju; give a divisor of tiles",
                         (uintmax_t)network->terminals, (uintmax_t)layout->tile_width);
    if (layout->edge_links &&
        (network->topology != WEFT_MESH || layout->dimensions != 2 || network->width % 2 || network->height % 2))
        return weft_fail(network->instance, "edge_links", "edge_links needs a mesh of two dimensions with even sides");
    return true;
}

static bool size_grid(noc_network *network)
{
    noc_layout *layout = &network->layout;
    if (!read_sides(network) || !check_extras(network))
        return false;
    if (network->width * network->height > NOC_ROUTER_LIMIT)
        return weft_fail(network->instance, "width", "%jux%ju is more than the limit of %d routers; make it smaller",
                         (uintmax_t)network->width, (uintmax_t)network->height, NOC_ROUTER_LIMIT);
    const bool flattened = network->topology == NOC_FLATTENED_BUTTERFLY;
    for (uint32_t dimension = 0, stride = 1; dimension < layout->dimensions; stride *= layout->sides[dimension++]) {
        layout->strides[dimension] = stride;
        layout->first_ports[dimension] = (uint8_t)network->link_ports;
        network->link_ports += flattened ? layout->sides[dimension] - 1 : 2;
    }
    layout->plain = !flattened && layout->dimensions == 2 && !layout->edge_links && !layout->failed_links.count;
    traffic_shape *shape = &network->plan.shape;
    if (layout->tile_width) {
        *shape = (traffic_shape){.width = (uint32_t)(network->width * layout->tile_width),
                                 .height = (uint32_t)(network->height * (network->terminals / layout->tile_width)),
                                 .terminals = 1};
    } else if (layout->dimensions > 2) {
        shape->digits = layout->dimensions;
        memcpy(shape->radices, layout->sides, sizeof shape->radices);
    }
    return true;
}

static uint64_t distance(uint64_t one, uint64_t other)
{
    return one < other ? other - one : one - other;
}

static bool apart(uint64_t one, uint64_t other, uint64_t size)
{
    return size && one / size != other / size;
}

static bool join(noc_network *network, uint32_t from, uint32_t from_port, uint32_t to, uint32_t to_port)
{
    const noc_layout *layout = &network->layout;
    const uint64_t width = network->width;
    noc_link_row link = {.from = from, .to = to, .delay = network->link_delay};
    if (layout->scaled_links)
        link.delay *= distance(from % width, to % width) + distance(from / width, to / width);
    if (apart(from % width, to % width, layout->chiplet_width) ||
        apart(from / width, to / width, layout->chiplet_height)) {
        link.delay = layout->chiplet_delay;
        link.phits = layout->chiplet_phits;
    }
    if (link.delay > NOC_DELAY_LIMIT)
        return weft_fail(network->instance, "scaled_links",
                         "the link from router %u to %u would take %ju cycles, and the limit is %d; lower link_delay",
                         from, to, (uintmax_t)link.delay, NOC_DELAY_LIMIT);
    noc_join(network, link, from_port, to_port);
    return true;
}

static bool wire_dimension(noc_network *network, uint32_t router, uint32_t dimension)
{
    const noc_layout *layout = &network->layout;
    const uint32_t size = layout->sides[dimension], stride = layout->strides[dimension], at = router / stride % size;
    const uint32_t port = layout->first_ports[dimension], base = router - at * stride;
    if (network->topology == NOC_FLATTENED_BUTTERFLY) {
        for (uint32_t to = at + 1; to < size; to++)
            if (!join(network, router, port + to - 1, base + to * stride, port + at))
                return false;
        return true;
    }
    if ((at + 1 < size || (network->topology == WEFT_TORUS && size > 1)) &&
        !join(network, router, port, base + (at + 1) % size * stride, port + 1))
        return false;
    /* A port that faces out of the mesh leads half way along the edge. */
    const uint32_t across = layout->sides[!dimension], along = layout->strides[!dimension], outward = port + (at == 0);
    return !layout->edge_links || (at && at + 1 < size) || router / along % across >= across / 2 ||
           join(network, router, outward, router + across / 2 * along, outward);
}

static bool wire_grid(noc_network *network)
{
    const noc_layout *layout = &network->layout;
    for (uint32_t router = 0; router < network->router_count; router++)
        for (uint32_t dimension = 0; dimension < layout->dimensions; dimension++)
            if (!wire_dimension(network, router, dimension))
                return false;
    if (!layout->tile_width)
        return true;
    if (!noc_open_seats(network))
        return false;
    const uint32_t across = (uint32_t)layout->tile_width, down = (uint32_t)network->terminals / across;
    for (uint32_t node = 0; node < network->node_count; node++) {
        const uint32_t x = node % network->plan.shape.width, y = node / network->plan.shape.width;
        const uint32_t router = y / down * (uint32_t)network->width + x / across;
        noc_seat_node(network, node, (noc_seat){router, router}, y % down * across + x % across);
    }
    return true;
}

const noc_builder noc_grid_builder = {size_grid, wire_grid};
