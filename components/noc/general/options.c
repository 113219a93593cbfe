/* Checks a router's options, and works out what follows from them. */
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
    const bool plain_sources = !options->class_queues && options->source_vc == NOC_IN_TURN && network->subnets == 1 &&
                               !network->plan.closed && !network->plan.confined;
    /* The other shapes' routers are too large for its vectors, without which it is the slower. */
    const bool plain_shape =
        network->topology <= WEFT_GRAPH && (network->routing != NOC_LEAST_DELAY || network->port_count <= 8);
    return !options->forced && (options->pipelined || short_stages) && plain_vcs && plain_switch && plain_sources &&
           options->buffers == NOC_PRIVATE_BUFFERS && options->ranking == NOC_UNRANKED && !network->layout.narrow &&
           plain_shape && network->routing < NOC_ADAPTIVE_XY_YX;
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
    options->shared_slots = (uint32_t)(options->slots - network->vcs * options->private_buffer);
    for (uint32_t owners = 1; owners <= network->vcs; owners++)
        options->shares[owners - 1] = (uint16_t)weft_min(options->slots / owners, network->vc_buffer);
    return true;
}

static bool check_kinds(const noc_network *network)
{
    const traffic_kind *kinds = network->plan.packet_kinds.rows;
    for (size_t i = 0; i < network->plan.packet_kinds.count; i++) {
        if (weft_max(kinds[i].first_subnet + kinds[i].subnets, kinds[i].reply_first_subnet + kinds[i].reply_subnets) >
            network->subnets)
            return weft_fail(network->instance, "packet_kinds", "kind %zu names subnets past the last, which is %ju", i,
                             (uintmax_t)network->subnets - 1);
        if (weft_max(kinds[i].first_vc + kinds[i].vcs, kinds[i].reply_first_vc + kinds[i].reply_vcs) > network->vcs)
            return weft_fail(network->instance, "packet_kinds", "kind %zu names VCs past the last, which is %ju", i,
                             (uintmax_t)network->vcs - 1);
    }
    return true;
}

/* Whether a flit can be held up between the switch and the link. */
static bool can_wait(const noc_network *network)
{
    const noc_options *options = &network->options;
    return options->steps != NOC_SPEEDUP_PARTS || options->output_speedup > 1 || network->layout.narrow ||
           (!options->pipelined && network->crossbar_delay > 1);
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
    options->flits_wait = network->general && can_wait(network);
    network->credit_lead = network->general && !options->pipelined ? 1 : network->switch_delay;
    network->flit_lead = options->flits_wait ? 1 : network->credit_lead + network->crossbar_delay;
    const uint64_t planes = (uint64_t)network->port_count << (network->vc_shift - network->plane_shift);
    const uint64_t row = options->vc.arbiter == NOC_MATRIX_ARBITER ? network->port_count << network->plane_shift : 0;
    const uint64_t rings = options->flits_wait ? UINT64_C(8) << noc_ring_shift(options) : 0;
    /* Twice over, while tiles are redrawn. */
    return !network->general ||
           weft_expect_memory(network->instance, 2 * network->router_count * planes *
                                                     (320 + rings + ((80 + 8 * row) << network->plane_shift)));
}
