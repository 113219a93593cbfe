/* VC allocation. A head asks for every free VC that its route allows. Of those that nobody else asks for, it could only
 * ever take its favourite, so it bids for no other. */
#include "components/noc/general/general.h"

static inline noc_request *ask(const noc_step *step, uint32_t number, noc_option option, noc_request *end)
{
    const noc_network *network = step->network;
    const uint32_t first = noc_output_of(network, &step->state->lanes[number], option.port);
    const noc_room *room = &step->state->rooms[first >> network->plane_shift];
    const uint16_t *used = &step->state->used[first];
    uint64_t open = noc_vcs_mask(option.vcs) & ~noc_taken_vcs(network, room, used);
    if (network->options.vc_needs_credit)
        open &= ~noc_vcs_with(network, used, room->limit);
    if (network->routing == NOC_MIN_ADAPT)
        open &= ~(noc_vcs_with(network, used, 1) & -(uint64_t)option.when_empty);
    if (network->options.prefer_empty_vcs) {
        const uint64_t lesser = open & noc_vcs_with(network, used, 1);
        *end = (noc_request){lesser, (uint16_t)number, (uint16_t)first, option.rank};
        end += lesser != 0;
        open ^= lesser;
    }
    *end = (noc_request){open, (uint16_t)number, (uint16_t)first, option.rank + 256U};
    return end + (open != 0);
}

static noc_request *gather_requests(const noc_step *step)
{
    const noc_network *network = step->network;
    const noc_general *state = step->state;
    const bool in_batches = !network->options.pipelined && network->vc_delay > 1;
    const bool at_random = network->options.selection == NOC_AT_RANDOM;
    const uint64_t last = noc_step_after(step, network->vc_delay);
    noc_request *end = state->scratch.requests;
    for (const uint16_t *next = state->at[NOC_WAITING].begin; next < state->at[NOC_WAITING].end; next++) {
        const uint32_t number = *next;
        const noc_input_vc *lane = &state->lanes[number];
        const noc_option *option = &state->options[number * state->option_limit], *stop = option + lane->option_count;
        if (in_batches && !noc_enter(step, &state->stages[lane->group].vcs, last))
            continue;
        if (at_random) {
            option += noc_draw_at(&state->vc_allocator.panels[lane->group], step->number,
                                  ~(uint32_t)state->vc_allocator.arbiters[NOC_INPUT][number].place, lane->option_count);
            stop = option + 1;
        }
        for (; option < stop; option++)
            end = ask(step, number, *option, end);
    }
    return end;
}

/* The one of `vcs` that the head's own arbiter would choose, or 0 if there are none. */
static inline uint64_t favourite(const noc_step *step, const noc_request *request, uint64_t vcs)
{
    const noc_allocator *allocator = &step->state->vc_allocator;
    const uint32_t place = allocator->arbiters[NOC_OUTPUT][request->first].place;
    if (allocator->style == NOC_BY_MATRIX) {
        uint64_t best = 0;
        for (uint32_t vc = 0; vc < step->network->vcs; vc++) {
            const uint64_t liking = noc_seniority(allocator, NOC_INPUT, request->lane, place + vc);
            best = weft_max(best, (liking << 6 | vc) & -(vcs >> vc & 1));
        }
        return vcs & UINT64_C(1) << best % 64;
    }
    const uint32_t skipped = noc_first_place(allocator, allocator->style, NOC_INPUT, request->lane,
                                             step->state->lanes[request->lane].group, step->number) -
                             place;
    const uint64_t later = vcs & UINT64_MAX << skipped % 64 & -(uint64_t)(skipped < 64);
    const uint64_t first = later | (vcs & -(uint64_t)(later == 0));
    return first & -first;
}

static noc_bid *make_bids(const noc_step *step, const noc_request *end)
{
    const noc_general *state = step->state;
    const uint32_t shift = step->network->plane_shift;
    const noc_request *const requests = state->scratch.requests;
    noc_demand *const demands = state->scratch.demands;
    /* A head that chooses first, and once, takes no notice of the others. */
    const bool heeds_rivals = state->vc_allocator.kind != NOC_INPUT_FIRST || state->vc_allocator.iterations > 1;
    for (const noc_request *request = requests; heeds_rivals && request < end; request++) {
        noc_demand *demand = &demands[request->first >> shift];
        demand->twice |= demand->once & request->vcs;
        demand->once |= request->vcs;
    }
    noc_bid *bid = state->scratch.bids;
    for (const noc_request *request = requests; request < end; request++) {
        const noc_input_vc *lane = &state->lanes[request->lane];
        const uint64_t contested = heeds_rivals ? request->vcs & demands[request->first >> shift].twice : 0;
        const uint32_t rank = noc_rank_of(step, lane);
        for (uint64_t vcs = contested | favourite(step, request, request->vcs ^ contested); vcs; vcs &= vcs - 1)
            *bid++ = (noc_bid){1,
                               {request->rank, rank},
                               {request->lane, (uint16_t)(request->first + __builtin_ctzll(vcs))},
                               request->lane,
                               lane->group};
    }
    for (const noc_request *request = requests; heeds_rivals && request < end; request++)
        demands[request->first >> shift] = (noc_demand){0};
    return bid;
}

