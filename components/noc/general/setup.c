/* Checks a router's options, and allocates what they need. */
#include "components/noc/general/general.h"

#include <math.h>

static bool is_usual(const noc_allocator_setup *setup)
{
    return setup->kind == NOC_INPUT_FIRST && setup->arbiter == NOC_ROUND_ROBIN_ARBITER && setup->iterations == 1;
}

/* Whether router/cycle.h can run it. A new option must be ruled out here. */
static bool suits_the_tuned_cycle(const noc_network *network)
{
    const noc_options *options = &network->options;
    const bool short_stages = network->routing_delay <= 1 && network->vc_delay <= 1 && network->switch_delay == 1 &&
                              network->crossbar_delay <= 1;
    const bool plain_vcs = is_usual(&options->vc) && !options->wait_for_tail_credit && !options->vc_needs_credit &&
                           !options->prefer_empty_vcs && !options->keep_vc && options->selection == NOC_BY_CREDITS;
    const bool plain_switch = is_usual(&options->crossbar) && !options->speculation && !options->hold_switch &&
                              options->input_speedup == 1 && options->output_speedup == 1 &&
                              options->steps == NOC_SPEEDUP_PARTS && !options->output_buffer;
    const bool plain_sources = !options->class_queues && !network->plan.closed && !network->plan.confined;
    return !options->forced && (options->pipelined || short_stages) && plain_vcs && plain_switch && plain_sources &&
           options->buffers == NOC_PRIVATE_BUFFERS && options->ranking == NOC_UNRANKED && !network->layout.narrow &&
           network->routing < NOC_ADAPTIVE_XY_YX;
}

static bool check_allocator(const noc_network *network, const noc_allocator_setup *setup, const char *arbiter_key,
                            const char *iterations_key)
{
    if (setup->arbiter == NOC_MATRIX_ARBITER && setup->kind > NOC_OUTPUT_FIRST)
        return weft_fail(network->instance, arbiter_key,
                         "only a separable allocator has matrix arbiters; choose one, or remove %s", arbiter_key);
    return setup->iterations == 1 || setup->kind <= NOC_PIM ||
           weft_fail(network->instance, iterations_key, "this allocator makes one pass; remove %s", iterations_key);
}

static bool check_switch(const noc_network *network)
{
    const noc_options *options = &network->options;
    if (!(options->internal_speedup >= 0.1 && options->internal_speedup <= NOC_SPEEDUP_LIMIT))
        return weft_fail(network->instance, "internal_speedup", "internal_speedup is %g; give 0.1 to %d",
                         options->internal_speedup, NOC_SPEEDUP_LIMIT);
    if (options->speculation && (!network->vc_delay || network->vc_delay > network->switch_delay))
        return weft_fail(network->instance, "speculation",
                         "speculation hides VC allocation behind switch allocation; give vc_delay from 1 to "
                         "switch_delay, which is %ju",
                         (uintmax_t)network->switch_delay);
    const bool fast = options->input_speedup > 1 || options->output_speedup > 1;
    if (network->phits > 1 && fast)
        return weft_fail(network->instance, "phits",
                         "a flit of several phits keeps its ports busy, so they cannot be sped up; remove one or the "
                         "other");
    if (options->crossbar.kind == NOC_ROTATING &&
        (fast || options->speculation || options->hold_switch || options->ranking || !options->pipelined))
        return weft_fail(network->instance, "switch_allocator",
                         "a rotating switch is pipelined, and has no speed-up at its ports, speculation, hold or "
                         "ranking; remove those, or choose another allocator");
    return check_allocator(network, &options->vc, "vc_arbiter", "vc_iterations") &&
           check_allocator(network, &options->crossbar, "switch_arbiter", "switch_iterations");
}

