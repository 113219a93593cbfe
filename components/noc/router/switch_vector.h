/* Round-robin switch allocation.
 *
 * The plain idea: each input picks one of its ready VCs, and each output then picks one of the inputs that chose it,
 * both in turn. Its twin, switch.c, does so one router at a time, and `vectors: none` selects it.
 *
 * The tuning: a vector holds a byte for each of many routers, with a bit for each port or VC, so it serves up to 8 of
 * each. A turn is the mask of the indices that come first, which makes a pick a few bitwise operations.
 *
 * Included once for each instruction set, after defining VECTOR_BYTES, and top_bits() to gather a bit from each
 * byte of a comparison's result. */
#include "components/noc/timed/patch.h"

enum { VECTOR_PORTS = 8, MESH_PORTS = NOC_DIRECTIONS + 1, FEW_ROUTERS = 10, FEW_LANES = 48 };
enum { MESH_BLOCKS = NOC_PATCH_LANES / (NOC_ROW * MESH_PORTS * 8) };

static_assert(NOC_ROW % VECTOR_BYTES == 0, "a row is a whole number of vectors");
static_assert(VECTOR_PORTS <= 8, "a router's ports are the bits of a byte");

typedef uint8_t bytes __attribute__((vector_size(VECTOR_BYTES), may_alias));

/* Unrolled, a vector's state stays in registers. Under a sanitizer that would take minutes to compile. */
#ifdef NOC_SANITIZED
#define UNROLLED
#else
#define UNROLLED _Pragma("GCC unroll 5")
#endif

#define AT(array, port) (*(bytes *)&(array)[port])

static inline bytes where_any(bytes bits)
{
    return (bytes)(bits != 0);
}

/* The lowest of the bits that come first, or else the lowest of all. */
static inline bytes pick(bytes bits, bytes turn)
{
    const bytes first = bits & turn, from = first | (bits & (bytes)(first == 0));
    return from & -from;
}

static inline void pass_turn(bytes *turn, bytes winner, bytes won)
{
    *turn = (*turn & ~won) | (-(winner + winner) & won);
}

/* For a lane with no rival in its router. `vc` and `input` are its own, as bits. */
NOC_INLINE uint16_t grant(noc_patch *patch, uint32_t lane, uint32_t vc, uint32_t input)
{
    const uint32_t out_port = patch->lanes[lane].out >> 3;
    patch->vc_turn[lane >> 3] = (uint8_t) - (2 * vc);
    patch->in_turn[lane >> 3] = (uint8_t) - (2U << noc_side_of(patch, out_port));
    patch->out_turn[out_port] = (uint8_t) - (2 * input);
    return (uint16_t)lane;
}

/* Where each router has one ready VC at most, as in a quiet network, there is nothing to arbitrate. Returns NULL where
 * that is not so. */
NOC_INLINE uint16_t *grant_lone(noc_patch *patch, uint32_t seat, uint32_t ports, const bytes *ready, uint64_t routers,
                                uint16_t *winners)
{
    bytes vcs = {0}, inputs = {0};
    UNROLLED
    for (uint32_t input = 0; input < ports; input++) {
        vcs |= ready[input];
        inputs |= where_any(ready[input]) & (uint8_t)(1U << input);
    }
    if (top_bits(where_any((vcs & (vcs - 1)) | (inputs & (inputs - 1)))))
        return NULL;
    for (; routers; routers &= routers - 1) {
        const uint32_t router = (uint32_t)__builtin_ctzll(routers), vc = vcs[router], input = inputs[router];
        const uint32_t port = seat + router + (uint32_t)__builtin_ctz(input) * NOC_ROW;
        const uint32_t lane = port << 3 | (uint32_t)__builtin_ctz(vc), out_port = patch->lanes[lane].out >> 3;
        if (patch->wants[noc_side_of(patch, out_port) * patch->port_count + port] & vc && !patch->out_shut[out_port])
            *winners++ = grant(patch, lane, vc, input);
    }
    return winners;
}

