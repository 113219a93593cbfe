/* A router's state while it is in no tile. Its lanes are then numbered side << vc_shift | VC, and its sources count as
 * further sides. */
#include "components/noc/general/general.h"
#include "components/noc/timed/source.h"

#include <stdlib.h>

typedef struct saved_lane {
    noc_packet *queue, *sink_queue;
    noc_lane lane;
    noc_out out;
    uint8_t wants, parked; /* one more than the output's side, or 0 */
} saved_lane;

typedef struct saved_port {
    uint64_t account;
    uint8_t vc_turn, in_turn, out_turn, in_shut, out_shut;
} saved_port;

typedef struct saved_event {
    uint16_t list, lane;
} saved_event;

typedef struct noc_saved {
    saved_lane *lanes;
    saved_event *events;
    uint16_t *source_credits;
    uint32_t event_count;
    saved_port ports[];
} noc_saved;

static uint16_t to_router(const noc_patch *patch, uint32_t lane, noc_router **router)
{
    const uint32_t shift = patch->network->vc_shift, vc = lane & ((1U << shift) - 1);
    if (lane < patch->lane_count) {
        *router = noc_router_of(patch, lane >> shift);
        return (uint16_t)(noc_side_of(patch, lane >> shift) << shift | vc);
    }
    const uint32_t source = (lane - patch->lane_count) >> shift;
    *router = patch->sources[source]->router;
    return (uint16_t)((patch->network->port_count + source - (*router)->first_source) << shift | vc);
}

static uint16_t to_patch(const noc_router *router, uint32_t lane)
{
    const noc_network *network = router->network;
    const uint32_t shift = network->vc_shift, side = lane >> shift, vc = lane & ((1U << shift) - 1);
    if (side < network->port_count)
        return (uint16_t)noc_lane_of(router, side, vc);
    return (uint16_t)(router->patch->lane_count + ((router->first_source + side - network->port_count) << shift | vc));
}

static saved_lane save_lane(const noc_patch *patch, uint32_t lane)
{
    const noc_network *network = patch->network;
    saved_lane saved = {
        patch->queues[lane], patch->queues[patch->lane_count + lane], patch->lanes[lane], patch->outs[lane], 0, 0};
    noc_router *router;
    saved.lane.out = to_router(patch, saved.lane.out, &router);
    saved.out.owner = (saved.out.owner & NOC_UNOWNED) | to_router(patch, saved.out.owner & (NOC_UNOWNED - 1), &router);
    for (uint32_t side = 0; (saved.lane.count || saved.lane.remaining) && side < network->port_count; side++) {
        if (noc_bit(patch->wants, side * patch->lane_count + lane))
            saved.wants = (uint8_t)(side + 1);
        if (noc_bit(patch->parked, side * patch->lane_count + lane))
            saved.parked = (uint8_t)(side + 1);
    }
    return saved;
}

static bool save_router(const noc_patch *patch, noc_router *router, size_t events)
{
    const noc_network *network = patch->network;
    const size_t lanes = network->port_count * network->port_lanes, credits = network->terminals * network->port_lanes;
    noc_saved *saved = malloc(sizeof *saved + network->port_count * sizeof(saved_port) + lanes * sizeof(saved_lane) +
                              events * sizeof(saved_event) + credits * sizeof(uint16_t));
    if (!saved)
        return false;
    saved->lanes = (saved_lane *)(saved->ports + network->port_count);
    saved->events = (saved_event *)(saved->lanes + lanes);
    saved->source_credits = (uint16_t *)(saved->events + events);
    saved->event_count = 0;
    router->saved = saved;
    router->buffered = router->arriving = 0;
    for (uint32_t side = 0; side < network->port_count; side++) {
        const uint32_t port = router->seat + side * NOC_ROW;
        saved->ports[side] = (saved_port){patch->accounts[port], patch->vc_turn[port], patch->in_turn[port],
                                          patch->out_turn[port], patch->in_shut[port], patch->out_shut[port]};
        for (uint32_t vc = 0; vc < network->port_lanes; vc++) {
            saved->lanes[side * network->port_lanes + vc] = save_lane(patch, noc_lane_of(router, side, vc));
            router->buffered += saved->lanes[side * network->port_lanes + vc].lane.count;
        }
    }
    for (uint32_t terminal = 0; terminal < network->terminals; terminal++) {
        const noc_out *outs =
            &patch->outs[patch->lane_count + ((router->first_source + terminal) << network->vc_shift)];
        for (uint32_t vc = 0; vc < network->port_lanes; vc++)
            saved->source_credits[terminal * network->port_lanes + vc] = outs[vc].credits;
    }
    return !patch->general || noc_save_general(router);
}

