/* One cycle of a patch of general routers: arrivals, each router's steps, and departures. */
#include "components/noc/general/general.h"
#include "components/noc/general/source.h"
#include "components/noc/timed/sink.h"

static inline void push(const noc_general *state, noc_ring *ring, uint32_t item)
{
    ring->items[ring->end++ & state->ring_mask] = (uint8_t)item;
}

static inline uint32_t pop(const noc_general *state, noc_ring *ring)
{
    return ring->items[ring->first++ & state->ring_mask];
}

static inline void travel(const noc_patch *patch, noc_hop hop, uint32_t lane, weft_cycles now)
{
    const noc_channel *channel = &patch->channels[hop.channel];
    noc_post(channel->to, now + channel->delay, (noc_event)channel->kind, lane + hop.offset);
}

static inline void send_credit(const noc_step *step, uint32_t side, uint32_t vc)
{
    const uint32_t lane = noc_lane_of(step->router, side, vc);
    travel(step->patch, step->patch->ports[lane >> step->network->vc_shift].back, lane, step->now);
}

static inline void reach_output(noc_general *state, uint32_t side, uint32_t flit)
{
    push(state, &state->sides[side].flits, flit);
    state->flit_sides |= UINT64_C(1) << side;
}

static void disown(noc_general *state, noc_side *output, uint32_t lane)
{
    uint32_t at = 0;
    while (output->owners[at] != lane)
        at++;
    memmove(&output->owners[at], &output->owners[at + 1], (--output->owner_count - at) * sizeof *output->owners);
    output->owner_turn = at < output->owner_turn                    ? (uint8_t)(output->owner_turn - 1)
                         : output->owner_turn < output->owner_count ? output->owner_turn
                                                                    : 0;
    state->owners--;
}

/* The cycles from a flit's leaving its buffer to its reaching the output. */
static inline weft_cycles crossing_time(const noc_network *network)
{
    return network->crossbar_delay + (network->options.pipelined ? network->switch_delay - 1 : 0);
}

static void go_on(const noc_step *step, uint32_t number)
{
    noc_general *state = step->state;
    noc_input_vc *lane = &state->lanes[number];
    if (lane->count && lane->remaining && !step->network->options.hold_switch)
        return;
    noc_exclude(&state->ready, number);
    if (lane->count && lane->remaining) {
        noc_include(&state->holding, number);
        noc_include(&state->held_inputs, lane->port_in);
        noc_include(&state->held_outputs, lane->port_out);
        return;
    }
    if (noc_includes(&state->holding, number))
        noc_release_switch(state, number);
    if (lane->remaining)
        return;
    if (state->owners)
        disown(state, &state->sides[lane->out_side], number);
    lane->state = NOC_IDLE;
    if (lane->count)
        noc_meet_head(step->network, state, number);
}

static void move_flit(noc_step *step, uint32_t number)
{
    const noc_network *network = step->network;
    noc_general *state = step->state;
    noc_input_vc *lane = &state->lanes[number];
    noc_side *input = &state->sides[lane->side], *output = &state->sides[lane->out_side];
    const bool tail = --lane->remaining == 0;
    const uint32_t flit = lane->out_vc | (lane->begun ? 0U : NOC_HEAD_MARK) | (tail ? NOC_LAST_MARK : 0U);
    lane->begun = true;
    lane->count--;
    state->buffered--;
    state->leaving++;
    step->patch->ports[step->router->seat + lane->side * NOC_ROW].waited += step->now;
    noc_spend_credit(network, &output->room, lane->out_vc, tail);
    if (network->phits > 1) {
        output->output_free = step->now + network->phits;
        input->input_free = output->owners ? 0 : output->output_free;
    }
    if (network->arbiter.charge) {
        uint64_t *account = &step->patch->accounts[step->router->seat + lane->out_side * NOC_ROW];
        *account = network->arbiter.charge(network->arbiter.state, *account, network->vc_class[lane->vc], step->now);
    }
    if (step->router->flit_probe)
        noc_record_flit(step->router, step->now, lane->side, lane->vc, lane->out_side, lane->out_vc, tail);
    if (crossing_time(network))
        state->crossings[state->end++ & state->crossing_mask] = (noc_crossing){0, lane->out_side, (uint8_t)flit};
    else
        reach_output(state, lane->out_side, flit);
    if (input->credits.items) {
        push(state, &input->credits, lane->vc);
        step->credited |= UINT64_C(1) << lane->side;
    } else {
        send_credit(step, lane->side, lane->vc);
    }
    go_on(step, number);
}

