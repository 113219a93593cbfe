/* What a router's output, or a source, knows of the buffers at the far end of its link. */
#ifndef WEFT_NOC_GENERAL_ROOM_H
#define WEFT_NOC_GENERAL_ROOM_H

#include "components/noc/network.h"

typedef struct noc_room {
    /* Bits by VC. A VC that is `closing` has sent its tail, and waits for the credit. */
    uint64_t taken, full, filled, closing;
    uint16_t *used; /* by VC: flits whose credits are out */
    uint32_t share; /* of a dynamic buffer, for each VC; 0 at first */
} noc_room;

/* setup.c */
bool noc_open_room(const noc_network *network, noc_room *room);
/* Finds the VCs that may send no more into a shared buffer. */
void noc_share_room(const noc_network *network, noc_room *room);

static inline void noc_take_vc(const noc_network *network, noc_room *room, uint32_t vc)
{
    room->taken |= UINT64_C(1) << vc;
    if (network->options.buffers == NOC_DYNAMIC_BUFFERS)
        noc_share_room(network, room);
}

static inline void noc_spend_credit(const noc_network *network, noc_room *room, uint32_t vc, bool tail)
{
    room->filled |= UINT64_C(1) << vc;
    room->full |= (uint64_t)(++room->used[vc] == network->vc_buffer) << vc;
    if (network->options.wait_for_tail_credit)
        room->closing |= (uint64_t)tail << vc;
    else
        room->taken &= ~((uint64_t)tail << vc);
    if (network->options.buffers != NOC_PRIVATE_BUFFERS)
        noc_share_room(network, room);
}

static inline void noc_return_credit(const noc_network *network, noc_room *room, uint32_t vc)
{
    const uint64_t emptied = (uint64_t)(--room->used[vc] == 0) << vc;
    room->full &= ~(UINT64_C(1) << vc);
    room->filled &= ~emptied;
    room->taken &= ~(room->closing & emptied);
    room->closing &= ~emptied;
    if (network->options.buffers != NOC_PRIVATE_BUFFERS)
        noc_share_room(network, room);
}

#endif