/* Counts each router's events in `counts`, by its first source, or if that is NULL saves them. */
static void visit_events(const noc_patch *patch, uint32_t *counts)
{
    for (uint32_t list = 0; list < (patch->slot_mask + 1) * NOC_EVENT_KINDS; list++)
        for (const uint16_t *lane = patch->lists[list].begin; lane < patch->lists[list].end; lane++) {
            noc_router *router;
            const saved_event event = {(uint16_t)list, to_router(patch, *lane, &router)};
            if (counts) {
                counts[router->first_source]++;
            } else {
                router->saved->events[router->saved->event_count++] = event;
                router->arriving += list % NOC_EVENT_KINDS == NOC_FLIT;
            }
        }
}

bool noc_patch_save(noc_patch *patch)
{
    uint32_t counts[1 << NOC_ALARM_SHIFT] = {0};
    visit_events(patch, counts);
    for (uint32_t i = 0; i < patch->router_count; i++)
        if (!save_router(patch, patch->routers[i], counts[patch->routers[i]->first_source]))
            return false;
    visit_events(patch, NULL);
    return true;
}

static void restore_lane(noc_patch *patch, const noc_router *router, uint32_t lane, const saved_lane *saved)
{
    const uint32_t shift = patch->network->vc_shift;
    const uint16_t owner = to_patch(router, saved->out.owner & (NOC_UNOWNED - 1));
    patch->lanes[lane] = saved->lane;
    patch->lanes[lane].out = to_patch(router, saved->lane.out);
    patch->outs[lane] = (noc_out){(saved->out.owner & NOC_UNOWNED) | owner, saved->out.credits};
    if (saved->queue)
        patch->queues[lane] = saved->queue;
    if (saved->sink_queue)
        patch->queues[patch->lane_count + lane] = saved->sink_queue;
    if (saved->lane.count)
        noc_set_bit(patch->filled, lane);
    if (saved->wants)
        noc_set_bit(patch->wants, (saved->wants - 1U) * patch->lane_count + lane);
    if (saved->wants && patch->crossing.begin)
        *patch->crossing.end++ = (uint16_t)lane;
    if (saved->parked) {
        noc_set_bit(patch->parked, (saved->parked - 1U) * patch->lane_count + lane);
        patch->parked_count[router->seat + (saved->parked - 1) * NOC_ROW]++;
    }
    patch->buffered += saved->lane.count;
    patch->sent[patch->lanes[lane].out >> shift] += saved->lane.remaining;
    if (!(saved->out.owner & NOC_UNOWNED)) {
        noc_set_bit(patch->taken, lane);
        if (saved->out.credits)
            noc_set_bit(patch->credited, owner);
    }
}

static void restore_router(noc_patch *patch, const noc_router *router)
{
    const noc_network *network = patch->network;
    const noc_saved *saved = router->saved;
    /* Round-robin pointers start just before lane 0. */
    const uint16_t last = (uint16_t)((network->port_count << network->vc_shift) - 1);
    const saved_lane unused = {.lane.out = last, .out = {NOC_UNOWNED | last, (uint16_t)network->vc_buffer}};
    for (uint32_t side = 0; side < network->port_count; side++) {
        const uint32_t port = router->seat + side * NOC_ROW;
        const saved_port kept = saved ? saved->ports[side] : (saved_port){0};
        patch->accounts[port] = kept.account;
        patch->vc_turn[port] = kept.vc_turn;
        patch->in_turn[port] = kept.in_turn;
        patch->out_turn[port] = kept.out_turn;
        patch->in_shut[port] = kept.in_shut;
        patch->out_shut[port] = kept.out_shut;
        for (uint32_t vc = 0; vc < network->port_lanes; vc++)
            restore_lane(patch, router, noc_lane_of(router, side, vc),
                         saved ? &saved->lanes[side * network->port_lanes + vc] : &unused);
    }
    for (uint32_t terminal = 0; terminal < network->terminals; terminal++) {
        noc_out *outs = &patch->outs[to_patch(router, (network->port_count + terminal) << network->vc_shift)];
        for (uint32_t vc = 0; vc < network->port_lanes; vc++)
            outs[vc] =
                (noc_out){(uint16_t)(patch->lane_count + router->first_source + terminal),
                          saved ? saved->source_credits[terminal * network->port_lanes + vc] : unused.out.credits};
    }
    for (uint32_t i = 0; saved && i < saved->event_count; i++)
        *patch->lists[saved->events[i].list].end++ = to_patch(router, saved->events[i].lane);
}

void noc_patch_restore(noc_patch *patch)
{
    for (uint32_t i = 0; i < patch->router_count; i++) {
        noc_router *router = patch->routers[i];
        restore_router(patch, router);
        if (patch->general)
            noc_restore_general(router);
        free(router->saved);
        router->saved = NULL;
    }
    noc_seat_sources(patch);
}
