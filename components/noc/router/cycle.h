/* One cycle of a patch.
 *
 * The plain idea: in every cycle each router takes the credits and flits that arrive, gives output VCs to the heads
 * that wait, allocates its switch and moves the winners. Its twin, tests/components/noc/twin, does so one router at a
 * time; run_cycle(), at the end, has the same steps.
 *
 * The tuning: each step is one loop over what is due in the whole patch. Loops over flits have no branch that depends
 * on the traffic: a conditional append always writes, and moves the list's end or not.
 *
 * Included once for each instruction set, after defining allocate_switches(). */
#include "components/noc/router/vc_allocation.h"
#include "components/noc/timed/sink.h"
#include "components/noc/timed/source.h"

/* The loops below store to addresses that depend on their loads, so their cache misses would come one at a time. Short
 * loops that only prefetch let them overlap. */
NOC_INLINE void prefetch_arrivals(const noc_patch *patch, weft_cycles now, uint32_t shift)
{
    const noc_list *credits = noc_list_at(patch, now, NOC_CREDIT), *flits = noc_list_at(patch, now, NOC_FLIT);
    for (const uint16_t *out = credits->begin; out < credits->end; out++)
        __builtin_prefetch(&patch->outs[*out]);
    for (const uint16_t *lane = flits->begin; lane < flits->end; lane++) {
        __builtin_prefetch(&patch->lanes[*lane]);
        __builtin_prefetch(&patch->ports[*lane >> shift]);
    }
}

NOC_INLINE void prefetch_exits(const noc_patch *patch, const uint16_t *winner, const uint16_t *end, uint32_t shift)
{
    for (; winner < end; winner++) {
        const size_t out = patch->lanes[*winner].out;
        __builtin_prefetch(&patch->outs[out]);
        __builtin_prefetch(&patch->ports[out >> shift]);
    }
}

static inline void take_flits(noc_patch *patch, weft_cycles now, uint32_t shift)
{
    noc_list *flits = noc_list_at(patch, now, NOC_FLIT);
    if (flits->begin == flits->end)
        return;
    const weft_cycles bid_at = now + patch->network->routing_delay;
    noc_list *bids = noc_list_at(patch, bid_at, NOC_BID);
    noc_lane *const lanes = patch->lanes;
    uint8_t *const filled = patch->filled;
    noc_port_state *const ports = patch->ports;
    uint16_t *heads = bids->end;
    for (const uint16_t *flit = flits->begin, *const end = flits->end; flit < end; flit++) {
        const size_t lane = noc_widened(*flit);
        const uint32_t both = lanes[lane].both;
        *heads = (uint16_t)lane;
        heads += !both;
        lanes[lane].both = both + (noc_lane){.count = 1}.both;
        noc_set_bit(filled, lane);
        ports[lane >> shift].waited -= now;
    }
    bids->end = heads;
    patch->buffered += (uint32_t)(flits->end - flits->begin);
    flits->end = flits->begin;
    noc_keep_busy(patch, bid_at);
}

/* The lane's bit in the plane of its output. */
static inline uint32_t wish_of(const noc_patch *patch, uint32_t lane, uint32_t shift)
{
    return noc_side_of(patch, (uint32_t)patch->lanes[lane].out >> shift) * patch->lane_count + lane;
}

static inline void activate(noc_patch *patch, weft_cycles now, uint32_t shift)
{
    noc_list *active = noc_list_at(patch, now, NOC_ACTIVE);
    for (const uint16_t *lane = active->begin, *const end = active->end; lane < end; lane++)
        noc_set_bit(patch->wants, wish_of(patch, *lane, shift));
    for (const uint16_t *lane = active->begin, *const end = active->end; patch->crossing.begin && lane < end; lane++)
        *patch->crossing.end++ = *lane;
    active->end = active->begin;
}

static inline void open_list(noc_list *list, uint8_t *shut, uint32_t shift)
{
    for (const uint16_t *lane = list->begin, *const end = list->end; lane < end; lane++)
        shut[*lane >> shift] = 0;
    list->end = list->begin;
}

static inline void open_ports(noc_patch *patch, weft_cycles now, uint32_t shift)
{
    open_list(noc_list_at(patch, now, NOC_OPEN_IN), patch->in_shut, shift);
    open_list(noc_list_at(patch, now, NOC_OPEN_OUT), patch->out_shut, shift);
    noc_list *sources = noc_list_at(patch, now, NOC_OPEN_SOURCE);
    for (const uint16_t *out = sources->begin, *const end = sources->end; out < end; out++)
        noc_rouse_source(patch, (*out - patch->lane_count) >> shift);
    sources->end = sources->begin;
}

static inline void shut_ports(noc_patch *patch, const uint16_t *winner, const uint16_t *end, weft_cycles now,
                              uint32_t shift)
{
    const weft_cycles open_at = now + patch->network->phits;
    uint16_t *inputs = noc_list_at(patch, open_at, NOC_OPEN_IN)->end;
    uint16_t *outputs = noc_list_at(patch, open_at, NOC_OPEN_OUT)->end;
    uint8_t *const in_shut = patch->in_shut, *const out_shut = patch->out_shut;
    for (const noc_lane *const lanes = patch->lanes; winner < end; winner++) {
        const uint16_t lane = *inputs++ = *winner, out = *outputs++ = lanes[lane].out;
        in_shut[lane >> shift] = out_shut[out >> shift] = UINT8_MAX;
    }
    noc_list_at(patch, open_at, NOC_OPEN_IN)->end = inputs;
    noc_list_at(patch, open_at, NOC_OPEN_OUT)->end = outputs;
    noc_keep_busy(patch, open_at);
}

