/* Switch allocation: which lanes send a flit in this step. */
#include "components/noc/general/general.h"

enum { CERTAIN = 1 << 30 }; /* ranks a flit that has its VC above those that speculate */

typedef struct bidding {
    noc_request *first, *of_side, *end; /* `of_side` is the first of the input that is bidding */
} bidding;

static inline bool is_open(const noc_step *step, const noc_side *output)
{
    const uint64_t limit = step->network->options.output_buffer;
    return output->output_free <= step->now && (!limit || output->flits.end - output->flits.first < limit);
}

static inline bool can_send(const noc_step *step, const noc_input_vc *lane)
{
    const noc_side *output = &step->state->sides[lane->out_side];
    return !(output->room.full >> lane->out_vc & 1) && is_open(step, output);
}

static inline bool is_held(const noc_general *state, uint32_t input, uint32_t output)
{
    return state->held_inputs.occupied &&
           (noc_includes(&state->held_inputs, input) || noc_includes(&state->held_outputs, output));
}

/* Of the lanes of one input that want one output, the highest in rank bids, or else the next in turn. */
static inline void bid(const noc_step *step, bidding *bids, uint32_t number, uint32_t side, uint32_t rank)
{
    const noc_network *network = step->network;
    const noc_general *state = step->state;
    const noc_input_vc *lane = &state->lanes[number];
    const uint16_t output = noc_switch_output(network, lane->side, side);
    if (is_held(state, lane->port_in, output))
        return;
    if (network->arbiter.rank)
        rank +=
            network->arbiter.rank(network->arbiter.state, step->patch->accounts[step->router->seat + side * NOC_ROW],
                                  network->vc_class[lane->vc], step->now);
    else
        rank += noc_rank_of(step, lane);
    if (bids->of_side < bids->end && state->lanes[bids->of_side->lane].side != lane->side)
        bids->of_side = bids->end;
    noc_request *rival = bids->of_side;
    while (rival < bids->end && (rival->input != lane->port_in || rival->first != output))
        rival++;
    const uint32_t turn = state->vc_turns[lane->port_in];
    if (rival == bids->end)
        bids->end++;
    else if (rank != rival->output_rank ? rank < rival->output_rank
                                        : state->lanes[rival->lane].vc >= turn || lane->vc < turn)
        return;
    *rival = (noc_request){1, lane->port_in, output, (uint16_t)number, rank, rank};
}

static void speculate(const noc_step *step, bidding *bids, uint32_t number)
{
    noc_input_vc *lane = &step->state->lanes[number];
    if (!lane->option_count)
        noc_find_options(step, lane);
    for (const noc_option *option = lane->options; option < lane->options + lane->option_count; option++) {
        const noc_side *output = &step->state->sides[option->port];
        if (noc_vcs_mask(option->vcs) & ~output->room.taken & ~output->room.full && is_open(step, output))
            bid(step, bids, number, option->port, 0);
    }
}

static void grant(const noc_step *step, noc_allocator *allocator, const bidding *bids, noc_set *inputs,
                  noc_set *outputs)
{
    noc_general *state = step->state;
    noc_grant grants[NOC_LANE_LIMIT];
    const uint32_t count = noc_allocate(allocator, bids->first, (uint32_t)(bids->end - bids->first), grants);
    for (uint32_t i = 0; i < count; i++) {
        const noc_request *request = &bids->first[grants[i].request];
        if (inputs && (noc_includes(inputs, request->input) || noc_includes(outputs, request->first)))
            continue;
        if (inputs) {
            noc_include(inputs, request->input);
            noc_include(outputs, request->first);
        }
        noc_input_vc *lane = &state->lanes[request->lane];
        const uint64_t turn = lane->vc + step->network->options.input_speedup;
        state->vc_turns[request->input] = (uint8_t)(turn < step->network->vcs ? turn : turn % step->network->vcs);
        lane->port_won = request->first;
        noc_include(&state->chosen, request->lane);
    }
}

