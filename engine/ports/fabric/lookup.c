/* Following an address through bridges, in no time. */
#include "engine/ports/fabric/fabric.h"

/* Where an address leads. */
typedef struct route {
    const weft_target *target; /* NULL if nowhere */
    uint64_t base, last;       /* the addresses around it that lead to the same device */
    uint64_t last_in_part;     /* the end of those that lead to the same part of it */
} route;

static void narrow(route *way, uint64_t base, uint64_t last)
{
    way->base = base > way->base ? base : way->base;
    way->last = last < way->last ? last : way->last;
    way->last_in_part = last < way->last_in_part ? last : way->last_in_part;
}

static void cut_at_granule(route *way, uint64_t granule, uint64_t address)
{
    if (granule == 0)
        return;
    const uint64_t rest = granule - 1 - address % granule;
    if (rest < way->last_in_part - address)
        way->last_in_part = address + rest;
}

/* Narrows the route to the range that holds the address, or else to the gap between two ranges. */
static void cross(route *way, const weft_fabric *fabric, uint64_t address)
{
    const uint32_t end = fabric_ranges_through(fabric, address);
    if (end < fabric->range_count)
        narrow(way, 0, fabric->ranges[end].base - 1);
    if (end == 0)
        return;
    const fabric_range *below = &fabric->ranges[end - 1];
    if (address > below->last) {
        narrow(way, below->last + 1, UINT64_MAX);
        return;
    }
    narrow(way, below->base, below->last);
    cut_at_granule(way, fabric->targets[below->target]->setup.granule, address);
}

static bool is_bridge(const weft_target *target)
{
    return target->setup.beyond || target->setup.beyond_at;
}

static const weft_fabric *far_side(const weft_target *bridge, uint64_t address)
{
    const weft_target_setup *setup = &bridge->setup;
    const weft_initiator *beyond = setup->beyond_at ? setup->beyond_at(setup->state, address) : setup->beyond;
    return beyond ? beyond->fabric : NULL;
}

/* Each fabric sends an address one way, so a route longer than the number of fabrics is a loop. */
static route follow(const weft_fabric *fabric, uint64_t address)
{
    route way = {.last = UINT64_MAX, .last_in_part = UINT64_MAX};
    for (uint32_t hops = 0; fabric; hops++) {
        const uint32_t number = weft_fabric_decode(fabric, address);
        if (number == WEFT_NO_TARGET || hops == fabric->census->fabrics)
            break;
        const weft_target *target = fabric->targets[number];
        cross(&way, fabric, address);
        cut_at_granule(&way, target->setup.granule, address);
        if (!is_bridge(target)) {
            way.target = target;
            break;
        }
        fabric = far_side(target, address);
    }
    return way;
}

bool fabric_bridge_loops(const weft_target *bridge, uint64_t address)
{
    const weft_fabric *fabric = far_side(bridge, address);
    for (uint32_t hops = 0; fabric; hops++) {
        const uint32_t number = weft_fabric_decode(fabric, address);
        if (number == WEFT_NO_TARGET)
            return false;
        if (hops == fabric->census->fabrics)
            return true;
        fabric = far_side(fabric->targets[number], address);
    }
    return false;
}

bool weft_region_at(const weft_initiator *initiator, uint64_t address, weft_region *region)
{
    const route way = follow(initiator->fabric, address);
    if (!way.target)
        return false;
    const uint64_t extent = way.last - way.base;
    *region = (weft_region){way.base, extent + (extent < UINT64_MAX), way.target->setup.traits, way.target->instance};
    return true;
}

const weft_target *fabric_memory_of(const weft_initiator *initiator, uint64_t address, uint64_t size)
{
    const route way = follow(initiator->fabric, address);
    const bool is_memory = way.target && way.target->setup.traits & WEFT_CACHEABLE && way.target->setup.direct;
    return is_memory && way.last - address >= size - 1 ? way.target : NULL;
}

bool weft_direct(const weft_initiator *initiator, uint64_t address, void *bytes, size_t size, bool write)
{
    if (size && size - 1 > UINT64_MAX - address)
        return false;
    for (uint8_t *next = bytes; size > 0;) {
        const route way = follow(initiator->fabric, address);
        const size_t piece = size - 1 < way.last_in_part - address ? size : (size_t)(way.last_in_part - address) + 1;
        if (!way.target || !way.target->setup.direct ||
            !way.target->setup.direct(way.target->setup.state, address, next, piece, write))
            return false;
        next += piece;
        address += piece;
        size -= piece;
    }
    return true;
}
