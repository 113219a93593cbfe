/* Short messages that meet nobody cross the routers as trains.
 *
 * The plain idea is router/cycle.h, which moves each flit in each cycle. It is the twin: `express: off` selects it, and
 * tests/components/noc/express.c compares the two.
 *
 * The tuning: a train is a packet whose flits follow each other without a gap. Before it reaches a router it books the
 * cycles in which it will cross the switch, and the credits that it needs. Nothing more happens until its tail crosses.
 * One event then leaves the round-robin pointers and the counts as its flits would have, and books the next router.
 *
 * A packet that cannot book goes on as flits. Flits unfold the trains that they could affect into the flits that those
 * are by then: the ones in their lane, at the output that their head bids for, or at their ports in their cycle. A
 * packet becomes a train again at the first router that it leaves without a gap, so a meeting costs only those who
 * meet, and only there. */
#ifndef WEFT_NOC_EXPRESS_EXPRESS_H
#define WEFT_NOC_EXPRESS_EXPRESS_H

#include "components/noc/timed/source.h"

enum { NOC_EXPRESS_SHIFT = 3, NOC_EXPRESS_VCS = 1 << NOC_EXPRESS_SHIFT, NOC_OWED_SHIFT = 8 };

/* setup.c */
/* Sets the network's `longest_train`, once the policies are known. */
bool noc_prepare_express(noc_network *network);
/* For a patch whose ports are connected. */
void noc_lay_tracks(noc_patch *patch);

/* train.c */
/* Gives the source `number` a message, which leaves as a train if it can. */
void noc_express_accept(noc_patch *patch, uint32_t number, noc_packet *packet, weft_cycles now);
/* Simulates from `now` until `stop`, and returns the next cycle in which the tile must be stepped. */
weft_cycles noc_express_run(noc_tile *tile, weft_cycles now, weft_cycles stop);

/* unfold.c: these act before the cycle `now`. */
/* Unfolds the trains that flits could affect in this cycle. */
void noc_clear_the_way(noc_patch *patch, weft_cycles now);
/* Leaves nothing but flits in the tile, so that it can be counted or split. */
void noc_unfold_trains(noc_tile *tile);
/* Turns all that the patch's sinks owe into ordinary credits. */
void noc_settle_sinks(noc_patch *patch, weft_cycles now);

static inline uint32_t noc_rotate(uint32_t bits, uint32_t by)
{
    return bits << (by & (NOC_WHEEL - 1)) | bits >> (-by & (NOC_WHEEL - 1));
}

/* A bit for each of `count` cycles up to `last`, in a word that goes round with the time. */
static inline uint32_t noc_cycle_bits(weft_cycles last, uint32_t count)
{
    return noc_rotate(~(UINT32_MAX >> count), (uint32_t)last + 1);
}

/* The output port by which a packet will leave the router that has the port `input`. */
static inline uint32_t noc_exit_of(const noc_patch *patch, uint32_t input, const noc_packet *packet)
{
    return input + (uint32_t)(packet->port[noc_leg_of(packet)] - patch->tracks[input].side) * NOC_ROW;
}

/* Moves the switch's pointers past a lane and its output VC, as grant() in switch_vector.h does. */
static inline void noc_pass_turns(const noc_patch *patch, uint32_t lane, uint32_t out)
{
    const uint32_t input = lane >> NOC_EXPRESS_SHIFT, output = out >> NOC_EXPRESS_SHIFT;
    const uint8_t after_input = patch->tracks[input].after, after_output = patch->tracks[output].after;
    uint8_t *const vc_turn = patch->vc_turn, *const in_turn = patch->in_turn, *const out_turn = patch->out_turn;
    vc_turn[input] = (uint8_t) - (2U << lane % NOC_EXPRESS_VCS);
    in_turn[input] = after_output;
    out_turn[output] = after_input;
}

/* Posts an event for each of `count` cycles from `first` on. */
static inline void noc_post_each(noc_patch *patch, weft_cycles first, uint32_t count, noc_event kind, uint32_t lane)
{
    for (uint32_t i = 0; i < count; i++)
        noc_post(patch, first + i, kind, lane);
}

/* What a sink owes one of its VCs: the cycle of the first credit, above NOC_OWED_SHIFT bits for their number. They are
 * in no list, so the network need not wake for them. */
static inline uint64_t *noc_owed_to(const noc_patch *patch, uint32_t out)
{
    return &patch->network
                ->owed[patch->tracks[out >> NOC_EXPRESS_SHIFT].node << NOC_EXPRESS_SHIFT | out % NOC_EXPRESS_VCS];
}

/* Credits that come one a cycle may as well come with the first, since they are spent no faster. */
static inline void noc_settle(noc_patch *patch, uint32_t out, weft_cycles now)
{
    uint64_t *owed = noc_owed_to(patch, out);
    const uint8_t credits = (uint8_t)*owed;
    if (*owed >> NOC_OWED_SHIFT <= now)
        patch->outs[out].credits += credits;
    else
        noc_post_each(patch, *owed >> NOC_OWED_SHIFT, credits, NOC_CREDIT, out);
    *owed = 0;
}

#endif