static bool size_buffers(noc_network *network)
{
    noc_options *options = &network->options;
    options->slots = (uint32_t)(options->port_buffer ? options->port_buffer : network->vcs * network->vc_buffer);
    if (options->buffers == NOC_PRIVATE_BUFFERS)
        return (!options->port_buffer && !options->vc_limit && options->private_buffer == 1) ||
               weft_fail(network->instance, "buffers",
                         "port_buffer, private_buffer and vc_limit describe a buffer that VCs share; set buffers to "
                         "shared or dynamic, or remove them");
    if (options->slots < network->vcs * options->private_buffer || options->slots > UINT16_MAX)
        return weft_fail(network->instance, "port_buffer",
                         "a port's buffer has %u flits; give it from %ju, which its VCs keep for themselves, to %d",
                         options->slots, (uintmax_t)(network->vcs * options->private_buffer), UINT16_MAX);
    /* From here on, the most that one VC can hold. */
    network->vc_buffer = weft_min(options->slots - (network->vcs - 1) * options->private_buffer,
                                  options->vc_limit ? options->vc_limit : UINT16_MAX);
    return true;
}

static bool check_kinds(const noc_network *network)
{
    const traffic_kind *kinds = network->plan.packet_kinds.rows;
    for (size_t i = 0; i < network->plan.packet_kinds.count; i++)
        if (weft_max(kinds[i].first_vc + kinds[i].vcs, kinds[i].reply_first_vc + kinds[i].reply_vcs) > network->vcs)
            return weft_fail(network->instance, "packet_kinds", "kind %zu names VCs past the last, which is %ju", i,
                             (uintmax_t)network->vcs - 1);
    return true;
}

static uint32_t round_up(uint64_t size)
{
    uint32_t power = 2;
    while (power < size)
        power *= 2;
    return power;
}

bool noc_prepare_options(noc_network *network)
{
    noc_options *options = &network->options;
    if (!check_switch(network) || !size_buffers(network) || !check_kinds(network))
        return false;
    options->steps = (uint32_t)lround(options->internal_speedup * NOC_SPEEDUP_PARTS);
    if (!network->timed && network->plan.closed)
        return weft_fail(network->instance, NULL,
                         "replies, batches, limits on outstanding requests and dependencies need the timed model; "
                         "set model to timed");
    if (!network->timed && options->speculation)
        network->vc_delay = 0;
    network->general = network->timed && !suits_the_tuned_cycle(network);
    network->flit_lead = network->general ? 1 : network->switch_delay + network->crossbar_delay;
    network->credit_lead = network->general && !options->pipelined ? 1 : network->switch_delay;
    const uint64_t lanes = network->port_count * network->vcs;
    const uint64_t matrices = options->vc.arbiter == NOC_MATRIX_ARBITER ? 2 * lanes * lanes * sizeof(uint32_t) : 0;
    const uint64_t rings = 2 * (uint64_t)network->port_count * round_up(options->slots);
    return !network->general ||
           weft_expect_memory(network->instance, network->router_count * (4096 + 80 * lanes + matrices + rings));
}

bool noc_open_room(const noc_network *network, noc_room *room)
{
    room->used = weft_alloc(network->instance, network->vcs, sizeof *room->used);
    return room->used != NULL;
}

void noc_share_room(const noc_network *network, noc_room *room)
{
    const noc_options *options = &network->options;
    const uint64_t senders = (uint64_t)__builtin_popcountll(room->taken & ~room->closing);
    if (senders && options->buffers == NOC_DYNAMIC_BUFFERS)
        room->share = (uint32_t)(options->slots / senders);
    const uint64_t limit = room->share ? weft_min(room->share, network->vc_buffer) : network->vc_buffer;
    uint64_t shared = 0, spilling = 0;
    room->full = 0;
    for (uint64_t rest = room->filled; rest; rest &= rest - 1) {
        const uint64_t used = room->used[__builtin_ctzll(rest)];
        shared += used - weft_min(used, options->private_buffer);
        spilling |= used >= options->private_buffer ? rest & -rest : 0;
        room->full |= used >= limit ? rest & -rest : 0;
    }
    if (shared + network->vcs * options->private_buffer >= options->slots)
        room->full |= spilling;
}