static inline void cross(const noc_step *step)
{
    noc_general *state = step->state;
    if (state->first == state->timed || step->network->options.pipelined)
        for (; state->timed != state->end; state->timed++)
            state->crossings[state->timed & state->crossing_mask].due = step->now + crossing_time(step->network) - 1;
}

static inline void leave_crossbar(const noc_step *step)
{
    noc_general *state = step->state;
    for (; state->first != state->timed; state->first++) {
        const noc_crossing *crossing = &state->crossings[state->first & state->crossing_mask];
        if (crossing->due > step->now)
            return;
        reach_output(state, crossing->side, crossing->flit);
    }
}

/* Every stage decides by the state at the start of the step, unless a delay of 0 joins it to the one before. */
static void take_step(noc_step *step)
{
    noc_general *state = step->state;
    const bool at_once = step->network->vc_delay == 0;
    step->fresh_count = 0;
    step->credited = 0;
    if (state->unrouted.occupied)
        noc_begin_routing(step);
    if (state->waiting.occupied)
        noc_allocate_vcs(step);
    if (at_once)
        noc_settle_vcs(step);
    if (state->owners)
        noc_rotate_switch(step);
    else if (state->ready.occupied | state->holding.occupied)
        noc_allocate_general_switch(step);
    cross(step);
    if (state->routing.occupied)
        noc_finish_routing(step);
    if (!at_once && (state->granted.occupied || state->allocating_vcs))
        noc_settle_vcs(step);
    NOC_EACH (lane, &state->winners) {
        noc_exclude(&state->winners, (uint32_t)lane);
        move_flit(step, (uint32_t)lane);
    }
    leave_crossbar(step);
    /* A step's credits for one input travel together. */
    state->credit_sides |= step->credited;
    for (uint64_t rest = step->credited; rest; rest &= rest - 1) {
        const noc_ring *credits = &state->sides[__builtin_ctzll(rest)].credits;
        credits->items[(credits->end - 1) & state->ring_mask] |= NOC_LAST_MARK;
    }
}

static void eject(const noc_step *step, uint32_t out, uint32_t flit)
{
    const noc_network *network = step->network;
    noc_patch *patch = step->patch;
    noc_packet **queue = &patch->queues[patch->lane_count + out];
    const weft_cycles arrival = step->now + noc_eject_delay(network);
    if (flit & NOC_HEAD_MARK && noc_in_window(network, (*queue)->next->created)) {
        patch->tile->tally->counts.heads++;
        patch->tile->tally->counts.head_latency_total += arrival - (*queue)->next->created;
    }
    if (!(flit & NOC_LAST_MARK))
        return;
    noc_packet *packet = noc_dequeue(queue);
    if (network->plan.closed && !(packet->flags & NOC_MESSAGE))
        noc_close_loop(step->router, packet, arrival);
    noc_deliver(patch, out >> network->vc_shift, packet, step->now);
}

static void send_flit(const noc_step *step, uint32_t side)
{
    const noc_network *network = step->network;
    noc_general *state = step->state;
    noc_side *output = &state->sides[side];
    if (output->link_free > step->now)
        return;
    const uint32_t flit = pop(state, &output->flits), out = noc_lane_of(step->router, side, flit % NOC_HEAD_MARK);
    state->flit_sides &= ~((uint64_t)(output->flits.first == output->flits.end) << side);
    state->leaving--;
    output->link_free = step->now + output->phits;
    step->patch->sent[out >> network->vc_shift]++;
    travel(step->patch, step->patch->ports[out >> network->vc_shift].forward, out, step->now);
    if (side >= network->link_ports && flit >= NOC_HEAD_MARK)
        eject(step, out, flit);
}

