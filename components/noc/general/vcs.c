/* A head's way from the front of its buffer to an output VC. */
#include "components/noc/general/general.h"
#include "components/noc/statistics/energy.h"

static void await_vc(const noc_network *network, noc_general *state, uint32_t lane)
{
    noc_include(&state->waiting, lane);
    if (network->options.speculation)
        noc_include(&state->ready, lane);
}

void noc_meet_head(const noc_network *network, noc_general *state, uint32_t lane)
{
    state->lanes[lane].state = NOC_HEADED;
    state->lanes[lane].option_count = 0;
    if (network->routing_delay)
        noc_include(&state->unrouted, lane);
    else
        await_vc(network, state, lane);
}

void noc_begin_routing(noc_step *step)
{
    noc_general *state = step->state;
    if (state->routing.occupied && !step->network->options.pipelined)
        return;
    NOC_EACH (lane, &state->unrouted) {
        state->lanes[lane].due = step->now + step->network->routing_delay - 1;
        noc_exclude(&state->unrouted, (uint32_t)lane);
        noc_include(&state->routing, (uint32_t)lane);
    }
}

void noc_finish_routing(noc_step *step)
{
    noc_general *state = step->state;
    NOC_EACH (lane, &state->routing) {
        if (state->lanes[lane].due > step->now)
            continue;
        noc_exclude(&state->routing, (uint32_t)lane);
        await_vc(step->network, state, (uint32_t)lane);
    }
}

static uint32_t count_used(const void *state, uint32_t port, noc_vcs vcs)
{
    const noc_room *room = &((const noc_general *)state)->sides[port].room;
    uint32_t used = 0;
    for (uint64_t rest = room->filled & noc_vcs_mask(vcs); rest; rest &= rest - 1)
        used += room->used[__builtin_ctzll(rest)];
    return used;
}

void noc_find_options(const noc_step *step, noc_input_vc *lane)
{
    noc_packet *packet = step->patch->queues[noc_lane_of(step->router, lane->side, lane->vc)]->next;
    const noc_junction here = {step->router->number, lane->side, lane->vc, count_used, step->state};
    lane->option_count = (uint8_t)noc_list_options(step->network, packet, &here, lane->options);
    lane->created = packet->created;
    lane->class = packet->class;
    for (uint32_t i = 0; step->network->options.keep_vc && i < lane->option_count; i++)
        lane->options[i].vcs = (noc_vcs){lane->vc, 1};
}

static noc_request *ask(const noc_step *step, uint32_t number, noc_option option, noc_request *end)
{
    const noc_options *options = &step->network->options;
    const noc_room *room = &step->state->sides[option.port].room;
    const uint64_t open = noc_vcs_mask(option.vcs) & ~room->taken & ~(options->vc_needs_credit ? room->full : 0) &
                          ~(option.when_empty ? room->filled : 0);
    const uint64_t lesser = options->prefer_empty_vcs ? open & room->filled : 0;
    noc_request request = {.outputs = open & ~lesser,
                           .input = (uint16_t)number,
                           .first = (uint16_t)(option.port * step->network->vcs),
                           .input_rank = option.rank + 256U,
                           .output_rank = noc_rank_of(step, &step->state->lanes[number])};
    if (request.outputs)
        *end++ = request;
    request.outputs = lesser;
    request.input_rank = option.rank;
    if (lesser)
        *end++ = request;
    return end;
}

static inline uint32_t out_of(const noc_input_vc *lane)
{
    return (uint32_t)lane->out_side << 8 | lane->out_vc;
}

static void note_grant(noc_step *step, uint32_t number, uint32_t output)
{
    noc_general *state = step->state;
    noc_input_vc *lane = &state->lanes[number];
    lane->out_side = state->lanes[output].side;
    lane->out_vc = state->lanes[output].vc;
    lane->state = NOC_GRANTED;
    lane->due = step->now + step->network->vc_delay;
    noc_exclude(&state->waiting, number);
    noc_include(&state->granted, number);
    uint32_t at = step->fresh_count++;
    for (; at && out_of(&state->lanes[step->fresh[at - 1]]) > out_of(lane); at--)
        step->fresh[at] = step->fresh[at - 1];
    step->fresh[at] = (uint16_t)number;
}

void noc_allocate_vcs(noc_step *step)
{
    noc_general *state = step->state;
    const noc_network *network = step->network;
    if (state->allocating_vcs)
        return;
    state->allocating_vcs = !network->options.pipelined;
    state->vcs_due = step->now + network->vc_delay;
    noc_request *const requests = step->patch->tile->requests, *end = requests;
    NOC_EACH (number, &state->waiting) {
        noc_input_vc *lane = &state->lanes[number];
        if (!lane->option_count)
            noc_find_options(step, lane);
        if (network->options.selection == NOC_AT_RANDOM && lane->option_count > 1) {
            const uint32_t pick = weft_random_below(&state->vc_allocator.random, lane->option_count);
            end = ask(step, (uint32_t)number, lane->options[pick], end);
            continue;
        }
        for (uint32_t i = 0; i < lane->option_count; i++)
            end = ask(step, (uint32_t)number, lane->options[i], end);
    }
    if (end == requests)
        return;
    noc_grant grants[NOC_LANE_LIMIT];
    const uint32_t count = noc_allocate(&state->vc_allocator, requests, (uint32_t)(end - requests), grants);
    for (uint32_t i = 0; i < count; i++)
        note_grant(step, requests[grants[i].request].input, grants[i].output);
}

/* The packet's record moves on at once, as in the tuned form. */
static void take_vc(const noc_step *step, uint32_t number)
{
    noc_patch *patch = step->patch;
    const noc_network *network = step->network;
    noc_input_vc *lane = &step->state->lanes[number];
    noc_side *side = &step->state->sides[lane->out_side];
    noc_packet *packet = noc_dequeue(&patch->queues[noc_lane_of(step->router, lane->side, lane->vc)]);
    noc_take_vc(network, &side->room, lane->out_vc);
    if (side->owners) {
        side->owners[side->owner_count++] = (uint16_t)number;
        step->state->owners++;
    }
    lane->remaining = packet->flits;
    lane->begun = false;
    lane->port_out = noc_switch_output(network, lane->side, lane->out_side);
    packet->hops++;
    packet->won_at = (uint32_t)step->now * NOC_SPEEDUP_LIMIT + step->number;
    if (network->metered && lane->out_side < network->link_ports)
        noc_meter_hop(network, step->router, lane->out_side, packet);
    const uint32_t out = noc_lane_of(step->router, lane->out_side, lane->out_vc);
    const noc_hop hop = patch->ports[out >> network->vc_shift].forward;
    noc_packet **queues = patch->channels[hop.channel].queues;
    if (queues)
        noc_enqueue(&queues[(uint16_t)(out + hop.offset)], packet);
    else
        noc_announce(patch, out, packet, step->now);
}

void noc_settle_vcs(noc_step *step)
{
    noc_general *state = step->state;
    for (uint32_t i = 0; i < step->fresh_count; i++)
        take_vc(step, step->fresh[i]);
    NOC_EACH (number, &state->granted) {
        noc_input_vc *lane = &state->lanes[number];
        if (lane->due > step->now + 1 &&
            !(step->network->options.pipelined && noc_includes(&state->winners, (uint32_t)number)))
            continue;
        lane->state = NOC_FLOWING;
        noc_exclude(&state->granted, (uint32_t)number);
        noc_include(&state->ready, (uint32_t)number);
    }
    state->allocating_vcs &= state->vcs_due > step->now + 1;
}
