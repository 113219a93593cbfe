/* What the network counts for the energy accounts: passes through routers, and transitions on the links between them.
 * A message's are those of its own bits, as if packets never interleaved on a link. Synthetic packets have no contents,
 * so half their bits change. */
#ifndef WEFT_NOC_STATISTICS_ENERGY_H
#define WEFT_NOC_STATISTICS_ENERGY_H

#include "components/noc/network.h"

/* A component's `wire`. */
bool noc_add_meters(void *state, weft_instance *instance);
/* Writes a message's image, of network->image_words: the transitions within it, then its first and its last flit. */
void noc_draw_image(const noc_network *network, const noc_packet *packet, const void *data, uint64_t *image);

/* A build for any x86-64 would call a function that counts by shifts and masks. */
static inline uint64_t noc_count_ones(uint64_t bits)
{
#if defined(__x86_64__) && !defined(__POPCNT__)
    if (__builtin_cpu_supports("popcnt")) {
        __asm__("popcnt %0, %0" : "+r"(bits) : : "cc");
        return bits;
    }
#endif
    return (uint64_t)__builtin_popcountll(bits);
}

/* Returns twice the transitions of a packet on the link `side` of a router. */
static inline uint64_t noc_drive_link(const noc_network *network, noc_router *router, uint32_t side,
                                      const noc_packet *packet, const uint64_t *image)
{
    if (!(packet->flags & NOC_MESSAGE))
        return packet->flits * network->flit_bits;
    const uint32_t words = network->image_words / 2;
    uint64_t *wires = &router->wires[side * words], transitions = image[0];
    for (uint32_t i = 0; i < words; i++) {
        transitions += noc_count_ones(wires[i] ^ image[1 + i]);
        wires[i] = image[1 + words + i];
    }
    return 2 * transitions;
}

static inline void noc_meter_hop(const noc_network *network, noc_router *router, uint32_t side,
                                 const noc_packet *packet)
{
    router->half_transitions += noc_drive_link(network, router, side, packet, packet->data);
}

#endif