/* Returns whether it has more to do. */
static bool run_router(noc_step *step, uint32_t steps)
{
    noc_general *state = step->state;
    for (step->number = 0; step->number < steps; step->number++)
        take_step(step);
    for (uint64_t rest = state->flit_sides; rest; rest &= rest - 1)
        send_flit(step, (uint32_t)__builtin_ctzll(rest));
    for (uint64_t rest = state->credit_sides; rest; rest &= rest - 1) {
        const uint32_t side = (uint32_t)__builtin_ctzll(rest);
        noc_ring *credits = &state->sides[side].credits;
        for (uint32_t credit = 0; !(credit & NOC_LAST_MARK);) {
            credit = pop(state, credits);
            send_credit(step, side, credit % NOC_HEAD_MARK);
        }
        state->credit_sides &= ~((uint64_t)(credits->first == credits->end) << side);
    }
    if (state->owners && step->now % step->network->phits == 0)
        for (noc_side *side = state->sides; side < state->sides + step->network->port_count; side++)
            side->owner_turn = side->owner_turn + 1 < side->owner_count ? (uint8_t)(side->owner_turn + 1) : 0;
    return state->buffered || state->leaving || state->credit_sides || state->owners;
}

static void take_credits(noc_patch *patch, weft_cycles now)
{
    const noc_network *network = patch->network;
    const uint32_t shift = network->vc_shift, vc_mask = (1U << shift) - 1;
    noc_list *credits = noc_list_at(patch, now, NOC_CREDIT);
    for (const uint16_t *credit = credits->begin; credit < credits->end; credit++) {
        const uint32_t port = (uint32_t)*credit >> shift;
        noc_room *room = *credit < patch->lane_count
                             ? &noc_router_of(patch, port)->general->sides[noc_side_of(patch, port)].room
                             : &patch->sources[port - patch->port_count]->general->room;
        noc_return_credit(network, room, *credit & vc_mask);
    }
    credits->end = credits->begin;
}

static void take_flits(noc_patch *patch, weft_cycles now)
{
    const noc_network *network = patch->network;
    const uint32_t shift = network->vc_shift, vc_mask = (1U << shift) - 1;
    noc_list *flits = noc_list_at(patch, now, NOC_FLIT);
    for (const uint16_t *flit = flits->begin; flit < flits->end; flit++) {
        const uint32_t port = (uint32_t)*flit >> shift;
        const uint32_t number = noc_side_of(patch, port) * (uint32_t)network->vcs + (*flit & vc_mask);
        noc_general *state = noc_router_of(patch, port)->general;
        noc_input_vc *lane = &state->lanes[number];
        patch->resting[patch->row_block[port / NOC_ROW]] &= ~(UINT64_C(1) << port % NOC_ROW);
        patch->ports[port].waited -= now;
        state->buffered++;
        if (lane->count++)
            continue;
        if (lane->state == NOC_IDLE)
            noc_meet_head(network, state, number);
        else
            noc_include(&state->ready, number);
    }
    flits->end = flits->begin;
}

void noc_cycle_general(noc_patch *patch, weft_cycles now)
{
    const noc_network *network = patch->network;
    take_credits(patch, now);
    noc_run_general_sources(patch, now);
    take_flits(patch, now);
    const uint32_t phase = (uint32_t)(now % NOC_SPEEDUP_PARTS) * network->options.steps % NOC_SPEEDUP_PARTS;
    const uint32_t steps = (phase + network->options.steps) / NOC_SPEEDUP_PARTS;
    noc_step step;
    step.patch = patch;
    step.network = network;
    step.now = now;
    for (uint32_t block = 0; block < patch->block_count; block++)
        for (uint64_t rest = ~patch->resting[block]; rest; rest &= rest - 1) {
            const uint32_t number = block * NOC_ROW + (uint32_t)__builtin_ctzll(rest);
            bool busy = false;
            if (number < patch->router_count) {
                step.router = patch->routers[number];
                step.state = step.router->general;
                busy = run_router(&step, steps);
            }
            noc_keep_busy(patch, now + busy);
            patch->resting[block] |= (uint64_t)!busy << number % NOC_ROW;
        }
}
