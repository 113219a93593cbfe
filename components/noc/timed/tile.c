/* The timed routers as the engine sees them: processes that are fused into tiles, stepped and split again. */
#include "components/noc/express/express.h"
#include "components/noc/general/general.h"
#include "components/noc/general/source.h"
#include "components/noc/statistics/delivery.h"
#include "components/noc/statistics/energy.h"

#include <stdlib.h>

enum {
    STEP_ROUTER_CYCLES = 1 << 20, /* the most in one step, so that an interruption is seen */
    WAVE_STINTS = 6,
    LEAST_REPORT_GAP = 128,
    EXPRESS_STINT = 64,
};

/* Flits are counted by the packet, when it wins an output, so those that have yet to leave stay behind. Only this
 * router writes its part of the series. */
void noc_harvest(noc_router *router)
{
    noc_patch *patch = router->patch;
    const noc_network *network = patch->network;
    const bool measuring = patch->tile->schedule.phase == NOC_MEASURING;
    noc_counts *counts = &patch->tile->tally->counts;
    noc_unfold_trains(patch->tile);
    for (uint32_t side = 0; side < network->port_count; side++) {
        const uint32_t port = router->seat + side * NOC_ROW;
        uint64_t unsent = 0;
        for (uint64_t vcs = noc_port_bits(patch->taken, port, network->vc_shift); vcs; vcs &= vcs - 1)
            unsent +=
                patch->lanes[patch->outs[noc_lane_of(router, side, (uint32_t)__builtin_ctzll(vcs))].owner].remaining;
        const uint64_t flits = patch->sent[port] - unsent, delivered = side < network->link_ports ? 0 : flits;
        router->passes += flits;
        counts->flit_hops += flits;
        counts->flits += delivered;
        if (measuring) {
            counts->accepted_flits += delivered;
            network->results.link_flits.values[router->number * network->port_count + side] += flits;
            network->results.router_occupancy.values[router->number] += patch->ports[port].waited;
        }
        patch->sent[port] = unsent;
        patch->ports[port].waited = 0;
    }
}

/* Routers count a flit when it wins their switch, so their window is early by the way from there to a sink. */
static weft_cycles at_the_switch(const noc_network *network, weft_cycles arrival)
{
    return arrival > noc_eject_delay(network) ? arrival - noc_eject_delay(network) : 0;
}

static void keep_schedule(noc_tile *tile, weft_cycles now)
{
    const noc_network *network = tile->network;
    const noc_phase phase = tile->schedule.phase;
    for (uint32_t i = 0; i < tile->router_count; i++) {
        noc_router *router = tile->routers[i];
        if (phase != NOC_DRAINING) {
            /* A flit that is waiting at an edge of the window comes, or leaves, there. */
            const uint64_t edge = noc_count_buffered(router) * now;
            noc_harvest(router);
            network->results.router_occupancy.values[router->number] += phase == NOC_WARMING ? -edge : edge;
        } else if (!router->ceased) {
            noc_report(router, now, router->balance + noc_sources_lag(router));
        }
    }
    if (phase == NOC_WARMING) {
        const bool ends = network->plan.endless;
        tile->schedule = (noc_schedule){NOC_MEASURING, ends ? at_the_switch(network, network->window_end) : NOC_NEVER};
    } else if (phase == NOC_MEASURING) {
        tile->schedule = (noc_schedule){NOC_DRAINING, network->window_end + noc_inject_delay(network)};
    } else {
        const weft_cycles gap = (now - network->window_end) / 4;
        tile->schedule.next = tile->routers[0]->ceased ? NOC_NEVER : now + LEAST_REPORT_GAP + gap;
    }
}

static inline void run_patches(const noc_tile *tile, uint32_t first, uint32_t end, weft_cycles from, weft_cycles until)
{
    for (noc_patch *patch = &tile->patches[first]; patch < &tile->patches[end]; patch++) {
        for (weft_cycles now = noc_next_work(patch, from); now < until; now = noc_next_work(patch, now + 1))
            tile->cycle(patch, now);
        if (tile->awaited)
            noc_send_away(patch, from, until);
    }
}

/* A huge tile outgrows every cache, so several stints cross it in one wave, each `skew` patches behind the last. Any
 * two neighbours still take their turns in the order of plain stints, which the tiles of several workers keep. */
static void run_wave(const noc_tile *tile, weft_cycles from, weft_cycles until)
{
    for (uint32_t front = 0; front < tile->patch_count + (WAVE_STINTS - 1) * tile->skew; front++) {
        uint32_t at = front;
        for (weft_cycles now = from; now < until && at <= front; now += tile->stint, at -= tile->skew)
            if (at < tile->patch_count)
                run_patches(tile, at, at + 1, now, weft_min(now + tile->stint, until));
    }
}