/* `seat` is port 0 of the vector's first router. */
NOC_INLINE uint16_t *allocate_vector(noc_patch *patch, uint32_t seat, uint32_t ports, bool has_phits, uint16_t *winners)
{
    const uint8_t *wants = patch->wants;
    const uint32_t plane = patch->port_count;
    bytes ready[VECTOR_PORTS] = {0}, any = {0};
    UNROLLED
    for (uint32_t input = 0, port = seat; input < ports; input++, port += NOC_ROW) {
        ready[input] = AT(patch->filled, port) & AT(patch->credited, port);
        if (has_phits)
            ready[input] &= ~AT(patch->in_shut, port);
        any |= ready[input];
    }
    const uint64_t busy = top_bits(where_any(any));
    if (!busy)
        return winners;
    uint16_t *lone =
        __builtin_popcountll(busy) <= FEW_ROUTERS ? grant_lone(patch, seat, ports, ready, busy, winners) : NULL;
    if (lone)
        return lone;

    bytes shut = {0}, bids[VECTOR_PORTS] = {0}, output_of[VECTOR_PORTS] = {0}, vc_of[VECTOR_PORTS];
    for (uint32_t output = 0; has_phits && output < ports; output++)
        shut |= AT(patch->out_shut, seat + output * NOC_ROW) & (uint8_t)(1U << output);
    UNROLLED
    for (uint32_t input = 0, port = seat; input < ports; input++, port += NOC_ROW) {
        bytes outputs = {0}, vcs = {0};
        UNROLLED
        for (uint32_t output = 0; output < ports; output++)
            outputs |= where_any(ready[input] & AT(wants, output * plane + port)) & (uint8_t)(1U << output);
        output_of[input] = pick(outputs & ~shut, AT(patch->in_turn, port));
        UNROLLED
        for (uint32_t output = 0; output < ports; output++) {
            const bytes chosen = (bytes)(output_of[input] == (uint8_t)(1U << output));
            vcs |= chosen & AT(wants, output * plane + port);
            bids[output] |= chosen & (uint8_t)(1U << input);
        }
        vc_of[input] = pick(ready[input] & vcs, AT(patch->vc_turn, port));
    }

    bytes granted = {0};
    UNROLLED
    for (uint32_t output = 0, port = seat; output < ports; output++, port += NOC_ROW) {
        const bytes winner = pick(bids[output], AT(patch->out_turn, port));
        pass_turn(&AT(patch->out_turn, port), winner, where_any(winner));
        granted |= winner;
    }

    uint64_t routers[VECTOR_PORTS];
    UNROLLED
    for (uint32_t input = 0, port = seat; input < ports; input++, port += NOC_ROW) {
        const bytes won = where_any(granted & (uint8_t)(1U << input));
        pass_turn(&AT(patch->in_turn, port), output_of[input], won);
        pass_turn(&AT(patch->vc_turn, port), vc_of[input], won);
        routers[input] = top_bits(won);
    }
    for (uint32_t input = 0, port = seat; input < ports; input++, port += NOC_ROW)
        for (uint64_t rest = routers[input]; rest; rest &= rest - 1) {
            const uint32_t router = (uint32_t)__builtin_ctzll(rest);
            *winners++ = (uint16_t)(port * 8 + router * 8 + (uint32_t)__builtin_ctz(vc_of[input][router]));
        }
    return winners;
}

static inline uint32_t seat_of(uint32_t router, uint32_t ports)
{
    return router / NOC_ROW * ports * NOC_ROW + router % NOC_ROW;
}

NOC_INLINE uint16_t *allocate_vectors(noc_patch *patch, uint32_t ports, bool has_phits, uint16_t *winners)
{
    for (uint32_t first = 0; first < patch->router_count; first += VECTOR_BYTES)
        winners = allocate_vector(patch, seat_of(first, ports), ports, has_phits, winners);
    return winners;
}

static inline uint32_t vector_of(const noc_patch *patch, uint32_t lane)
{
    return (patch->row_block[lane / 8 / NOC_ROW] * NOC_ROW + lane / 8 % NOC_ROW) / VECTOR_BYTES;
}

/* With few packets in a patch of mesh routers with one or two terminals, it is quicker to look at their lanes than at
 * all routers. Only a vector in which two of them meet is arbitrated. */
NOC_INLINE uint16_t *allocate_listed(noc_patch *patch, uint32_t ports, uint16_t *winners)
{
    uint16_t ready[FEW_LANES + 1], *end = ready;
    uint64_t seen[MESH_BLOCKS] = {0};
    uint32_t contested = 0;
    for (const uint16_t *next = patch->crossing.begin; next < patch->crossing.end; next++) {
        const uint32_t lane = *end = *next, port = lane / 8;
        const uint32_t is_ready = (uint32_t)(patch->filled[port] & patch->credited[port]) >> lane % 8 & 1;
        uint64_t *routers = &seen[patch->row_block[port / NOC_ROW]];
        contested |= (is_ready & (uint32_t)(*routers >> port % NOC_ROW)) << vector_of(patch, lane);
        *routers |= (uint64_t)is_ready << port % NOC_ROW;
        end += is_ready;
    }
    for (const uint16_t *lane = ready; lane < end; lane++)
        if (!(contested >> vector_of(patch, *lane) & 1))
            *winners++ = grant(patch, *lane, 1U << *lane % 8, 1U << noc_side_of(patch, *lane / 8));
    for (; contested; contested &= contested - 1)
        winners = allocate_vector(patch, seat_of((uint32_t)__builtin_ctz(contested) * VECTOR_BYTES, ports), ports,
                                  false, winners);
    return winners;
}

static inline uint16_t *allocate_switches(noc_patch *patch, weft_cycles now, uint16_t *winners)
{
    (void)now;
    const noc_network *network = patch->network;
    const bool few = patch->crossing.begin && patch->crossing.end - patch->crossing.begin <= FEW_LANES;
    if (few && network->port_count == MESH_PORTS + 1 && network->phits == 1)
        return allocate_listed(patch, MESH_PORTS + 1, winners);
    if (network->port_count != MESH_PORTS)
        return allocate_vectors(patch, network->port_count, true, winners);
    if (network->phits > 1)
        return allocate_vectors(patch, MESH_PORTS, true, winners);
    if (few)
        return allocate_listed(patch, MESH_PORTS, winners);
    return allocate_vectors(patch, MESH_PORTS, false, winners);
}