static bool open_side(const noc_router *router, uint32_t number)
{
    const noc_network *network = router->network;
    noc_side *side = &router->general->sides[number];
    const size_t ring = router->general->ring_mask + 1;
    const bool fast = network->options.steps > NOC_SPEEDUP_PARTS;
    const bool rotating = network->options.crossbar.kind == NOC_ROTATING;
    side->phits =
        number < network->link_ports ? noc_wire_of(network, router->number, number)->phits : (uint32_t)network->phits;
    side->flits.items = weft_alloc(network->instance, ring, 1);
    side->credits.items = fast ? weft_alloc(network->instance, ring, 1) : NULL;
    side->owners = rotating ? weft_alloc(network->instance, network->vcs, sizeof *side->owners) : NULL;
    return side->flits.items && (side->credits.items || !fast) && (side->owners || !rotating) &&
           noc_open_room(network, &side->room);
}

/* A grid's routers are all built alike, even at its edges. The others have only the ports that they use. */
static bool open_allocator(const noc_router *router, noc_allocator *allocator, const noc_allocator_setup *setup,
                           uint32_t inputs, uint32_t outputs, uint64_t stream)
{
    const noc_network *network = router->network;
    const uint64_t all = network->layout.dimensions ? UINT64_MAX : 0, terminals = UINT64_MAX << network->link_ports;
    uint64_t in = all | (noc_has_role(network, router->number, NOC_HAS_SOURCES) ? terminals : 0);
    uint64_t out = all | (noc_has_role(network, router->number, NOC_HAS_SINKS) ? terminals : 0);
    for (uint32_t port = 0; port < network->link_ports; port++) {
        const noc_wire *wire = noc_wire_of(network, router->number, port);
        if (wire->peer == WEFT_NO_ROUTER)
            continue;
        in |= (uint64_t)!noc_wire_of(network, wire->peer, wire->port)->closed << port;
        out |= (uint64_t)!wire->closed << port;
    }
    if (!noc_open_allocator(network, allocator, setup, inputs, outputs, stream))
        return false;
    noc_use_ports(allocator, network->port_count, in, out);
    return true;
}

bool noc_start_general(noc_router *router)
{
    const noc_network *network = router->network;
    const noc_options *options = &network->options;
    const uint32_t sides = network->port_count, vcs = (uint32_t)network->vcs, lanes = sides * vcs;
    const uint32_t inputs = sides * (uint32_t)options->input_speedup,
                   outputs = sides * (uint32_t)options->output_speedup;
    const uint64_t steps = options->steps / NOC_SPEEDUP_PARTS + 1, stream = 3 * (uint64_t)router->number;
    noc_general *state = router->general = weft_alloc(network->instance, 1, sizeof *state);
    if (!state)
        return false;
    state->ring_mask = round_up(options->slots) - 1;
    state->crossing_mask = round_up(outputs * steps * (2 * network->crossbar_delay + network->switch_delay)) - 1;
    state->lanes = weft_alloc(network->instance, lanes, sizeof *state->lanes);
    state->sides = weft_alloc(network->instance, sides, sizeof *state->sides);
    state->crossings = weft_alloc(network->instance, state->crossing_mask + 1, sizeof *state->crossings);
    state->vc_turns = weft_alloc(network->instance, inputs, sizeof *state->vc_turns);
    if (!state->lanes || !state->sides || !state->crossings || !state->vc_turns)
        return false;
    for (uint32_t lane = 0; lane < lanes; lane++)
        state->lanes[lane] = (noc_input_vc){
            .side = (uint8_t)(lane / vcs),
            .vc = (uint8_t)(lane % vcs),
            .port_in = (uint16_t)(lane / vcs * options->input_speedup + lane % vcs % options->input_speedup)};
    for (uint32_t side = 0; side < sides; side++)
        if (!open_side(router, side))
            return false;
    return open_allocator(router, &state->vc_allocator, &options->vc, lanes, lanes, stream) &&
           open_allocator(router, &state->switch_allocator, &options->crossbar, inputs, outputs, stream + 1) &&
           (options->speculation != NOC_SPECULATE_APART ||
            open_allocator(router, &state->speculator, &options->crossbar, inputs, outputs, stream + 2));
}
