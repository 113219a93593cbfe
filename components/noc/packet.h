/* A packet. Flits have no records of their own: a buffer holds a count of flits and a queue of packets. */
#ifndef WEFT_NOC_PACKET_H
#define WEFT_NOC_PACKET_H

#include <weft/weft.h>

/* A range of a port's virtual channels. */
typedef struct noc_vcs {
    uint8_t first, count;
} noc_vcs;

enum {
    NOC_MESSAGE = 1 << 0,  /* it comes from an interface, and has `size` bytes of data */
    NOC_ORDERED = 1 << 1,  /* it keeps to the VCs of its source and destination */
    NOC_CLIMBING = 1 << 2, /* its last hop led to a router of a higher number */
    NOC_CONFINED = 1 << 3, /* it keeps to `vcs[2]`, and not to the VCs of its class */
    NOC_REPLY = 1 << 4,
    NOC_TASK = 1 << 5, /* it is a row of a trace with dependencies */
};

/* Its route is up to three legs, each with a port and the VCs that it may use there. A leg ends when `hops` reaches
 * its `turn`. */
typedef struct noc_packet {
    struct noc_packet *next;
    uint16_t flits, hops, turn[2];
    uint8_t port[3], class;
    noc_vcs vcs[3];
    uint8_t flags, layer;
    uint32_t source, destination;
    union {
        uint32_t route; /* one more than the start of its listed route, or 0 */
        struct {
            uint16_t lane, out; /* of a train, which has no such route: the VCs that it has booked */
        };
    };
    union {
        uint32_t size; /* of a message */
        uint32_t tag;  /* of any other: its row if it is a task, or else its kind */
    };
    uint32_t sequence;
    uint32_t queued; /* cycles at its source, up to UINT32_MAX */
    uint32_t won_at; /* the low bits of the cycle in which it won its last output VC, or left its source */
    weft_cycles created;
    uint64_t data[];
} noc_packet;

static inline uint32_t noc_leg_of(const noc_packet *packet)
{
    return (uint32_t)(packet->hops >= packet->turn[0]) + (packet->hops >= packet->turn[1]);
}

static inline uint64_t noc_vcs_mask(noc_vcs vcs)
{
    return UINT64_MAX >> (64 - vcs.count) << vcs.first;
}

/* A `count` of 0 leaves it to its class. */
static inline void noc_confine(noc_packet *packet, uint64_t first, uint64_t count)
{
    packet->flags |= count ? NOC_CONFINED : 0;
    packet->vcs[2] = (noc_vcs){(uint8_t)first, (uint8_t)count};
}

/* A queue is a ring, held by its last packet. */
static inline void noc_enqueue(noc_packet **queue, noc_packet *packet)
{
    noc_packet *last = *queue ? *queue : packet;
    packet->next = packet;
    packet->next = last->next;
    last->next = packet;
    *queue = packet;
}

static inline noc_packet *noc_dequeue(noc_packet **queue)
{
    noc_packet *last = *queue, *first = last->next;
    last->next = first->next;
    *queue = first == last ? NULL : last;
    return first;
}

static inline bool noc_won_later(const noc_packet *one, const noc_packet *other)
{
    return (int32_t)(one->won_at - other->won_at) > 0;
}

/* For a packet that may belong ahead of some that are in the queue. */
static inline void noc_enqueue_in_order(noc_packet **queue, noc_packet *packet)
{
    if (!*queue || !noc_won_later(*queue, packet)) {
        noc_enqueue(queue, packet);
        return;
    }
    noc_packet *before = *queue;
    while (!noc_won_later(before->next, packet))
        before = before->next;
    packet->next = before->next;
    before->next = packet;
}

#endif
