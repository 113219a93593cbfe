/* One cycle of a patch of general routers: arrivals, the steps, and departures. */
#include "components/noc/general/links.h"
#include "components/noc/general/source.h"

static void take_credits(const noc_patch *patch, weft_cycles now)
{
    const noc_network *network = patch->network;
    noc_list *credits = noc_list_at(patch, now, NOC_CREDIT);
    uint16_t *const used = patch->general->used;
    const uint16_t *credit = credits->begin, *const end = credits->end;
    noc_history *const histories = patch->general->histories;
    for (const uint16_t *next = credit; histories && next < end; next++) {
        noc_history *history = &histories[*next >> network->plane_shift];
        *history = noc_history_with(*history, now, NOC_RETURNED);
    }
    for (; network->options.buffers != NOC_PRIVATE_BUFFERS && credit < end; credit++)
        noc_share_slot(&network->options, &patch->general->rooms[*credit >> network->plane_shift], used[*credit]--,
                       false);
    for (; credit < end; credit++)
        used[*credit]--;
    credits->end = credits->begin;
}

static void take_flits(noc_patch *patch, weft_cycles now)
{
    const uint32_t shift = patch->network->vc_shift;
    noc_list *flits = noc_list_at(patch, now, NOC_FLIT);
    noc_input_vc *const lanes = patch->general->lanes;
    noc_port_state *const ports = patch->ports;
    uint16_t *heads = patch->general->at[NOC_UNROUTED].end;
    for (const uint16_t *flit = flits->begin, *const end = flits->end; flit < end; flit++) {
        const uint32_t number = *heads = *flit, both = lanes[number].both;
        heads += !both;
        lanes[number].both = both + (noc_input_vc){.count = 1}.both;
        ports[number >> shift].waited -= now;
    }
    patch->general->at[NOC_UNROUTED].end = heads;
    patch->buffered += (uint32_t)(flits->end - flits->begin);
    flits->end = flits->begin;
}

/* Writes the flits to the scratch, and returns the end of the lanes whose tails have left. */
static uint16_t *move_flits(const noc_step *step, const uint16_t *winner, const uint16_t *end)
{
    const uint32_t shift = step->network->vc_shift;
    const weft_cycles now = step->now;
    noc_input_vc *const lanes = step->state->lanes;
    noc_port_state *const ports = step->patch->ports;
    uint16_t *const used = step->state->used, *tails = step->patch->tile->tails;
    for (uint32_t *flit = step->state->scratch.flits; winner < end; winner++) {
        const uint32_t number = *tails = *winner;
        noc_input_vc *lane = &lanes[number];
        const noc_input_vc left = {.both = lane->both -= (noc_input_vc){.count = 1, .remaining = 1}.both};
        const uint32_t out = lane->out, marks = lane->marks, tail = left.remaining == 0;
        *flit++ = out | (marks & (NOC_HEAD_MARK + tail * NOC_TAIL_MARK)) << NOC_MARKS_AT;
        lane->marks = marks & NOC_TAIL_MARK;
        tails += tail;
        used[out]++;
        ports[number >> shift].waited += now;
    }
    return tails;
}

static void record_flit(const noc_step *step, uint32_t number)
{
    const noc_network *network = step->network;
    const noc_input_vc *lane = &step->state->lanes[number], *out = &step->state->lanes[lane->out];
    const noc_router *router = noc_router_of(step->patch, number >> network->vc_shift);
    const uint32_t subnet = (number & ((1U << network->vc_shift) - 1)) >> network->plane_shift;
    const uint32_t first = subnet * (uint32_t)network->vcs;
    if (router->flit_probe)
        noc_record_flit(router, step->now, lane->side, first + lane->vc, out->side, first + out->vc, !lane->remaining);
}

/* What else a flit's leaving changes, under some options. */
static void follow_flits(const noc_step *step, const uint16_t *winners, const uint16_t *end)
{
    const noc_network *network = step->network;
    const noc_general *state = step->state;
    const uint32_t shift = network->plane_shift;
    for (const uint16_t *next = winners; network->options.buffers != NOC_PRIVATE_BUFFERS && next < end; next++) {
        const uint32_t out = state->lanes[*next].out;
        noc_share_slot(&network->options, &state->rooms[out >> shift], state->used[out], true);
    }
    for (const uint16_t *next = winners; state->histories && next < end; next++) {
        noc_history *history = &state->histories[state->lanes[*next].out >> shift];
        *history = noc_history_with(*history, step->now, NOC_SPENT);
    }
    for (const uint16_t *next = winners; network->phits > 1 && next < end; next++)
        state->planes[*next >> shift].input_free = state->planes[state->lanes[*next].out >> shift].output_free =
            step->now + network->phits;
    for (const uint16_t *next = winners; network->arbiter.charge && next < end; next++) {
        const noc_input_vc *lane = &state->lanes[*next];
        uint64_t *account = &state->planes[lane->out >> shift].account;
        *account = network->arbiter.charge(network->arbiter.state, *account, network->vc_class[lane->vc], step->now);
    }
    for (const uint16_t *next = winners; network->trace_flits && next < end; next++)
        record_flit(step, *next);
    if (network->options.hold_switch)
        noc_hold_switch(step, winners, end);
}

