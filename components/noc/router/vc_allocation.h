/* VC allocation.
 *
 * The plain idea: in every cycle each waiting head picks one free output VC by its own turn, and each output VC then
 * picks one of the heads that chose it. Its twin is in tests/components/noc/twin.
 *
 * The tuning: a head that finds none free is parked, and costs nothing until one is let go. */
#ifndef WEFT_NOC_ROUTER_VC_ALLOCATION_H
#define WEFT_NOC_ROUTER_VC_ALLOCATION_H

#include "components/noc/routing/routing.h"
#include "components/noc/statistics/energy.h"
#include "components/noc/timed/patch.h"

static inline uint32_t count_credits(const noc_patch *patch, uint32_t port, noc_vcs vcs)
{
    uint32_t credits = 0;
    for (uint32_t vc = vcs.first; vc < vcs.first + vcs.count; vc++)
        credits += patch->outs[port << patch->network->vc_shift | vc].credits;
    return credits;
}

/* An adaptive route takes the port with more credits, and keeps to it while it waits. */
static inline void route_hop(const noc_patch *patch, uint32_t port, noc_packet *packet)
{
    const noc_choice choice =
        noc_plan_hop(patch->network, packet, noc_router_of(patch, port)->number, noc_side_of(patch, port));
    const bool second = choice.first != choice.second &&
                        count_credits(patch, noc_sibling(patch, port, choice.second), packet->vcs[0]) >
                            count_credits(patch, noc_sibling(patch, port, choice.first), packet->vcs[0]);
    packet->port[0] = second ? choice.second : choice.first;
}

/* How many lanes come before this one in the turn of an output VC. */
static inline uint32_t wait_of(uint32_t lane, noc_out out)
{
    return (lane - out.owner - 1) % NOC_UNOWNED;
}

/* Returns the end of the output VCs that were claimed. */
static inline uint16_t *claim_vcs(noc_patch *patch, weft_cycles now, uint32_t shift, uint16_t *claimed)
{
    noc_list *bids = noc_list_at(patch, now, NOC_BID);
    uint16_t *const claims = patch->tile->claims;
    const bool stepwise = patch->network->stepwise;
    for (const uint16_t *bid = bids->begin; bid < bids->end; bid++)
        __builtin_prefetch(patch->queues[*bid]);
    for (const uint16_t *bid = bids->begin, *const end = bids->end; bid < end; bid++) {
        const uint32_t lane = *bid;
        noc_packet *packet = patch->queues[lane]->next;
        if (stepwise && packet->hops >= packet->turn[0])
            route_hop(patch, lane >> shift, packet);
        const uint32_t leg = noc_leg_of(packet);
        const uint32_t side = packet->port[leg], port = noc_sibling(patch, lane >> shift, side);
        const uint64_t unowned = noc_vcs_mask(packet->vcs[leg]) & ~noc_port_bits(patch->taken, port, shift);
        if (!unowned) {
            patch->lanes[lane].wanted = packet->vcs[leg];
            noc_set_bit(patch->parked, side * patch->lane_count + lane);
            patch->parked_count[port]++;
            continue;
        }
        const uint32_t last = patch->lanes[lane].out;
        const uint64_t later =
            unowned & ~UINT64_C(1) << (last & ((1U << shift) - 1)) & -(uint64_t)(last >> shift == port);
        const uint32_t out = port << shift | (uint32_t)__builtin_ctzll(later ? later : unowned);
        if (!claims[out]) {
            claims[out] = (uint16_t)(lane + 1);
            *claimed++ = (uint16_t)out;
            continue;
        }
        const uint32_t rival = claims[out] - 1U;
        const bool wins = wait_of(lane, patch->outs[out]) < wait_of(rival, patch->outs[out]);
        claims[out] = (uint16_t)((wins ? lane : rival) + 1);
        noc_post(patch, now + 1, NOC_BID, wins ? rival : lane);
    }
    bids->end = bids->begin;
    return claimed;
}

static inline void meter_hop(const noc_patch *patch, uint32_t port, const noc_packet *packet)
{
    const uint32_t side = noc_side_of(patch, port);
    noc_router *router = noc_router_of(patch, port);
    if (side < patch->network->link_ports)
        noc_meter_hop(patch->network, router, side, packet);
}

/* Messages that win one output in one cycle drive its wires in the order of their VCs, and not in that of the list,
 * which depends on the tile. The lowest does it for all. */
static inline void meter_output(const noc_patch *patch, uint32_t out, uint32_t shift)
{
    const uint32_t port = out >> shift;
    const uint16_t *claims = patch->tile->claims;
    for (uint32_t lower = port << shift; lower < out; lower++)
        if (claims[lower])
            return;
    for (; out >> shift == port; out++)
        if (claims[out])
            meter_hop(patch, port, patch->queues[claims[out] - 1]->next);
}

/* Where a quiet network shares its worker with cores, a router leaves the cache between two packets. Most go straight
 * on, so the lanes that they need next lie one router further. */