/* Heads that win one output in one step join its rotation, and drive its wires, in the order of their VCs. */
static void take_in_order(const noc_step *step, const noc_bid *grant, const noc_bid *end)
{
    const noc_network *network = step->network;
    const noc_patch *patch = step->patch;
    uint16_t *const owners = patch->tile->claims, *const outs = step->state->scratch.lanes, *last = outs;
    for (; grant < end; grant++)
        owners[ *last++ = grant->ends[NOC_OUTPUT]] = grant->lane;
    noc_sort_lanes(patch, outs, last);
    for (const uint16_t *out = outs; out < last; out++) {
        const uint32_t number = owners[*out], port = (uint32_t)*out >> network->vc_shift,
                       side = noc_side_of(patch, port);
        const uint32_t subnet = (*out & ((1U << network->vc_shift) - 1)) >> network->plane_shift;
        owners[*out] = 0;
        step->state->lanes[number].out = *out;
        if (step->state->owners)
            noc_own_output(step, number);
        if (network->metered && side < network->link_ports)
            noc_meter_hop(network, noc_router_of(patch, port), subnet * network->link_ports + side,
                          patch->queues[number]->next);
    }
}

/* The packet's record moves on at once, as in the tuned form. */
static void take_vcs(const noc_step *step, const noc_bid *grant, const noc_bid *end)
{
    noc_patch *patch = step->patch;
    const noc_network *network = step->network;
    noc_general *state = step->state;
    /* Speculation hides the delay behind that of the switch. */
    const uint8_t next = network->vc_delay > 1 && !network->options.speculation ? NOC_GRANTED : NOC_FLOWING;
    const uint16_t due = (uint16_t)noc_step_after(step, network->vc_delay);
    const uint32_t vc_mask = (1U << network->plane_shift) - 1;
    uint16_t *listed = state->at[next].end;
    for (; grant < end; grant++) {
        const uint32_t number = *listed++ = grant->lane, out = grant->ends[NOC_OUTPUT], port = out >> network->vc_shift;
        noc_input_vc *lane = &state->lanes[number];
        noc_room *room = &state->rooms[out >> network->plane_shift];
        noc_packet *packet = noc_dequeue(&patch->queues[number]);
        noc_set_owners(network, room, room->owned | UINT64_C(1) << (out & vc_mask));
        lane->out = (uint16_t)out;
        lane->switch_out = noc_switch_output(network, lane, out);
        lane->remaining = packet->flits;
        lane->due = due;
        lane->state = next;
        lane->marks = (uint8_t)((noc_side_of(patch, port) >= network->link_ports) * (NOC_HEAD_MARK | NOC_TAIL_MARK));
        packet->hops++;
        packet->won_at = (uint32_t)step->number;
        const noc_hop hop = patch->ports[port].forward;
        noc_packet **queues = patch->channels[hop.channel].queues;
        if (queues)
            noc_enqueue(&queues[(uint16_t)(out + hop.offset)], packet);
        else
            noc_announce(patch, out, packet, step->now);
    }
    state->at[next].end = listed;
}

void noc_allocate_vcs(const noc_step *step)
{
    noc_general *state = step->state;
    noc_list *waiting = &state->at[NOC_WAITING];
    if (noc_is_empty(*waiting))
        return;
    const noc_scratch *scratch = &state->scratch;
    const noc_bid *granted = noc_allocate(&state->vc_allocator, step->number, scratch->bids,
                                          make_bids(step, gather_requests(step)), scratch->picks, scratch->grants);
    if (state->owners || step->network->metered)
        take_in_order(step, scratch->grants, granted);
    take_vcs(step, scratch->grants, granted);
    uint16_t *kept = waiting->begin;
    for (const uint16_t *next = kept; next < waiting->end; next++) {
        const uint16_t number = *kept = *next;
        kept += state->lanes[number].state == NOC_WAITING;
    }
    waiting->end = kept;
}