/* How far apart neighbouring patches are, or 0 if the tile has no use for waves. */
static uint32_t find_skew(const noc_tile *tile)
{
    if (tile->awaited || tile->network->interface_count || tile->network->plan.closed)
        return 0;
    uint32_t skew = 0;
    for (const noc_patch *patch = tile->patches; patch < tile->patches + tile->patch_count; patch++)
        for (uint32_t i = 0; i < patch->channel_count; i++)
            skew = (uint32_t)weft_max(skew, (uint64_t)labs(patch->channels[i].to - patch));
    return skew * WAVE_STINTS < tile->patch_count ? skew : 0;
}

/* No patch affects another within a stint, so each runs through it while its state is in the cache. Once the border
 * has, the neighbours may begin their next stint. Returns the next cycle with work. */
static weft_cycles run_stint(noc_tile *tile, weft_cycles from, weft_cycles until, weft_time bound)
{
    if (tile->border_patches) {
        run_patches(tile, 0, tile->border_patches, from, until);
        weft_tile_promise(tile->routers[0]->process, weft_min(noc_time_of(tile->network, until), bound));
    }
    if (tile->skew)
        run_wave(tile, from, until);
    else
        run_patches(tile, tile->border_patches, tile->patch_count, from, until);
    tile->done = until;
    weft_cycles next = tile->schedule.next;
    for (uint32_t i = 0; i < tile->patch_count && next > until; i++)
        next = weft_min(next, noc_next_work(&tile->patches[i], until));
    return next;
}

static void begin(noc_tile *tile, weft_cycles now)
{
    for (noc_patch *patch = tile->patches; patch < tile->patches + tile->patch_count; patch++) {
        noc_keep_busy(patch, now + patch->slot_mask);
        noc_set_alarms(patch, now);
        if (patch->tracks)
            noc_settle_sinks(patch, now);
    }
    tile->fresh = false;
}

static __attribute__((noinline)) weft_time step_fully(void *state, weft_time now, weft_time bound)
{
    noc_tile *tile = state;
    const noc_network *network = tile->network;
    weft_cycles cycle = now <= tile->done * network->period ? tile->done : noc_cycle_from(network, now);
    if (tile->fresh)
        begin(tile, cycle);
    /* Stints end at the same cycles in all tiles, so that none cuts another's short. */
    if (tile->border_patches)
        bound =
            weft_tile_receive(tile->routers[0]->process, noc_time_of(network, (cycle / tile->stint + 1) * tile->stint));
    const weft_cycles stop = (tile->awaited && !tile->border_patches) || bound <= (cycle + 1) * network->period
                                 ? cycle + (bound > cycle * network->period)
                                 : noc_cycle_from(network, bound);
    const weft_cycles span = tile->skew ? WAVE_STINTS * tile->stint : tile->stint;
    for (uint32_t work = 0; cycle < stop && work < STEP_ROUTER_CYCLES && !tile->failed; work += tile->router_count) {
        while (tile->schedule.next == cycle)
            keep_schedule(tile, cycle);
        const weft_cycles until = weft_min(stop, tile->schedule.next);
        cycle = cycle >= tile->trains_from ? noc_express_run(tile, cycle, weft_min(cycle + EXPRESS_STINT, until))
                                           : run_stint(tile, cycle, weft_min(cycle + span, until), bound);
    }
    weft_active(tile->routers[0]->process, tile->tally->last_arrival * network->period);
    return tile->failed ? WEFT_NEVER : noc_time_of(network, cycle);
}

/* A network of messages is stepped for a few cycles at a time, and mostly has only trains to run. */
static weft_time step(void *state, weft_time now, weft_time bound)
{
    noc_tile *tile = state;
    const noc_network *network = tile->network;
    if (tile->trains_from > tile->done || tile->fresh || tile->failed || bound - now > EXPRESS_STINT * network->period)
        return step_fully(state, now, bound);
    const weft_cycles cycle = weft_max(tile->done, noc_cycle_from(network, now)), stop = noc_cycle_from(network, bound);
    if (tile->schedule.next < stop || cycle >= stop)
        return step_fully(state, now, bound);
    const weft_cycles last_arrival = tile->tally->last_arrival, next = noc_express_run(tile, cycle, stop);
    if (tile->tally->last_arrival != last_arrival)
        weft_active(tile->routers[0]->process, tile->tally->last_arrival * network->period);
    return next < stop ? step_fully(state, next * network->period, bound) : noc_time_of(network, next);
}

static void destroy(noc_tile *tile)
{
    noc_destroy_patches(tile);
    free(tile->routers);
    free(tile);
}

