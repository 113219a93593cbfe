/* Switch allocation: which lanes send a flit in this step. */
#include "components/noc/general/links.h"

enum { CERTAIN = NOC_AGE_LIMIT + 1 }; /* ranks a flit that has its VC above those that speculate */
enum { HELD = 1, GRANTED = 2 };       /* a gate's */

static inline bool takes_cycles(const noc_network *network)
{
    return !network->options.pipelined && network->switch_delay > 1;
}

/* Whether anything but a lack of flits or credits can stop a lane. */
static inline bool has_hindrances(const noc_network *network)
{
    return noc_outputs_can_close(network) || network->options.hold_switch || takes_cycles(network);
}

static inline bool has_credit(const noc_general *state, uint32_t out, uint32_t shift)
{
    return state->used[out] < state->rooms[out >> shift].limit;
}

static inline bool is_held(const noc_general *state, uint32_t input, uint32_t output)
{
    return state->gates[NOC_INPUT][input].held | state->gates[NOC_OUTPUT][output].held;
}

static inline bool input_is_free(const noc_step *step, uint32_t number)
{
    return step->network->phits == 1 ||
           step->state->planes[number >> step->network->plane_shift].input_free <= step->now;
}

/* For a lane with a flit, which also sets an idle allocator to work. */
NOC_INLINE bool is_unhindered(const noc_step *step, uint32_t number, uint32_t out, uint16_t switch_out)
{
    const noc_network *network = step->network;
    const noc_input_vc *lane = &step->state->lanes[number];
    bool unhindered = input_is_free(step, number);
    if (takes_cycles(network))
        unhindered &= !lane->holding && noc_enter(step, &step->state->stages[lane->group].allocation,
                                                  noc_step_after(step, network->switch_delay));
    if (network->options.hold_switch)
        unhindered &= !is_held(step->state, lane->switch_in, switch_out);
    if (noc_outputs_can_close(network))
        unhindered &= noc_is_open(step, out >> network->plane_shift);
    return unhindered;
}

static inline uint32_t rank_of(const noc_step *step, const noc_input_vc *lane, uint32_t out)
{
    const noc_network *network = step->network;
    if (!network->arbiter.rank)
        return noc_rank_of(step, lane);
    return network->arbiter.rank(network->arbiter.state, step->state->planes[out >> network->plane_shift].account,
                                 network->vc_class[lane->vc], step->now);
}

/* Of the lanes of one input that want one output, the highest in rank counts, or else the next in turn. */
static inline noc_bid bid_of(const noc_gate *inputs, const noc_input_vc *lane, uint32_t number, uint16_t output,
                             uint32_t rank)
{
    const uint32_t order = 127 - (((uint32_t)lane->vc - inputs[lane->switch_in].vc_turn) & 63);
    return (noc_bid){order, {rank, rank}, {lane->switch_in, output}, (uint16_t)number, lane->group};
}

static uint16_t *find_ready(const noc_step *step, uint16_t *const ready)
{
    const noc_general *state = step->state;
    const noc_input_vc *const lanes = state->lanes;
    const uint32_t shift = step->network->plane_shift;
    /* A flit without a credit still sets an idle allocator to work. */
    const bool any_flit = takes_cycles(step->network);
    uint16_t *end = ready;
    const uint16_t *flowing = state->at[NOC_FLOWING].begin, *const last = state->at[NOC_FLOWING].end;
    const uint16_t *const used = state->used;
    const uint32_t limit = any_flit ? UINT32_MAX : (uint32_t)step->network->vc_buffer;
    for (; !any_flit && step->network->options.buffers != NOC_PRIVATE_BUFFERS && flowing < last; flowing++) {
        const noc_input_vc *lane = &lanes[ *end = *flowing];
        end += (lane->count != 0) & has_credit(state, lane->out, shift);
    }
    for (; flowing < last; flowing++) {
        const noc_input_vc *lane = &lanes[ *end = *flowing];
        end += (lane->count != 0) & (used[lane->out] < limit);
    }
    if (!has_hindrances(step->network))
        return end;
    uint16_t *kept = ready;
    for (const uint16_t *next = ready; next < end; next++) {
        const uint16_t number = *kept = *next;
        const noc_input_vc *lane = &lanes[number];
        kept += (int)is_unhindered(step, number, lane->out, lane->switch_out) &
                (!any_flit || has_credit(state, lane->out, shift));
    }
    return kept;
}

/* Most flits have no rival at either port, and win without a bid. Adds those to `winners`, and returns the end of the
 * others. */
