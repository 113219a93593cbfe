/* The patterns in which each node has one partner, and the sizes that they need. */
#include "components/noc/traffic/parts.h"

static bool check_hotspots(traffic_plan *plan)
{
    if (plan->hotspot_share < 0 || plan->hotspot_share > 1)
        return weft_fail(plan->instance, "hotspot_share", "hotspot_share is %g; give a fraction from 0 to 1",
                         plan->hotspot_share);
    const traffic_hotspot *spots = plan->hotspots.rows;
    plan->hotspot_total = 0;
    for (size_t i = 0; i < plan->hotspots.count; i++) {
        if (spots[i].node >= plan->nodes)
            return weft_fail(plan->instance, "hotspots", "hotspot %zu is node %ju, but the nodes are 0 to %u", i,
                             (uintmax_t)spots[i].node, plan->nodes - 1);
        if (!(spots[i].weight > 0 && spots[i].weight <= 1e15))
            return weft_fail(plan->instance, "hotspots", "hotspot %zu has the weight %g; give one above 0", i,
                             spots[i].weight);
        plan->hotspot_total += spots[i].weight;
    }
    return true;
}

/* The side of the square that the nodes make in a network that is not a plane of routers, or 0. */
static uint32_t side_of_nodes(const traffic_plan *plan)
{
    uint32_t side = 1;
    while (side * side < plan->nodes)
        side++;
    return side * side == plan->nodes && (plan->shape.digits || plan->shape.height == 1) ? side : 0;
}

static bool needs_square(const traffic_plan *plan, const char *name)
{
    return plan->shape.width == plan->shape.height ||
           weft_fail(plan->instance, "traffic",
                     "%s traffic needs a square network, and this one is %ux%u; make width and height equal, or "
                     "choose another pattern",
                     name, plan->shape.width, plan->shape.height);
}

static bool needs_power_of_two(const traffic_plan *plan, const char *name)
{
    return (plan->nodes & (plan->nodes - 1)) == 0 ||
           weft_fail(plan->instance, "traffic",
                     "%s traffic needs a power of two of nodes, and this network has %u; resize it, or choose "
                     "another pattern",
                     name, plan->nodes);
}

static bool read_partners(const traffic_plan *plan)
{
    const char *text = plan->partners;
    uint32_t count = 0;
    for (char *end; *(text += strspn(text, " ,\t\n")); text = end) {
        const uint64_t node = strtoull(text, &end, 10);
        if (end == text || node >= plan->nodes || count == plan->nodes)
            break;
        plan->permutation[count++] = (uint32_t)node;
    }
    return (!*text && count == plan->nodes) ||
           weft_fail(plan->instance, "partners", "partners needs one node from 0 to %u for each of the %u nodes",
                     plan->nodes - 1, plan->nodes);
}

static bool make_permutation(traffic_plan *plan)
{
    plan->permutation = weft_alloc(plan->instance, plan->nodes, sizeof *plan->permutation);
    if (!plan->permutation || *plan->partners)
        return plan->permutation && read_partners(plan);
    weft_random random = weft_random_stream(plan->instance, UINT64_C(1) << 62);
    for (uint32_t node = 0; node < plan->nodes; node++) {
        const uint32_t other = weft_random_below(&random, node + 1);
        plan->permutation[node] = plan->permutation[other];
        plan->permutation[other] = node;
    }
    return true;
}

bool traffic_check_pattern(traffic_plan *plan, traffic_pattern pattern)
{
    switch (pattern) {
    case TRAFFIC_PERMUTATION:
        return make_permutation(plan);
    case TRAFFIC_TRANSPOSE:
        return side_of_nodes(plan) || needs_square(plan, "transpose");
    case TRAFFIC_ANTITRANSPOSE:
        return needs_square(plan, "antitranspose");
    case TRAFFIC_BITREV:
        return needs_power_of_two(plan, "bitrev");
    case TRAFFIC_SHUFFLE:
        return needs_power_of_two(plan, "shuffle");
    case TRAFFIC_BUTTERFLY:
        return needs_power_of_two(plan, "butterfly");
    case TRAFFIC_HOTSPOT:
        return check_hotspots(plan);
    default:
        return true;
    }
}

static uint32_t reverse_bits(uint32_t node, uint32_t nodes)
{
    uint32_t reversed = 0;
    for (uint32_t bit = 1; bit < nodes; bit <<= 1)
        reversed = reversed << 1 | ((node & bit) != 0);
    return reversed;
}

/* The node at (x, y), wrapped around the edges, on the same terminal of its router as `node`. */
static uint32_t moved_to(const traffic_plan *plan, uint32_t node, uint32_t x, uint32_t y)
{
    return (y % plan->shape.height * plan->shape.width + x % plan->shape.width) * plan->shape.terminals +
           node % plan->shape.terminals;
}

/* Adds 1 to each coordinate, or just short of half of its side. */
static uint32_t shifted(const traffic_plan *plan, uint32_t node, bool half)
{
    const traffic_shape *shape = &plan->shape;
    const uint32_t plane[] = {shape->width, shape->height}, *radices = shape->digits ? shape->radices : plane;
    uint32_t result = node % shape->terminals;
    for (uint32_t i = 0, weight = shape->terminals; i < (shape->digits ? shape->digits : 2); weight *= radices[i++])
        result += (node / weight + (half ? (radices[i] + 1) / 2 - 1 : 1)) % radices[i] * weight;
    return result;
}

static uint32_t transposed(const traffic_plan *plan, uint32_t node, uint32_t x, uint32_t y)
{
    const uint32_t side = plan->shape.width == plan->shape.height ? 0 : side_of_nodes(plan);
    return side ? node % side * side + node / side : moved_to(plan, node, y, x);
}

uint32_t traffic_partner(const traffic_plan *plan, traffic_pattern pattern, uint32_t node)
{
    const uint32_t x = node / plan->shape.terminals % plan->shape.width,
                   y = node / plan->shape.terminals / plan->shape.width;
    const uint32_t top = plan->nodes / 2;
    switch (pattern) {
    case TRAFFIC_PERMUTATION:
        return plan->permutation[node];
    case TRAFFIC_TRANSPOSE:
        return transposed(plan, node, x, y);
    case TRAFFIC_ANTITRANSPOSE:
        return moved_to(plan, node, plan->shape.width - 1 - y, plan->shape.height - 1 - x);
    case TRAFFIC_BITCOMP:
        return plan->nodes - 1 - node;
    case TRAFFIC_BITREV:
        return reverse_bits(node, plan->nodes);
    case TRAFFIC_SHUFFLE:
        return (node << 1 & (plan->nodes - 1)) | ((node & top) != 0);
    case TRAFFIC_BUTTERFLY:
        return ((node & top) != 0) == (node & 1) ? node : node ^ top ^ 1;
    case TRAFFIC_TORNADO:
        return shifted(plan, node, true);
    case TRAFFIC_NEIGHBOR:
        return shifted(plan, node, false);
    default: /* the hotspot where none is listed */
        return moved_to(plan, 0, plan->shape.width / 2, plan->shape.height / 2);
    }
}
