#include "components/noc/general/links.h"
#include "components/noc/general/source.h"
#include "components/noc/timed/sink.h"

enum { VC_MASK = 63, MARKS_AT = 6 };

/* A ring that empties starts again, and so stays in the cache. */
static inline void drop(noc_ring *ring)
{
    ring->first = (ring->first + 1) & -(uint32_t)(--ring->count != 0);
}

static inline void travel(uint16_t **cursors, noc_hop hop, uint32_t lane)
{
    *cursors[hop.channel]++ = (uint16_t)(lane + hop.offset);
}

/* A router's sinks take their packets in the order of their lanes, wherever that can be seen. */
static void eject(const noc_step *step, const uint32_t *flit, const uint32_t *end)
{
    const noc_network *network = step->network;
    noc_patch *patch = step->patch;
    noc_packet **const queues = &patch->queues[patch->lane_count];
    const weft_cycles arrival = step->now + noc_eject_delay(network);
    uint16_t *const tails = step->state->scratch.lanes, *last = tails;
    uint64_t heads = 0, latency = 0;
    for (; flit < end; flit++) {
        const weft_cycles created = queues[ *last = (uint16_t)*flit]->next->created;
        const uint64_t measured = *flit >> NOC_MARKS_AT & NOC_HEAD_MARK & noc_in_window(network, created);
        heads += measured;
        latency += (arrival - created) & -measured;
        last += (*flit >> NOC_MARKS_AT & NOC_TAIL_MARK) != 0;
    }
    patch->tile->tally->counts.heads += heads;
    patch->tile->tally->counts.head_latency_total += latency;
    if (network->terminals * network->subnets > 1 &&
        (network->logged || network->interface_count || network->plan.closed))
        noc_sort_lanes(patch, tails, last);
    for (const uint16_t *out = tails; out < last; out++) {
        const uint32_t port = (uint32_t)*out >> network->vc_shift;
        noc_packet *packet = noc_dequeue(&queues[*out]);
        if (network->plan.closed && !(packet->flags & NOC_MESSAGE))
            noc_close_loop(noc_router_of(patch, port), packet, arrival);
        noc_deliver(patch, port, packet, step->now);
    }
}

static void send_flits(const noc_step *step, uint32_t *flits, const uint32_t *end)
{
    const noc_patch *patch = step->patch;
    const uint32_t shift = step->network->vc_shift;
    uint16_t **const cursors = patch->cursors;
    const noc_port_state *const ports = patch->ports;
    uint64_t *const sent = patch->sent;
    uint32_t *marked = flits;
    for (const uint32_t *next = flits; next < end; next++) {
        const uint32_t flit = *marked = *next, out = (uint16_t)flit;
        sent[out >> shift]++;
        travel(cursors, ports[out >> shift].forward, out);
        marked += flit != out;
    }
    if (marked != flits)
        eject(step, flits, marked);
}

/* The step at whose end a flit has crossed, if it begins with the step `first`. */
static inline uint64_t crossed_at(const noc_network *network, uint64_t first)
{
    const uint64_t steps = network->options.steps;
    if (steps == NOC_SPEEDUP_PARTS)
        return first + noc_crossing_time(network) - 1;
    const weft_cycles cycle = ((first + 1) * NOC_SPEEDUP_PARTS - 1) / steps;
    return weft_max(first, noc_steps_before(network, cycle + noc_crossing_time(network) - 1));
}

/* A flit joins the batch that has yet to begin, or else opens the next. */
static inline uint64_t join_batch(const noc_step *step, noc_stage *crossbar)
{
    const uint64_t next = weft_max(step->number + 1, crossbar->free_from);
    const uint64_t begun = next ^ ((next ^ crossbar->begun) & -(uint64_t)(crossbar->begun > step->number));
    *crossbar = (noc_stage){begun, crossed_at(step->network, begun) + 1};
    return crossbar->free_from - 1;
}

void noc_pass_flits(const noc_step *step, const uint16_t *winner, const uint16_t *end)
{
    uint32_t *flits = step->state->scratch.flits;
    const noc_network *network = step->network;
    noc_general *state = step->state;
    if (!network->options.flits_wait) {
        send_flits(step, flits, flits + (end - winner));
        return;
    }
    const uint32_t shift = network->plane_shift;
    const bool in_batches = !network->options.pipelined && network->crossbar_delay > 1;
    uint64_t due = noc_crossing_time(network) ? crossed_at(network, step->number + 1) : step->number;
    uint16_t *sending = state->sending.end;
    for (; winner < end; winner++, flits++) {
        const uint32_t flit = *flits, plane = (uint32_t)(uint16_t)flit >> shift;
        noc_ring *ring = &state->planes[plane].flits;
        const uint32_t count = ring->count++;
        if (in_batches)
            due = join_batch(step, &state->stages[state->lanes[*winner].group].crossbar);
        *noc_item_of(state, state->flits, plane, ring->first + count) =
            (uint32_t)due << NOC_TIME_AT | flit >> NOC_MARKS_AT << MARKS_AT | (flit & ((1U << shift) - 1));
        *sending = (uint16_t)plane;
        sending += !count;
    }
    state->sending.end = sending;
}