static uint16_t *grant_lone(const noc_general *state, uint16_t *const ready, const uint16_t *end, uint16_t **winners)
{
    const noc_input_vc *const lanes = state->lanes;
    noc_gate *const inputs = state->gates[NOC_INPUT], *const outputs = state->gates[NOC_OUTPUT];
    noc_arbiter *const *const arbiters = state->switch_allocator.arbiters;
    uint16_t *kept = ready, *lone = *winners;
    for (const uint16_t *next = ready; next < end; next++) {
        const noc_input_vc *lane = &lanes[*next];
        const size_t input = lane->switch_in, output = lane->switch_out;
        inputs[input].bids++;
        outputs[output].bids++;
    }
    for (const uint16_t *next = ready; next < end; next++) {
        const uint16_t number = *next;
        const size_t input = lanes[number].switch_in, output = lanes[number].switch_out;
        /* A rival that came earlier has left 0. */
        const bool alone = inputs[input].bids * outputs[output].bids == 1;
        inputs[input].bids = outputs[output].bids = 0;
        *kept = *lone = number;
        kept += !alone;
        lone += alone;
    }
    for (const uint16_t *next = *winners; next < lone; next++) {
        const noc_input_vc *lane = &lanes[*next];
        noc_pass_turn(&arbiters[NOC_INPUT][lane->switch_in], &arbiters[NOC_OUTPUT][lane->switch_out]);
        inputs[lane->switch_in].vc_turn = lane->turn_after;
    }
    *winners = lone;
    return kept;
}

static noc_bid *bid_for_flits(const noc_step *step, const uint16_t *ready, const uint16_t *end, noc_bid *bid)
{
    const noc_input_vc *const lanes = step->state->lanes;
    const noc_gate *const inputs = step->state->gates[NOC_INPUT];
    const bool ranked = step->network->options.ranking || step->network->arbiter.rank;
    for (; !ranked && ready < end; ready++)
        *bid++ = bid_of(inputs, &lanes[*ready], *ready, lanes[*ready].switch_out, CERTAIN);
    for (; ready < end; ready++) {
        const noc_input_vc *lane = &lanes[*ready];
        *bid++ = bid_of(inputs, lane, *ready, lane->switch_out, CERTAIN + rank_of(step, lane, lane->out));
    }
    return bid;
}

/* A head bids for each output that has a free VC with a credit. */
static noc_bid *speculate(const noc_step *step, noc_bid *bid)
{
    const noc_network *network = step->network;
    const noc_general *state = step->state;
    const bool hindered = has_hindrances(network);
    for (const uint16_t *next = state->at[NOC_WAITING].begin; next < state->at[NOC_WAITING].end; next++) {
        const noc_input_vc *lane = &state->lanes[*next];
        const noc_option *options = &state->options[*next * state->option_limit];
        for (const noc_option *option = options; option < options + lane->option_count; option++) {
            const uint32_t out = noc_output_of(network, lane, option->port);
            const noc_room *room = &state->rooms[out >> network->plane_shift];
            const uint16_t *used = &state->used[out];
            const uint64_t open = noc_vcs_mask(option->vcs) & ~noc_taken_vcs(network, room, used) &
                                  ~noc_vcs_with(network, used, room->limit);
            *bid = bid_of(state->gates[NOC_INPUT], lane, *next, noc_switch_output(network, lane, out),
                          rank_of(step, lane, out));
            bid += (open != 0) & (!hindered || is_unhindered(step, *next, out, bid->ends[NOC_OUTPUT]));
        }
    }
    return bid;
}

static inline void set_gates(const noc_general *state, uint32_t input, uint32_t output, uint8_t held)
{
    state->gates[NOC_INPUT][input].held = state->gates[NOC_OUTPUT][output].held = held;
}

/* A separate allocator's grants count only where the main one has made none. */
static noc_bid *speculate_apart(const noc_step *step, noc_bid *certain_end)
{
    const noc_general *state = step->state;
    const noc_scratch *scratch = &state->scratch;
    const noc_bid *end = noc_allocate(&state->speculator, step->number, scratch->bids, speculate(step, scratch->bids),
                                      scratch->picks, certain_end);
    noc_bid *kept = certain_end;
    for (const noc_bid *grant = scratch->grants; grant < certain_end; grant++)
        set_gates(state, grant->ends[NOC_INPUT], grant->ends[NOC_OUTPUT], GRANTED);
    for (const noc_bid *grant = certain_end; grant < end; grant++) {
        const bool counts = !is_held(state, grant->ends[NOC_INPUT], grant->ends[NOC_OUTPUT]);
        *kept = *grant;
        kept += counts;
    }
    for (const noc_bid *grant = scratch->grants; grant < certain_end; grant++)
        set_gates(state, grant->ends[NOC_INPUT], grant->ends[NOC_OUTPUT], 0);
    return kept;
}

