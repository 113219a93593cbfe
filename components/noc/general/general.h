/* The router's cycle in its general form, which has every option. router/cycle.h is the same router with none of them,
 * tuned; the tests hold both to the plain twin, flit for flit.
 *
 * It shares the patch's links, lists and queues of packets. All else is kept with the router, and so needs no saving
 * when tiles are redrawn. A router's lanes are numbered side * vcs + VC, and are always visited in that order. */
#ifndef WEFT_NOC_GENERAL_GENERAL_H
#define WEFT_NOC_GENERAL_GENERAL_H

#include "components/noc/general/allocator.h"
#include "components/noc/general/room.h"
#include "components/noc/routing/routing.h"
#include "components/noc/timed/patch.h"

typedef struct noc_set {
    uint64_t occupied; /* a bit for each word that is not 0 */
    uint64_t words[NOC_LANE_LIMIT / 64];
} noc_set;

static inline void noc_include(noc_set *set, uint32_t lane)
{
    set->words[lane / 64] |= UINT64_C(1) << lane % 64;
    set->occupied |= UINT64_C(1) << lane / 64;
}

static inline void noc_exclude(noc_set *set, uint32_t lane)
{
    set->words[lane / 64] &= ~(UINT64_C(1) << lane % 64);
    set->occupied &= ~((uint64_t)(set->words[lane / 64] == 0) << lane / 64);
}

static inline bool noc_includes(const noc_set *set, uint32_t lane)
{
    return set->words[lane / 64] >> lane % 64 & 1;
}

/* The body may exclude the lane that it has, and must not `break`. */
#define NOC_EACH(lane, set)                                                                                            \
    for (uint64_t words_ = (set)->occupied; words_; words_ &= words_ - 1)                                              \
        for (uint64_t bits_ = (set)->words[__builtin_ctzll(words_)], lane;                                             \
             bits_ && ((lane) = (uint64_t)(__builtin_ctzll(words_) * 64 + __builtin_ctzll(bits_)), true);              \
             bits_ &= bits_ - 1)

typedef enum noc_lane_state { NOC_IDLE, NOC_HEADED, NOC_GRANTED, NOC_FLOWING } noc_lane_state;

typedef struct noc_input_vc {
    uint16_t count, remaining;  /* flits in the buffer, and of the front packet */
    uint16_t port_in, port_out; /* of the switch, which has several for each side if it is sped up */
    uint16_t port_won;          /* the output that it was chosen for */
    uint8_t state, side, vc, out_side, out_vc, class;
    uint8_t option_count; /* 0 until the head is routed */
    bool begun;           /* the head has left */
    weft_cycles due, created;
    noc_option options[NOC_OPTION_LIMIT];
} noc_input_vc;

/* A flit or a credit in a ring is its VC, with these. */
enum { NOC_HEAD_MARK = 1 << 6, NOC_LAST_MARK = 1 << 7 };

typedef struct noc_ring {
    uint32_t first, end;
    uint8_t *items;
} noc_ring;

typedef struct noc_side {
    noc_room room;
    noc_ring flits, credits; /* that wait for the link */
    weft_cycles input_free, output_free, link_free;
    uint32_t phits; /* of the link */
    /* A rotating switch's lanes that own a VC here, in the order in which they won it, and the one whose turn it is. */
    uint16_t *owners;
    uint8_t owner_count, owner_turn;
} noc_side;

typedef struct noc_crossing {
    weft_cycles due;
    uint8_t side, flit;
} noc_crossing;

typedef struct noc_general {
    uint32_t buffered, leaving; /* flits in the input buffers, and past them */
    uint32_t owners;
    uint64_t flit_sides, credit_sides; /* whose rings are not empty */
    noc_input_vc *lanes;
    noc_side *sides;
    uint32_t ring_mask, crossing_mask;

    /* Flits in the crossbar. Those from `timed` on have yet to begin. */
    noc_crossing *crossings;
    uint32_t first, timed, end;

    /* Where stages are not pipelined, they take no more work while they are busy. */
    bool allocating_vcs, allocating_switch;
    weft_cycles vcs_due, switch_due;

    /* The lanes at each stage. A lane that is `ready` or `holding` has a flit, and a VC or the hope of one. */
    noc_set unrouted, routing, waiting, granted, ready, holding, chosen, winners;
    noc_set held_inputs, held_outputs;

    uint8_t *vc_turns; /* by port of the switch */
    noc_allocator vc_allocator, switch_allocator, speculator;
} noc_general;

/* One step of a router. There is one in each cycle, unless `internal_speedup` says otherwise. */
typedef struct noc_step {
    noc_patch *patch;
    const noc_network *network;
    noc_router *router;
    noc_general *state;
    weft_cycles now;
    uint32_t number;   /* within the cycle */
    uint64_t credited; /* the sides that a flit has left */
    uint32_t fresh_count;
    uint16_t fresh[NOC_LANE_LIMIT]; /* the lanes that have won a VC, in the order of those VCs */
} noc_step;

static inline uint32_t noc_rank_of(const noc_step *step, const noc_input_vc *lane)
{
    const uint32_t ranking = step->network->options.ranking;
    return ranking == NOC_BY_AGE     ? (uint32_t)weft_min(step->now - lane->created, 1U << 29)
           : ranking == NOC_BY_CLASS ? lane->class
                                     : 0;
}

static inline uint16_t noc_switch_output(const noc_network *network, uint32_t input, uint32_t output)
{
    const uint32_t speedup = (uint32_t)network->options.output_speedup;
    return (uint16_t)(speedup == 1 ? output : output * speedup + input % speedup);
}

/* setup.c */
/* Checks the options, and decides which form of the cycle runs. */
bool noc_prepare_options(noc_network *network);
bool noc_start_general(noc_router *router);

/* vcs.c */
/* A head has reached the front of its lane. */
void noc_meet_head(const noc_network *network, noc_general *state, uint32_t lane);
void noc_begin_routing(noc_step *step);
void noc_finish_routing(noc_step *step);
void noc_find_options(const noc_step *step, noc_input_vc *lane);
void noc_allocate_vcs(noc_step *step);
/* The winners take their VCs, and those whose delay is over may use them. */
void noc_settle_vcs(noc_step *step);

/* switch.c: each leaves the lanes whose flits cross in `winners`. */
void noc_allocate_general_switch(noc_step *step);
void noc_rotate_switch(noc_step *step);
/* Lets go of the switch that a lane was holding. */
void noc_release_switch(noc_general *state, uint32_t lane);

/* cycle.c */
noc_cycle_function noc_cycle_general;

#endif