/* A step's credits for one input travel together, and the link takes those of one step in a cycle. Moves the lanes
 * whose credits can leave now to `prompt`, and returns their end. */
static uint16_t *hold_credits(const noc_step *step, const uint16_t *winner, const uint16_t *end, uint16_t *prompt)
{
    noc_general *state = step->state;
    const uint32_t shift = step->network->plane_shift;
    const weft_cycles now = step->now;
    const uint64_t mark = step->number + 1;
    uint16_t *crediting = state->crediting.end;
    for (; winner < end; winner++) {
        const uint32_t number = *prompt = *winner, plane = number >> shift;
        noc_plane *input = &state->planes[plane];
        const weft_cycles cycle = weft_max(now, input->credit_cycle + (input->credit_step != mark));
        const uint32_t count = input->credits.count, waits = cycle != now;
        input->credit_cycle = cycle;
        input->credit_step = mark;
        *noc_item_of(state, state->credits, plane, input->credits.first + count) =
            (uint32_t)cycle << NOC_TIME_AT | (number - (plane << shift));
        input->credits.count = count + waits;
        *crediting = (uint16_t)plane;
        crediting += waits & !count;
        prompt += !waits;
    }
    state->crediting.end = crediting;
    return prompt;
}

void noc_return_credits(const noc_step *step, const uint16_t *winner, const uint16_t *end)
{
    const uint32_t shift = step->network->vc_shift;
    uint16_t **const cursors = step->patch->cursors;
    const noc_port_state *const ports = step->patch->ports;
    if (step->state->credits) {
        end = hold_credits(step, winner, end, step->state->scratch.lanes);
        winner = step->state->scratch.lanes;
    }
    for (; winner < end; winner++)
        travel(cursors, ports[*winner >> shift].back, *winner);
}

static void serve_credits(const noc_step *step)
{
    noc_general *state = step->state;
    const noc_network *network = step->network;
    uint16_t *kept = state->crediting.begin;
    for (const uint16_t *next = kept; next < state->crediting.end; next++) {
        const uint32_t plane = *kept = *next, first = plane << network->plane_shift;
        noc_ring *ring = &state->planes[plane].credits;
        for (; ring->count; drop(ring)) {
            const uint32_t item = *noc_item_of(state, state->credits, plane, ring->first);
            if ((item ^ (uint32_t)step->now << NOC_TIME_AT) >> NOC_TIME_AT)
                break;
            travel(step->patch->cursors, step->patch->ports[first >> network->vc_shift].back, first + (item & VC_MASK));
        }
        kept += ring->count != 0;
    }
    state->crediting.end = kept;
}

void noc_serve_rings(const noc_step *step)
{
    noc_general *state = step->state;
    const uint32_t shift = step->network->plane_shift;
    const weft_cycles now = step->now;
    const bool has_phits = step->network->phits > 1 || step->network->layout.narrow;
    noc_plane *const planes = state->planes;
    uint16_t *kept = state->sending.begin, *const due = state->scratch.lanes, *last = due;
    for (const uint16_t *next = kept, *const end = state->sending.end; next < end; next++) {
        const uint32_t plane = *kept = *last = *next;
        const bool leaves =
            noc_is_before(*noc_item_of(state, state->flits, plane, planes[plane].flits.first), step->number) &
            (!has_phits || planes[plane].link_free <= now);
        last += leaves;
        kept += !leaves;
    }
    uint32_t *flit = state->scratch.flits;
    for (const uint16_t *next = due; next < last; next++) {
        const uint32_t plane = *kept = *next;
        noc_plane *output = &planes[plane];
        const uint32_t item = *noc_item_of(state, state->flits, plane, output->flits.first);
        *flit++ = plane << shift | (item & VC_MASK) | (uint32_t)(uint8_t)item >> MARKS_AT << NOC_MARKS_AT;
        output->link_free = now + output->phits;
        drop(&output->flits);
        kept += output->flits.count != 0;
    }
    state->sending.end = kept;
    send_flits(step, state->scratch.flits, flit);
    serve_credits(step);
}