/* Returns the end of the lanes whose tails have left. On its own, it has all the registers. */
static __attribute__((noinline)) uint16_t *move_flits(const noc_patch *patch, const uint16_t *winner,
                                                      const uint16_t *end, weft_cycles now, uint32_t shift)
{
    uint16_t **const cursors = patch->cursors, *tails = patch->tile->tails;
    noc_lane *const lanes = patch->lanes;
    noc_out *const outs = patch->outs;
    uint8_t *const filled = patch->filled;
    noc_port_state *const ports = patch->ports;
    for (; winner < end; winner++) {
        const size_t lane = noc_widened(*winner), out = noc_widened(lanes[lane].out);
        const noc_lane left = {.both = lanes[lane].both -= (noc_lane){.count = 1, .remaining = 1}.both};
        *tails = (uint16_t)lane;
        tails += left.remaining == 0;
        const uint32_t bit = 1U << lane % 8;
        filled[lane / 8] ^= (uint8_t)(bit & (left.count - 1U) >> 16);
        filled[NOC_CREDITED_AT + lane / 8] ^= (uint8_t)(bit & (--outs[out].credits - 1U) >> 16);
        noc_port_state *input = &ports[lane >> shift];
        input->waited += now;
        *cursors[input->back.channel]++ = (uint16_t)(lane + input->back.offset);
        const noc_hop *forward = &ports[out >> shift].forward;
        *cursors[forward->channel]++ = (uint16_t)(out + forward->offset);
    }
    return tails;
}

static inline uint16_t *cross_switches(noc_patch *patch, const uint16_t *winners, const uint16_t *end, weft_cycles now,
                                       uint32_t shift)
{
    noc_open_cursors(patch, now);
    uint16_t *tails = move_flits(patch, winners, end, now, shift);
    noc_close_cursors(patch, now);
    patch->buffered -= (uint32_t)(end - winners);
    return tails;
}

static inline void release_vcs(noc_patch *patch, const uint16_t *end, weft_cycles now, uint32_t shift)
{
    const weft_cycles bid_at = now + 1 + patch->network->routing_delay;
    noc_list *bids = noc_list_at(patch, bid_at, NOC_BID);
    uint16_t *const first = patch->tile->tails, *sinks = first;
    const uint32_t link_ports = (uint32_t)patch->network->link_ports;
    for (const uint16_t *tail = first; tail < end; tail++) {
        const uint32_t lane = *tail, out = patch->lanes[lane].out, side = noc_side_of(patch, out >> shift);
        noc_clear_bit(patch->wants, side * patch->lane_count + lane);
        noc_clear_bit(patch->credited, lane);
        noc_clear_bit(patch->taken, out);
        patch->outs[out].owner |= NOC_UNOWNED;
        *bids->end = (uint16_t)lane;
        bids->end += patch->lanes[lane].count != 0;
        *sinks = (uint16_t)out;
        sinks += side >= link_ports;
        if (patch->parked_count[out >> shift])
            unpark(patch, out, now, shift);
    }
    for (const uint16_t *out = first; out < sinks; out++)
        noc_deliver(patch, *out >> shift, noc_dequeue(&patch->queues[patch->lane_count + *out]), now);
    noc_keep_busy(patch, bid_at);
}

static inline void drop_crossed(noc_patch *patch)
{
    uint16_t *kept = patch->crossing.begin;
    for (const uint16_t *lane = kept, *const end = patch->crossing.end; lane < end; lane++) {
        *kept = *lane;
        kept += patch->lanes[*lane].remaining != 0;
    }
    patch->crossing.end = kept;
}

NOC_INLINE void run_cycle(noc_patch *patch, weft_cycles now, uint32_t shift)
{
    const noc_network *network = patch->network;
    const bool large = patch->tile->patch_count > 1;
    if (large)
        prefetch_arrivals(patch, now, shift);
    noc_take_credits(patch, now);
    if (network->phits > 1)
        open_ports(patch, now, shift);
    if (patch->sources_awake || noc_first_alarm(patch) <= now)
        noc_run_sources(patch, now);
    take_flits(patch, now, shift);
    if (noc_list_at(patch, now, NOC_BID)->end != noc_list_at(patch, now, NOC_BID)->begin)
        allocate_vcs(patch, now, shift);
    activate(patch, now, shift);
    if (!patch->buffered)
        return;
    const uint16_t *const winners = patch->tile->winners, *const end =
                                                              allocate_switches(patch, now, patch->tile->winners);
    if (winners == end)
        return;
    patch->tile->winner_count = (uint32_t)(end - winners);
    if (large)
        prefetch_exits(patch, winners, end, shift);
    if (network->trace_flits)
        noc_record_flits(patch, winners, end, now);
    if (network->phits > 1)
        shut_ports(patch, winners, end, now, shift);
    release_vcs(patch, cross_switches(patch, winners, end, now, shift), now, shift);
    if (patch->crossing.begin)
        drop_crossed(patch);
}