static void choose(const noc_step *step)
{
    noc_general *state = step->state;
    const bool apart = step->network->options.speculation == NOC_SPECULATE_APART;
    noc_request *const requests = step->patch->tile->requests, *const rest = requests + NOC_LANE_LIMIT;
    bidding certain = {requests, requests, requests}, hopeful = {rest, rest, rest};
    NOC_EACH (number, &state->ready) {
        const noc_input_vc *lane = &state->lanes[number];
        if (state->sides[lane->side].input_free > step->now)
            continue;
        if (lane->state != NOC_FLOWING)
            speculate(step, apart ? &hopeful : &certain, (uint32_t)number);
        else if (can_send(step, lane))
            bid(step, &certain, (uint32_t)number, lane->out_side, CERTAIN);
    }
    if (hopeful.end == hopeful.first) {
        if (certain.end != certain.first)
            grant(step, &state->switch_allocator, &certain, NULL, NULL);
        return;
    }
    noc_set inputs = {0}, outputs = {0};
    if (certain.end != certain.first)
        grant(step, &state->switch_allocator, &certain, &inputs, &outputs);
    grant(step, &state->speculator, &hopeful, &inputs, &outputs);
}

/* A speculation holds if the head has won a VC of that output in this very step, and can use it. */
static bool holds(const noc_step *step, const noc_input_vc *lane, uint32_t number)
{
    if (lane->state == NOC_FLOWING)
        return lane->port_out == lane->port_won && !(step->state->sides[lane->out_side].room.full >> lane->out_vc & 1);
    bool fresh = false;
    for (uint32_t i = 0; i < step->fresh_count; i++)
        fresh |= step->fresh[i] == number;
    return fresh && (step->network->options.pipelined || lane->due <= step->now + 1) &&
           noc_switch_output(step->network, lane->side, lane->out_side) == lane->port_won &&
           !(step->state->sides[lane->out_side].room.full >> lane->out_vc & 1);
}

void noc_release_switch(noc_general *state, uint32_t lane)
{
    noc_exclude(&state->holding, lane);
    noc_exclude(&state->held_inputs, state->lanes[lane].port_in);
    noc_exclude(&state->held_outputs, state->lanes[lane].port_out);
}

void noc_allocate_general_switch(noc_step *step)
{
    noc_general *state = step->state;
    const noc_network *network = step->network;
    if (!state->allocating_switch && state->ready.occupied) {
        state->allocating_switch = true;
        state->switch_due = network->options.pipelined ? step->now : step->now + network->switch_delay - 1;
        choose(step);
    }
    if (state->allocating_switch && state->switch_due <= step->now) {
        state->allocating_switch = false;
        NOC_EACH (number, &state->chosen) {
            const noc_input_vc *lane = &state->lanes[number];
            noc_exclude(&state->chosen, (uint32_t)number);
            if (holds(step, lane, (uint32_t)number) && !is_held(state, lane->port_in, lane->port_won))
                noc_include(&state->winners, (uint32_t)number);
        }
    }
    NOC_EACH (number, &state->holding) {
        const noc_input_vc *lane = &state->lanes[number];
        if (state->sides[lane->side].input_free > step->now)
            continue;
        if (can_send(step, lane)) {
            noc_include(&state->winners, (uint32_t)number);
        } else {
            noc_release_switch(state, (uint32_t)number);
            noc_include(&state->ready, (uint32_t)number);
        }
    }
}

/* Each output offers itself to the owner of one of its VCs, ready or not, and each input takes one offer at random. */
void noc_rotate_switch(noc_step *step)
{
    noc_general *state = step->state;
    const uint32_t sides = step->network->port_count;
    uint16_t picks[NOC_PORT_LIMIT] = {0};
    uint8_t offers[NOC_PORT_LIMIT] = {0};
    for (const noc_side *output = state->sides; output < state->sides + sides; output++) {
        if (!output->owner_count)
            continue;
        const uint16_t number = output->owners[output->owner_turn];
        const uint32_t input = state->lanes[number].side;
        if (++offers[input] == 1 || !weft_random_below(&state->switch_allocator.random, offers[input]))
            picks[input] = number;
    }
    for (uint32_t input = 0; input < sides; input++)
        if (offers[input] && noc_includes(&state->ready, picks[input]) && can_send(step, &state->lanes[picks[input]]))
            noc_include(&state->winners, picks[input]);
}
