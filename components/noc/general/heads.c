/* A head's way from the front of its buffer to its bid for a VC, and from winning one to its bid for the switch. */
#include "components/noc/general/general.h"

typedef struct credit_view {
    const noc_patch *patch;
    const noc_input_vc *lane;
    weft_cycles now;
} credit_view;

static uint32_t count_used(const void *state, uint32_t port, noc_vcs vcs)
{
    const credit_view *view = state;
    const uint16_t *used = &view->patch->general->used[noc_output_of(view->patch->network, view->lane, port)];
    uint32_t sum = 0;
    for (uint32_t vc = vcs.first; vc < vcs.first + vcs.count; vc++)
        sum += used[vc];
    return sum;
}

/* For all of a port's VCs, as a source saw them. It acts later by the delay of its link, of which 3 cycles count. */
static uint32_t recall_used(const void *state, uint32_t port, noc_vcs vcs)
{
    const credit_view *view = state;
    const noc_network *network = view->patch->network;
    const uint32_t plane = noc_output_of(network, view->lane, port) >> network->plane_shift;
    uint64_t counts = noc_history_with(view->patch->general->histories[plane], view->now, 0).counts;
    uint32_t sum = count_used(state, port, vcs);
    for (uint32_t age = 0; age < NOC_HISTORY_CYCLES && age <= noc_inject_delay(network); age++, counts >>= 16)
        sum += (uint32_t)((uint8_t)(counts / NOC_RETURNED) - (uint8_t)counts);
    return sum;
}

static inline uint32_t list_options(const credit_view *view, uint32_t number, bool stale, noc_packet *packet,
                                    noc_option *options)
{
    const noc_network *network = view->patch->network;
    const noc_junction here = {noc_router_of(view->patch, number >> network->vc_shift)->number, view->lane->side,
                               view->lane->vc, stale ? recall_used : count_used, view};
    return noc_list_options(network, packet, &here, options);
}

void noc_look_ahead(const noc_patch *patch, uint32_t number, noc_packet *packet, weft_cycles now)
{
    noc_option options[NOC_OPTION_LIMIT];
    list_options(&(credit_view){patch, &patch->general->lanes[number], now}, number, true, packet, options);
    packet->port[0] = options->port;
    packet->vcs[0] = options->vcs;
    packet->turn[0] = packet->turn[1] = 1;
}

static void route(const noc_step *step, const uint16_t *head, const uint16_t *end)
{
    const noc_patch *patch = step->patch;
    noc_general *state = step->state;
    const bool stepwise = step->network->stepwise, keep_vc = step->network->options.keep_vc;
    uint16_t *waiting = state->at[NOC_WAITING].end;
    for (; head < end; head++) {
        const uint32_t number = *waiting++ = *head;
        noc_input_vc *lane = &state->lanes[number];
        noc_option *options = &state->options[number * state->option_limit];
        noc_packet *packet = patch->queues[number]->next;
        uint32_t count = 1;
        if (stepwise && packet->hops >= packet->turn[0])
            count = list_options(&(credit_view){patch, lane, step->now}, number, false, packet, options);
        else
            *options = (noc_option){.port = packet->port[noc_leg_of(packet)], .vcs = packet->vcs[noc_leg_of(packet)]};
        for (uint32_t i = 0; keep_vc && i < count; i++)
            options[i].vcs = (noc_vcs){lane->vc, 1};
        lane->option_count = (uint8_t)count;
        lane->state = NOC_WAITING;
        lane->created = (uint32_t)packet->created;
        lane->class = packet->class;
    }
    state->at[NOC_WAITING].end = waiting;
}

/* Moves the lanes whose delay ended with the last step from a list to `due`, and returns their end. */
static uint16_t *take_due(const noc_step *step, noc_list *list, uint16_t *due)
{
    const noc_input_vc *lanes = step->state->lanes;
    const uint16_t last = (uint16_t)(step->number - 1);
    uint16_t *kept = list->begin;
    for (const uint16_t *next = kept; next < list->end; next++) {
        const uint16_t number = *next;
        const bool over = lanes[number].due == last;
        *due = *kept = number;
        due += over;
        kept += !over;
    }
    list->end = kept;
    return due;
}

static void begin_routing(const noc_step *step)
{
    noc_general *state = step->state;
    const uint64_t last = noc_step_after(step, step->network->routing_delay);
    const bool in_batches = !step->network->options.pipelined && step->network->routing_delay > 1;
    noc_list *unrouted = &state->at[NOC_UNROUTED];
    uint16_t *kept = unrouted->begin, *routing = state->at[NOC_ROUTING].end;
    for (const uint16_t *next = kept; next < unrouted->end; next++) {
        const uint16_t number = *next;
        noc_input_vc *lane = &state->lanes[number];
        const bool begins = !in_batches || noc_enter(step, &state->stages[lane->group].routing, last);
        lane->due = (uint16_t)last;
        lane->state = begins ? NOC_ROUTING : NOC_UNROUTED;
        *routing = *kept = number;
        routing += begins;
        kept += !begins;
    }
    unrouted->end = kept;
    state->at[NOC_ROUTING].end = routing;
}

void noc_advance_heads(const noc_step *step)
{
    noc_general *state = step->state;
    noc_list *unrouted = &state->at[NOC_UNROUTED], *flowing = &state->at[NOC_FLOWING];
    if (step->network->routing_delay) {
        route(step, state->scratch.lanes, take_due(step, &state->at[NOC_ROUTING], state->scratch.lanes));
        begin_routing(step);
    } else {
        route(step, unrouted->begin, unrouted->end);
        unrouted->end = unrouted->begin;
    }
    if (noc_is_empty(state->at[NOC_GRANTED]))
        return;
    for (const uint16_t *end = take_due(step, &state->at[NOC_GRANTED], flowing->end); flowing->end < end;)
        state->lanes[*flowing->end++].state = NOC_FLOWING;
}
