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

static bool needs_square(const traffic_plan *plan, const char *name)
{
    return plan->width == plan->height ||
           weft_fail(plan->instance, "traffic",
                     "%s traffic needs a square network, and this one is %ux%u; make width and height equal, or "
                     "choose another pattern",
                     name, plan->width, plan->height);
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
        return needs_square(plan, "transpose");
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
    return (y % plan->height * plan->width + x % plan->width) * plan->terminals + node % plan->terminals;
}

uint32_t traffic_partner(const traffic_plan *plan, traffic_pattern pattern, uint32_t node)
{
    const uint32_t x = node / plan->terminals % plan->width, y = node / plan->terminals / plan->width;
    const uint32_t top = plan->nodes / 2;
    switch (pattern) {
    case TRAFFIC_PERMUTATION:
        return plan->permutation[node];
    case TRAFFIC_TRANSPOSE:
        return moved_to(plan, node, y, x);
    case TRAFFIC_ANTITRANSPOSE:
        return moved_to(plan, node, plan->width - 1 - y, plan->height - 1 - x);
    case TRAFFIC_BITCOMP:
        return plan->nodes - 1 - node;
    case TRAFFIC_BITREV:
        return reverse_bits(node, plan->nodes);
    case TRAFFIC_SHUFFLE:
        return (node << 1 & (plan->nodes - 1)) | ((node & top) != 0);
    case TRAFFIC_BUTTERFLY:
        return ((node & top) != 0) == (node & 1) ? node : node ^ top ^ 1;
    case TRAFFIC_TORNADO:
        return moved_to(plan, node, x + (plan->width + 1) / 2 - 1, y + (plan->height + 1) / 2 - 1);
    case TRAFFIC_NEIGHBOR:
        return moved_to(plan, node, x + 1, y + 1);
    default: /* the hotspot where none is listed */
        return moved_to(plan, 0, plan->width / 2, plan->height / 2);
    }
}