uint16_t *noc_choose_flits(const noc_step *step)
{
    noc_general *state = step->state;
    const noc_scratch *scratch = &state->scratch;
    const uint32_t speculation = step->network->options.speculation;
    const bool final = !speculation && !takes_cycles(step->network);
    uint16_t *winners = step->patch->tile->winners;
    const uint16_t *ready = find_ready(step, scratch->lanes);
    if (final && state->switch_allocator.style == NOC_BY_TURN)
        ready = grant_lone(state, scratch->lanes, ready, &winners);
    noc_bid *end = bid_for_flits(step, scratch->lanes, ready, scratch->bids);
    if (speculation == NOC_SPECULATE_BELOW)
        end = speculate(step, end);
    end = noc_allocate(&state->switch_allocator, step->number, scratch->bids, end, scratch->picks, scratch->grants);
    if (speculation == NOC_SPECULATE_APART)
        end = speculate_apart(step, end);
    noc_input_vc *const lanes = state->lanes;
    noc_gate *const inputs = state->gates[NOC_INPUT];
    for (const noc_bid *grant = scratch->grants; grant < end; grant++)
        inputs[grant->ends[NOC_INPUT]].vc_turn = lanes[ *winners++ = grant->lane].turn_after;
    if (final)
        return winners;
    uint16_t *chosen = state->chosen.end;
    for (const noc_bid *grant = scratch->grants; grant < end; grant++) {
        noc_input_vc *lane = &lanes[ *chosen++ = grant->lane];
        lane->chosen = true;
        lane->switch_won = grant->ends[NOC_OUTPUT];
    }
    state->chosen.end = chosen;
    return step->patch->tile->winners;
}

/* A choice holds if the lane has a VC of that output by the time that the allocator is done, and can use it. */
static uint16_t *confirm_choices(const noc_step *step, uint16_t *winners)
{
    noc_general *state = step->state;
    const uint32_t shift = step->network->plane_shift;
    const bool waits = takes_cycles(step->network), holds = step->network->options.hold_switch;
    uint16_t *kept = state->chosen.begin;
    for (const uint16_t *next = kept; next < state->chosen.end; next++) {
        const uint16_t number = *kept = *winners = *next;
        noc_input_vc *lane = &state->lanes[number];
        const bool done = !waits || state->stages[lane->group].allocation.free_from == step->number + 1;
        winners += (int)done & (lane->state == NOC_FLOWING) & (lane->switch_out == lane->switch_won) &
                   has_credit(state, lane->out, shift) & !(holds && is_held(state, lane->switch_in, lane->switch_won));
        lane->chosen = !done;
        kept += !done;
    }
    state->chosen.end = kept;
    return winners;
}

uint16_t *noc_confirm_flits(const noc_step *step, uint16_t *winners)
{
    const noc_network *network = step->network;
    const noc_general *state = step->state;
    if (!noc_is_empty(state->chosen))
        winners = confirm_choices(step, winners);
    if (!network->options.hold_switch)
        return winners;
    const bool can_close = noc_outputs_can_close(network);
    uint16_t *const holders = state->scratch.lanes, *end = holders;
    for (const uint16_t *next = state->at[NOC_FLOWING].begin; next < state->at[NOC_FLOWING].end; next++)
        end += (int)state->lanes[ *end = *next].holding & input_is_free(step, *next);
    for (const uint16_t *holder = holders; holder < end; holder++) {
        noc_input_vc *lane = &state->lanes[ *winners = *holder];
        lane->holding = (int)has_credit(state, lane->out, network->plane_shift) &
                        (!can_close || noc_is_open(step, (uint32_t)lane->out >> network->plane_shift));
        set_gates(state, lane->switch_in, lane->switch_out, lane->holding ? HELD : 0);
        winners += lane->holding;
    }
    return winners;
}

void noc_hold_switch(const noc_step *step, const uint16_t *winner, const uint16_t *end)
{
    for (; winner < end; winner++) {
        noc_input_vc *lane = &step->state->lanes[*winner];
        lane->holding = (lane->count != 0) & (lane->remaining != 0);
        set_gates(step->state, lane->switch_in, lane->switch_out, lane->holding ? HELD : 0);
    }
}