NOC_INLINE void prefetch_next_hop(const noc_patch *patch, uint32_t lane, uint32_t out, noc_hop hop, uint32_t shift)
{
    const uint32_t next = (uint16_t)(out + hop.offset), next_out = out + next - lane;
    if (patch->channels[hop.channel].to != patch || next_out >= patch->lane_count)
        return;
    __builtin_prefetch(&patch->lanes[next]);
    __builtin_prefetch(&patch->ports[next >> shift]);
    __builtin_prefetch(&patch->outs[next_out]);
    __builtin_prefetch(&patch->tile->claims[next_out]);
    __builtin_prefetch(&patch->sent[next_out >> shift]);
    __builtin_prefetch(&patch->ports[next_out >> shift]);
    if ((uint16_t)(next_out + hop.offset) < patch->lane_count)
        __builtin_prefetch(&patch->queues[(uint16_t)(next_out + hop.offset)]);
}

/* The packet's record moves on at once: its place in the next buffer's queue is settled. */
static inline void allocate_vcs(noc_patch *patch, weft_cycles now, uint32_t shift)
{
    uint16_t *const claims = patch->tile->claims;
    const uint16_t *const first = patch->tile->winners, *const end = claim_vcs(patch, now, shift, patch->tile->winners);
    if (first == end)
        return;
    for (const uint16_t *claimed = first; patch->tile->patch_count > 1 && claimed < end; claimed++) {
        const noc_hop hop = patch->ports[*claimed >> shift].forward;
        noc_packet **queues = patch->channels[hop.channel].queues;
        __builtin_prefetch(queues ? &queues[(uint16_t)(*claimed + hop.offset)] : NULL);
        __builtin_prefetch(&patch->outs[*claimed]);
        __builtin_prefetch(&patch->sent[*claimed >> shift]);
    }
    const bool meters_messages = patch->network->metered && patch->network->interface_count;
    const bool meters_synthetic = patch->network->metered && !meters_messages;
    for (const uint16_t *claimed = first; meters_messages && claimed < end; claimed++)
        meter_output(patch, *claimed, shift);
    const weft_cycles active_at = now + patch->network->vc_delay;
    noc_list *active = noc_list_at(patch, active_at, NOC_ACTIVE);
    for (const uint16_t *claimed = first; claimed < end; claimed++) {
        const uint32_t out = *claimed, lane = claims[out] - 1U;
        noc_packet *packet = noc_dequeue(&patch->queues[lane]);
        claims[out] = 0;
        patch->lanes[lane].out = (uint16_t)out;
        patch->lanes[lane].remaining = packet->flits;
        patch->outs[out].owner = (uint16_t)lane;
        patch->sent[out >> shift] += packet->flits;
        noc_set_bit(patch->taken, out);
        patch->credited[lane / 8] |= (uint8_t)((patch->outs[out].credits != 0) << lane % 8);
        *active->end++ = (uint16_t)lane;
        packet->hops++;
        packet->won_at = (uint32_t)now;
        if (meters_synthetic)
            meter_hop(patch, out >> shift, packet);
        const noc_hop hop = patch->ports[out >> shift].forward;
        noc_packet **queues = patch->channels[hop.channel].queues;
        if (packet->flags & NOC_MESSAGE)
            prefetch_next_hop(patch, lane, out, hop, shift);
        if (queues)
            noc_enqueue(&queues[(uint16_t)(out + hop.offset)], packet);
        else
            noc_announce(patch, out, packet, now);
    }
    noc_keep_busy(patch, active_at);
}

/* An output lets go of one VC a cycle at most, and every parked head that may use it would bid for it alone. Only the
 * first in its turn can win, so only that one is woken. */
static inline void unpark(noc_patch *patch, uint32_t out, weft_cycles now, uint32_t shift)
{
    const uint32_t ports = patch->network->port_count, owner = patch->outs[out].owner % NOC_UNOWNED;
    const uint32_t vc = out & ((1U << shift) - 1), seat = noc_sibling(patch, out >> shift, 0);
    uint8_t *parked = &patch->parked[noc_side_of(patch, out >> shift) * patch->lane_count / 8];
    uint64_t after = ~UINT64_C(1) << (owner & ((1U << shift) - 1));
    for (uint32_t side = noc_side_of(patch, owner >> shift), tried = 0; tried <= ports; tried++) {
        const uint32_t port = seat + side * NOC_ROW;
        for (uint64_t heads = noc_port_bits(parked, port, shift) & after; heads; heads &= heads - 1) {
            const uint32_t lane = port << shift | (uint32_t)__builtin_ctzll(heads);
            if (vc - patch->lanes[lane].wanted.first >= patch->lanes[lane].wanted.count)
                continue;
            noc_clear_bit(parked, lane);
            patch->parked_count[out >> shift]--;
            noc_post(patch, now + 1, NOC_BID, lane);
            return;
        }
        side = side + 1 == ports ? 0 : side + 1;
        after = UINT64_MAX;
    }
}

#endif
