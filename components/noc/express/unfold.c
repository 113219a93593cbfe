/* Turns trains back into the flits that they would be by now. express.h has the idea. */
#include "components/noc/express/express.h"
#include "components/noc/statistics/energy.h"

enum { SHIFT = NOC_EXPRESS_SHIFT };

static void clear_lane(noc_patch *patch, uint32_t lane, weft_cycles now);
static void clear_output(noc_patch *patch, uint32_t output, weft_cycles now);

/* Gives the source back the flits that it has not sent yet. */
static void recall(noc_patch *patch, uint32_t lane, uint32_t flits, weft_cycles now)
{
    const uint16_t out = (uint16_t)(lane + patch->tracks[lane >> SHIFT].offset);
    const uint32_t number = (out - patch->lane_count) >> SHIFT;
    noc_source *source = patch->sources[number];
    source->queues->left = (uint16_t)flits;
    source->free_at = now;
    patch->outs[out].credits += (uint16_t)flits;
    patch->tile->tally->counts.injected_flits -= flits;
    noc_rouse_source(patch, number);
}

static void post_hops(const noc_patch *patch, noc_hop hop, uint32_t lane, weft_cycles first, uint32_t count)
{
    const noc_channel *channel = &patch->channels[hop.channel];
    noc_post_each(channel->to, first + channel->delay, count, (noc_event)channel->kind, (uint16_t)(lane + hop.offset));
}

/* The packet won its output VC in the cycle `head`, and `arrived` of its flits have entered the router. */
static void unfold_in_router(noc_patch *patch, noc_packet *packet, weft_cycles head, uint32_t arrived, weft_cycles now)
{
    const noc_network *network = patch->network;
    const uint32_t lane = packet->lane, out = packet->out, input = lane >> SHIFT, output = out >> SHIFT;
    const weft_cycles first = head + network->vc_delay;
    const uint32_t crossed = (uint32_t)(now - first);
    patch->lanes[lane].count = (uint16_t)(arrived - crossed);
    patch->lanes[lane].remaining = (uint16_t)(packet->flits - crossed);
    patch->lanes[lane].out = (uint16_t)out;
    patch->outs[out].owner = (uint16_t)lane;
    patch->outs[out].credits -= (uint16_t)crossed;
    patch->buffered += arrived - crossed;
    patch->sent[output] += packet->flits;
    patch->ports[input].waited += crossed * network->vc_delay;
    for (uint32_t flit = crossed; flit < arrived; flit++) {
        patch->ports[input].waited -= head + flit;
        noc_set_bit(patch->filled, lane);
    }
    noc_set_bit(patch->taken, out);
    noc_set_bit(patch->credited, lane);
    noc_post(patch, now, NOC_ACTIVE, lane);
    if (crossed)
        noc_pass_turns(patch, lane, out);

    const noc_hop forward = patch->ports[output].forward;
    packet->hops++;
    packet->won_at = (uint32_t)head;
    if (network->metered && !patch->tracks[output].terminal)
        noc_meter_hop(network, noc_router_of(patch, output), patch->tracks[output].side, packet);
    noc_enqueue(&patch->channels[forward.channel].queues[(uint16_t)(out + forward.offset)], packet);
    post_hops(patch, forward, out, first, crossed);
    post_hops(patch, patch->ports[input].back, lane, first, crossed);
}

/* Takes the train at `link` off the wheel. Its tail would have crossed the switch in the cycle `tail`. */
static void unfold(noc_patch *patch, noc_packet **link, weft_cycles tail, weft_cycles now)
{
    noc_packet *packet = *link;
    const uint32_t flits = packet->flits, lane = packet->lane, input = lane >> SHIFT, output = packet->out >> SHIFT;
    *link = packet->next;
    if (!patch->wheel[tail % NOC_WHEEL])
        patch->tails_due &= ~(1U << tail % NOC_WHEEL);
    patch->tracks[input].entering ^= noc_cycle_bits(tail, flits);
    patch->tracks[output].leaving ^= noc_cycle_bits(tail, flits);
    patch->outs[packet->out].credits += (uint16_t)flits;

    const weft_cycles head = tail + 1 - flits - patch->network->vc_delay;
    const uint32_t arrived = head < now ? (uint32_t)weft_min(now - head, flits) : 0;
    if (!patch->tracks[input].terminal)
        noc_post_each(patch, head + arrived, flits - arrived, NOC_FLIT, lane);
    else if (arrived < flits)
        recall(patch, lane, flits - arrived, now);
    if (arrived)
        unfold_in_router(patch, packet, head, arrived, now);
    else
        noc_enqueue_in_order(&patch->queues[lane], packet);
    if (head <= now) {
        noc_keep_busy(patch, now);
        clear_lane(patch, lane, now);
        clear_output(patch, output, now);
    }
}

