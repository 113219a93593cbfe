/* What a router's output, or a source, knows of the buffers at the far end of its link. Beside this it counts the flits
 * of each VC whose credits are out. */
#ifndef WEFT_NOC_GENERAL_ROOM_H
#define WEFT_NOC_GENERAL_ROOM_H

#include "components/noc/statistics/energy.h"

typedef struct noc_room {
    uint64_t owned;  /* the VCs that are between a head and its tail */
    uint32_t shared; /* flits beyond those that the VCs keep for themselves */
    uint16_t share;  /* the most that one VC may ever hold, or in a dynamic buffer may now */
    uint16_t limit;  /* a VC with so many flits may send no more */
} noc_room;

/* The VCs of a plane with `least` flits or more. */
static inline uint64_t noc_vcs_with(const noc_network *network, const uint16_t *used, uint16_t least)
{
    typedef uint16_t counts __attribute__((vector_size(16), may_alias));
    typedef uint8_t flags __attribute__((vector_size(8)));
    uint64_t vcs = 0;
    for (uint32_t first = 0; first < network->vcs; first += 8) {
        const flags reached = __builtin_convertvector(*(const counts *)&used[first] >= least, flags);
        const uint64_t bits = (uint64_t)(reached & (flags){1, 2, 4, 8, 16, 32, 64, 128});
        vcs |= bits * UINT64_C(0x0101010101010101) >> 56 << first;
    }
    return vcs;
}

/* The VCs that no head may take. */
static inline uint64_t noc_taken_vcs(const noc_network *network, const noc_room *room, const uint16_t *used)
{
    return room->owned | (network->options.wait_for_tail_credit ? noc_vcs_with(network, used, 1) : 0);
}

static inline void noc_limit_room(const noc_options *options, noc_room *room)
{
    const uint16_t own = (uint16_t)weft_min(room->share, options->private_buffer);
    room->limit = room->shared >= options->shared_slots ? own : room->share;
}

static inline void noc_set_owners(const noc_network *network, noc_room *room, uint64_t owned)
{
    room->owned = owned;
    if (network->options.buffers != NOC_DYNAMIC_BUFFERS)
        return;
    room->share = owned ? network->options.shares[noc_count_ones(owned) - 1] : room->share;
    noc_limit_room(&network->options, room);
}

/* In a shared buffer, a VC has taken or given back its slot number `used`, which counts from 1. */
static inline void noc_share_slot(const noc_options *options, noc_room *room, uint32_t used, bool taken)
{
    const uint32_t spilt = used > options->private_buffer;
    room->shared += taken ? spilt : -spilt;
    noc_limit_room(options, room);
}

#endif