static void release_vcs(const noc_step *step, const uint16_t *tail, const uint16_t *end)
{
    const noc_network *network = step->network;
    noc_general *state = step->state;
    noc_input_vc *const lanes = state->lanes;
    const uint32_t shift = network->plane_shift;
    for (const uint16_t *next = tail; state->owners && next < end; next++)
        noc_disown_output(step, *next);
    uint16_t *heads = state->at[NOC_UNROUTED].end;
    for (; tail < end; tail++) {
        noc_input_vc *lane = &lanes[ *heads = *tail];
        noc_room *room = &state->rooms[lane->out >> shift];
        noc_set_owners(network, room, room->owned & ~(UINT64_C(1) << (lane->out & ((1U << shift) - 1))));
        lane->state = NOC_UNROUTED;
        heads += lane->count != 0;
    }
    state->at[NOC_UNROUTED].end = heads;
    uint16_t *kept = state->at[NOC_FLOWING].begin;
    for (const uint16_t *next = kept, *const last = state->at[NOC_FLOWING].end; next < last; next++) {
        const uint16_t number = *kept = *next;
        kept += lanes[number].remaining != 0;
    }
    state->at[NOC_FLOWING].end = kept;
}

/* Flits that reach an output together queue there in the order of its ports of the switch. */
static void order_by_port(const noc_step *step, uint16_t *winners, const uint16_t *end)
{
    const noc_input_vc *const lanes = step->state->lanes;
    uint16_t *const ordered = step->state->scratch.lanes, *last = ordered;
    for (uint32_t part = 0; part < step->network->options.output_speedup; part++)
        for (const uint16_t *next = winners; next < end; next++)
            last += lanes[ *last = *next].switch_part == part;
    memcpy(winners, ordered, (size_t)(last - ordered) * sizeof *winners);
}

/* Every stage decides by the state at the start of the step, unless a delay of 0 joins it to the one before. */
static void take_step(const noc_step *step)
{
    const noc_network *network = step->network;
    uint16_t *const winners = step->patch->tile->winners;
    noc_advance_heads(step);
    if (!network->vc_delay)
        noc_allocate_vcs(step);
    uint16_t *end = step->state->owners ? noc_offer_outputs(step) : noc_choose_flits(step);
    if (network->vc_delay)
        noc_allocate_vcs(step);
    end = noc_confirm_flits(step, end);
    if (end == winners)
        return;
    if (network->arbiter.charge || network->trace_flits)
        noc_sort_lanes(step->patch, winners, end); /* since they share an account or a probe */
    if (network->options.output_speedup > 1)
        order_by_port(step, winners, end);
    const uint16_t *tails = move_flits(step, winners, end);
    step->patch->buffered -= (uint32_t)(end - winners);
    follow_flits(step, winners, end);
    noc_return_credits(step, winners, end);
    noc_pass_flits(step, winners, end);
    if (tails != step->patch->tile->tails)
        release_vcs(step, step->patch->tile->tails, tails);
}

static bool has_work(const noc_patch *patch)
{
    const noc_general *state = patch->general;
    return patch->buffered || !noc_is_empty(state->sending) || !noc_is_empty(state->crediting) ||
           (state->owners && !noc_is_empty(state->at[NOC_FLOWING]));
}

void noc_cycle_general(noc_patch *patch, weft_cycles now)
{
    const noc_network *network = patch->network;
    take_credits(patch, now);
    noc_run_general_sources(patch, now);
    take_flits(patch, now);
    if (!has_work(patch))
        return;
    noc_step step = {patch, network, patch->general, now, noc_steps_before(network, now)};
    noc_open_cursors(patch, now);
    for (const uint64_t end = noc_steps_before(network, now + 1); step.number < end; step.number++)
        take_step(&step);
    if (network->options.flits_wait)
        noc_serve_rings(&step);
    noc_close_cursors(patch, now);
    if (step.state->owners && now % network->phits == 0)
        noc_rotate_outputs(&step);
    noc_keep_busy(patch, now + has_work(patch));
}