static void *fuse(void *const *states, size_t count)
{
    noc_router *first = states[0];
    noc_network *network = first->network;
    noc_tile *tile = calloc(1, sizeof *tile);
    if (!tile)
        return NULL;
    *tile = (noc_tile){
        .network = network,
        .cycle = noc_choose_cycle(network),
        .tally = noc_tally_of(first),
        .routers = calloc(count, sizeof *tile->routers),
        .router_count = (uint32_t)count,
        .fresh = true,
        .awaited = count < network->router_count,
        .trains_from = network->longest_train && count == network->router_count ? 0 : NOC_NEVER,
        .hop_delay = noc_flit_delay(network, network->longest_link),
        .stint = weft_min(noc_least_delay(network, network->shortest_link),
                          network->plan.closed ? noc_loop_delay(network) : NOC_NEVER),
        .schedule = first->schedule,
    };
    for (size_t i = 0; tile->routers && i < count; i++)
        tile->routers[i] = states[i];
    if (!tile->tally || !tile->routers || !noc_cut_patches(tile)) {
        destroy(tile);
        return NULL;
    }
    for (uint32_t i = 0; i < tile->patch_count; i++)
        noc_patch_restore(&tile->patches[i]);
    tile->skew = find_skew(tile);
    for (size_t i = 0; i < count; i++)
        for (noc_packet **spare = &tile->routers[i]->spare, *packet; (packet = *spare);) {
            *spare = packet->next;
            noc_free_packet(tile, packet);
        }
    return tile;
}

static void split(void *state)
{
    noc_tile *tile = state;
    noc_router *first = tile->routers[0];
    for (uint32_t i = 0; i < tile->router_count; i++) {
        noc_harvest(tile->routers[i]);
        tile->routers[i]->schedule = tile->schedule;
    }
    for (uint32_t i = 0; i < tile->patch_count; i++)
        if (!noc_patch_save(&tile->patches[i]))
            weft_fault(first->process, weft_now(first->process), "the host has no memory left for the routers");
    for (uint32_t i = 0; i < tile->router_count; i++)
        tile->routers[i]->patch = NULL;
    first->spare = tile->spare;
    destroy(tile);
}

static void finish(void *state, weft_time end)
{
    noc_router *router = state;
    noc_network *network = router->network;
    const weft_cycles cycles = noc_cycle_from(network, end);
    network->results.counts.flits_in_flight += router->buffered + router->arriving;
    if (router->schedule.phase == NOC_MEASURING)
        network->results.router_occupancy.values[router->number] += router->buffered * cycles;
    for (uint32_t terminal = 0; terminal < network->terminals && router->sources; terminal++)
        for (uint32_t i = 0; i < network->queue_count; i++)
            noc_count_backlog(network, &router->sources[terminal]->queues[i].traffic, cycles);
    noc_hand_in(router);
}

bool noc_timed_init(noc_network *network)
{
    static const weft_tiling tiling = {.fuse = fuse, .step = step, .split = split};
    static const weft_behaviour behaviour = {.start = noc_start_sources, .finish = finish, .tiling = &tiling};
    if (!noc_add_routers(network, &behaviour))
        return false;
    for (uint32_t i = 0; i < network->router_count; i++)
        network->routers[i].schedule = (noc_schedule){NOC_WARMING, at_the_switch(network, network->window_start)};
    return noc_add_links(network) && (!network->plan.closed || noc_add_loops(network)) &&
           (!network->plan.endless || noc_add_monitor(network));
}

static void take_message(void *context, const weft_packet *arrived)
{
    const noc_router *router = context;
    const noc_network *network = router->network;
    const noc_envelope *envelope = arrived->data;
    noc_patch *patch = router->patch;
    noc_packet *packet = noc_new_packet(patch->tile);
    if (!packet)
        return;
    const uint32_t size = arrived->size - (uint32_t)sizeof *envelope;
    const weft_cycles now = noc_cycle_from(network, arrived->time);
    noc_source *source = router->sources[arrived->tag];
    *packet = (noc_packet){.flits = (uint16_t)noc_message_flits(network, size),
                           .flags = NOC_MESSAGE | (network->ordered[envelope->source] ? NOC_ORDERED : 0),
                           .source = envelope->source,
                           .destination = envelope->destination,
                           .size = size,
                           .sequence = source->sequence++,
                           .created = now - noc_inject_delay(network)};
    memcpy(packet->data + network->image_words, envelope + 1, size);
    if (network->metered)
        noc_draw_image(network, packet, envelope + 1, packet->data);
    noc_plan_route(network, packet);
    noc_count_departure(network, patch->tile->tally, packet);
    if (now >= patch->tile->trains_from) {
        patch->tile->done = now;
        noc_express_accept(patch, router->first_source + arrived->tag, packet, now);
        return;
    }
    noc_enqueue(&source->queues[0].messages, packet);
    noc_rouse_source(patch, router->first_source + arrived->tag);
    noc_keep_busy(patch, now);
}

noc_attachment *noc_timed_attach(noc_network *network, weft_terminal *terminal, const weft_terminal_setup *setup)
{
    noc_attachment *attachment = noc_new_attachment(network, terminal, 1);
    if (!attachment)
        return NULL;
    noc_router *router = &network->routers[noc_source_router(network, attachment->node)];
    attachment->links[0] =
        weft_link_add(setup->process, router->process, setup->delay + noc_time_of(network, noc_inject_delay(network)),
                      take_message, router, network->places[attachment->node].terminal);
    weft_process *sink = network->routers[noc_sink_router(network, attachment->node)].process;
    return attachment->links[0] && noc_link_terminal(network, terminal, sink) ? attachment : NULL;
}
