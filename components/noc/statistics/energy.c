#include "components/noc/statistics/energy.h"

#include "components/noc/timed/patch.h"

/* Up to 64 bits from bit `at` of a message: its header, then its data, then zeros. The header holds the destination,
 * the source and the size in its first 48 bits. */
static inline uint64_t message_bits(const noc_network *network, const noc_packet *packet, const uint8_t *data,
                                    uint64_t at)
{
    const uint64_t header_bits = network->header_bits;
    uint64_t bits = 0, filled = 0;
    if (at < header_bits) {
        uint64_t header =
            (packet->destination & 0xffff) | (packet->source & 0xffff) << 16 | (uint64_t)packet->size << 32;
        header &= header_bits < 64 ? (UINT64_C(1) << header_bits) - 1 : UINT64_MAX;
        bits = at < 64 ? header >> at : 0;
        filled = header_bits - at;
        at = header_bits;
    }
    uint32_t skipped = (at - header_bits) % 8;
    uint64_t byte = (at - header_bits) / 8;
    if (!skipped && filled < 64 && byte + 8 <= packet->size)
        return bits | noc_word(&data[byte]) << filled;
    for (; filled < 64 && byte < packet->size; byte++) {
        bits |= (uint64_t)(data[byte] >> skipped) << filled;
        filled += 8 - skipped;
        skipped = 0;
    }
    return bits;
}

void noc_draw_image(const noc_network *network, const noc_packet *packet, const void *data, uint64_t *image)
{
    const uint32_t words = network->image_words / 2;
    uint64_t *first = image + 1, *last = first + words;
    image[0] = 0;
    for (uint64_t flit = 0; flit < packet->flits; flit++)
        for (uint64_t i = 0; i < words; i++) {
            const uint64_t rest = network->flit_bits - 64 * i;
            const uint64_t bits = message_bits(network, packet, data, flit * network->flit_bits + 64 * i) &
                                  (rest < 64 ? (UINT64_C(1) << rest) - 1 : UINT64_MAX);
            if (flit)
                image[0] += noc_count_ones(last[i] ^ bits);
            else
                first[i] = bits;
            last[i] = bits;
        }
}

static void refresh(void *context)
{
    noc_router *router = context;
    if (router->patch)
        noc_harvest(router);
}

static bool add_meter(noc_network *network, noc_router *router)
{
    weft_meter *meter = weft_meter_add(network->instance, router->process, NULL);
    if (!meter)
        return true;
    network->metered = true;
    weft_meter_count(meter, "flit_hops", &router->passes);
    weft_meter_link(meter, &router->half_transitions, 0.5);
    weft_meter_refresh(meter, refresh, router);
    if (!network->interface_count)
        return true;
    network->image_words = 1 + 2 * (uint32_t)((network->flit_bits + 63) / 64);
    router->wires = weft_alloc(network->instance, network->link_ports * network->subnets,
                               network->image_words / 2 * sizeof(uint64_t));
    return router->wires != NULL;
}

bool noc_add_meters(void *state, weft_instance *instance)
{
    noc_network *network = state;
    for (uint32_t i = 0; network->routers && i < network->router_count; i++)
        if (!add_meter(network, &network->routers[i]))
            return false;
    for (uint32_t i = 0; i < network->hub_count; i++)
        if (!add_meter(network, &network->hubs[i]))
            return false;
    /* A link's length follows from the number of meters, so hubs make up for the routers that they stand for. */
    static const uint64_t nothing = 0;
    for (uint32_t i = network->hub_count; network->metered && !network->routers && i < network->router_count; i++)
        weft_meter_link(weft_meter_add(instance, network->hubs[0].process, NULL), &nothing, 0);
    return true;
}