/* Unfolds the first train on one of the `vcs` of an input or an output, and says whether there was one. */
static bool unfold_first(noc_patch *patch, uint32_t port, bool at_input, uint32_t vcs, weft_cycles now)
{
    const noc_track *track = &patch->tracks[port];
    uint32_t booked = at_input ? track->entering : track->leaving;
    for (weft_cycles tail = now; booked; booked &= ~(1U << tail++ % NOC_WHEEL)) {
        if (!(booked >> tail % NOC_WHEEL & 1))
            continue;
        for (noc_packet **link = &patch->wheel[tail % NOC_WHEEL]; *link; link = &(*link)->next) {
            const uint32_t lane = at_input ? (*link)->lane : (*link)->out;
            if (lane >> SHIFT == port && vcs >> lane % NOC_EXPRESS_VCS & 1) {
                unfold(patch, link, tail, now);
                return true;
            }
        }
    }
    return false;
}

static inline void clear_input(noc_patch *patch, uint32_t input, uint32_t vcs, weft_cycles now)
{
    while (patch->tracks[input].entering && unfold_first(patch, input, true, vcs, now)) {
    }
}

static void clear_lane(noc_patch *patch, uint32_t lane, weft_cycles now)
{
    clear_input(patch, lane >> SHIFT, 1U << lane % NOC_EXPRESS_VCS, now);
}

static void settle_sink(noc_patch *patch, uint32_t output, weft_cycles now)
{
    const uint64_t *owed = noc_owed_to(patch, output << SHIFT);
    for (uint32_t vc = 0; vc < NOC_EXPRESS_VCS; vc++)
        if (owed[vc])
            noc_settle(patch, output << SHIFT | vc, now);
}

static void clear_output(noc_patch *patch, uint32_t output, weft_cycles now)
{
    if (patch->tracks[output].terminal)
        settle_sink(patch, output, now);
    while (patch->tracks[output].leaving)
        unfold_first(patch, output, false, UINT32_MAX, now);
}

/* For a port at which a flit may cross the switch in this cycle. */
static inline void clear_switch(noc_patch *patch, uint32_t port, bool at_input, weft_cycles now)
{
    const noc_track *track = &patch->tracks[port];
    if ((at_input ? track->entering : track->leaving) >> now % NOC_WHEEL & 1)
        unfold_first(patch, port, at_input, UINT32_MAX, now);
}

static inline void clear_for_flits(noc_patch *patch, const noc_list *lanes, weft_cycles now)
{
    for (const uint16_t *lane = lanes->begin; lane < lanes->end; lane++) {
        clear_switch(patch, *lane >> SHIFT, true, now);
        clear_switch(patch, patch->lanes[*lane].out >> SHIFT, false, now);
    }
}

static inline void clear_for_head(noc_patch *patch, uint32_t lane, const noc_packet *packet, weft_cycles now)
{
    if (!patch->network->vc_delay)
        clear_switch(patch, lane >> SHIFT, true, now);
    clear_output(patch, noc_exit_of(patch, lane >> SHIFT, packet), now);
}

void noc_clear_the_way(noc_patch *patch, weft_cycles now)
{
    for (uint32_t first = 0; patch->sources_awake && first < patch->source_count; first += 64)
        for (uint64_t eager = noc_word(&patch->eager[first / 8]); eager; eager &= eager - 1) {
            const noc_source *source = patch->sources[first + (uint32_t)__builtin_ctzll(eager)];
            const noc_queue *queue = source->queues;
            if (queue->left || queue->messages)
                clear_input(patch, source->lane >> SHIFT, UINT32_MAX, now);
            if (!queue->left && queue->messages)
                clear_for_head(patch, source->lane, queue->messages->next, now);
        }
    const noc_list *flits = noc_list_at(patch, now, NOC_FLIT), *bids = noc_list_at(patch, now, NOC_BID);
    for (const uint16_t *lane = flits->begin; lane < flits->end; lane++) {
        clear_lane(patch, *lane, now);
        if (!patch->lanes[*lane].both)
            clear_for_head(patch, *lane, patch->queues[*lane]->next, now);
    }
    for (const uint16_t *lane = bids->begin; lane < bids->end; lane++)
        clear_for_head(patch, *lane, patch->queues[*lane]->next, now);
    clear_for_flits(patch, &patch->crossing, now);
    clear_for_flits(patch, noc_list_at(patch, now, NOC_ACTIVE), now);
}

void noc_unfold_trains(noc_tile *tile)
{
    for (noc_patch *patch = tile->patches; patch < tile->patches + tile->patch_count; patch++)
        for (weft_cycles tail = tile->done; patch->tails_due; tail++)
            while (patch->wheel[tail % NOC_WHEEL])
                unfold(patch, &patch->wheel[tail % NOC_WHEEL], tail, tile->done);
}

void noc_settle_sinks(noc_patch *patch, weft_cycles now)
{
    for (uint32_t number = 0; number < patch->source_count; number++)
        settle_sink(patch, patch->sources[number]->lane >> SHIFT, now);
}
