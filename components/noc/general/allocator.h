/* Matches inputs with outputs, for the VCs or for the switches of all a patch's routers at once. */
#ifndef WEFT_NOC_GENERAL_ALLOCATOR_H
#define WEFT_NOC_GENERAL_ALLOCATOR_H

#include "components/noc/network.h"

enum { NOC_INPUT, NOC_OUTPUT };
enum { NOC_ORDER_BITS = 7 };

typedef struct noc_bid {
    uint64_t score;    /* its low NOC_ORDER_BITS order the bids between the same two ends, and are not 0 */
    uint32_t ranks[2]; /* for the arbiters at either end, in 25 bits; the highest wins */
    uint16_t ends[2], lane, group;
} noc_bid;

typedef struct noc_arbiter {
    uint64_t best;  /* score; 0 between uses */
    uint32_t turn;  /* the place that comes first, or a matrix arbiter's count of its grants */
    uint16_t place; /* among its group's arbiters that have a link or a terminal */
} noc_arbiter;

/* A group's arbiters. */
typedef struct noc_panel {
    uint64_t best; /* 0 between uses */
    uint32_t key;  /* of its random draws */
    uint16_t sizes[2], square, diagonal;
} noc_panel;

typedef enum noc_style { NOC_BY_TURN, NOC_BY_MATRIX, NOC_BY_CHANCE, NOC_BY_DIAGONAL } noc_style;

typedef struct noc_allocator {
    noc_allocation kind;
    noc_style style;
    uint32_t iterations;
    noc_arbiter *arbiters[2];
    noc_panel *panels;
    /* A matrix arbiter serves the least recently served. It has `row` stamps: its count when each place last won. */
    uint32_t *stamps[2], row;
} noc_allocator;

/* A draw below `count`, which depends on nothing but its arguments. */
static inline uint32_t noc_draw_at(const noc_panel *panel, uint64_t step, uint32_t which, uint32_t count)
{
    return (uint32_t)((weft_hash(weft_hash((uint64_t)panel->key << 32 | which, 0), step) >> 32) * count >> 32);
}

/* The place that an arbiter looks at first, unless it is a matrix. */
static inline uint32_t noc_first_place(const noc_allocator *self, noc_style style, uint32_t end, uint32_t index,
                                       uint32_t group, uint64_t step)
{
    const noc_arbiter *arbiter = &self->arbiters[end][index];
    const noc_panel *panel = &self->panels[group];
    if (style == NOC_BY_CHANCE)
        return noc_draw_at(panel, step, 2U * arbiter->place + end, panel->sizes[!end]);
    if (style == NOC_BY_DIAGONAL)
        return (uint32_t)(panel->diagonal - arbiter->place + (panel->diagonal < arbiter->place ? panel->square : 0));
    return arbiter->turn;
}

/* How much a matrix arbiter likes a place. At first it likes the highest. */
static inline uint32_t noc_seniority(const noc_allocator *self, uint32_t end, uint32_t index, uint32_t place)
{
    const uint32_t stamp = self->stamps[end][(size_t)index * self->row + place];
    return (stamp ? -stamp : place) - NOC_LANE_LIMIT;
}

static inline void noc_pass_turn(noc_arbiter *input, noc_arbiter *output)
{
    input->turn = output->place + 1U;
    output->turn = input->place + 1U;
}

/* Uses up the bids, writes those that are granted, and returns their end. `picks` is scratch, as long as the bids. */
noc_bid *noc_allocate(const noc_allocator *self, uint64_t step, noc_bid *bids, noc_bid *end, noc_bid *picks,
                      noc_bid *grants);

#endif
