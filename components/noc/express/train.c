/* How trains form, cross a router, and arrive. express.h has the idea. */
#include "components/noc/express/express.h"
#include "components/noc/statistics/energy.h"
#include "components/noc/timed/sink.h"

enum { SHIFT = NOC_EXPRESS_SHIFT };

/* In a jam, trains unfold as soon as they form, and cost more than they save. A tile's strain weighs a flit that
 * crossed alone against a train that passed and a cycle that went by. Past its limit, trains rest. */
enum { FLIT_STRAIN = 3, TRAIN_RELIEF = 1, CYCLE_RELIEF = 4, STRAIN_LIMIT = 400, REST_CYCLES = 500 };

static inline bool may_be_train(const noc_network *network, const noc_packet *packet)
{
    return packet->flags & NOC_ORDERED && packet->flits <= network->longest_train;
}

/* Beside many cores, a router leaves the cache between two packets. This fetches what the train's next event needs, if
 * it then goes straight on. */
NOC_INLINE void prefetch_ahead(const noc_patch *patch, const noc_track *exit, uint32_t lane, uint32_t out)
{
    const uint32_t next = (uint16_t)(out + exit->offset), next_out = out + next - lane;
    __builtin_prefetch(&patch->ports[lane >> SHIFT]);
    __builtin_prefetch(&patch->sent[out >> SHIFT]);
    if (exit->peer != patch || next >= patch->lane_count || next_out >= patch->lane_count)
        return;
    __builtin_prefetch(&patch->lanes[next]);
    __builtin_prefetch(&patch->tracks[next >> SHIFT]);
    __builtin_prefetch(&patch->outs[next_out]);
    __builtin_prefetch(&patch->tracks[next_out >> SHIFT]);
}

/* Books a router for a packet whose head enters `lane` in the cycle `head`, if nothing is in its way. `open` is the
 * first cycle in which flits may yet move. */
NOC_INLINE bool book(noc_patch *patch, uint32_t lane, noc_packet *packet, weft_cycles head, weft_cycles open)
{
    const noc_network *network = patch->network;
    const uint32_t flits = packet->flits, vc_delay = (uint32_t)network->vc_delay;
    const uint32_t input = lane >> SHIFT, output = noc_exit_of(patch, input, packet);
    const uint32_t out = output << SHIFT | packet->vcs[noc_leg_of(packet)].first;
    noc_track *entry = &patch->tracks[input], *exit = &patch->tracks[output];
    noc_out *vc = &patch->outs[out];
    const weft_cycles tail = head + vc_delay + flits - 1;
    const uint32_t cycles = noc_cycle_bits(tail, flits);
    if (exit->terminal && *noc_owed_to(patch, out) >> NOC_OWED_SHIFT <= open)
        noc_settle(patch, out, open);
    if (patch->lanes[lane].both | (~vc->owner & NOC_UNOWNED) | (exit->leaving & cycles))
        return false;
    /* Another train may want the same VC, which each holds for longer than the switch. */
    if (vc->credits != network->vc_buffer &&
        (vc->credits < flits || exit->leaving & noc_cycle_bits(tail + vc_delay, flits + 2 * vc_delay)))
        return false;
    vc->credits -= (uint16_t)flits;
    entry->entering |= cycles;
    exit->leaving |= cycles;
    packet->lane = (uint16_t)lane;
    packet->out = (uint16_t)out;
    packet->next = patch->wheel[tail % NOC_WHEEL];
    patch->wheel[tail % NOC_WHEEL] = packet;
    patch->tails_due |= 1U << tail % NOC_WHEEL;
    if (network->router_count > NOC_ROW)
        prefetch_ahead(patch, exit, lane, out);
    return true;
}

/* Sends a message as a train, from a source that is between packets. */
NOC_INLINE bool launch(noc_patch *patch, uint32_t number, noc_packet *packet, weft_cycles now)
{
    const noc_network *network = patch->network;
    noc_source *source = patch->sources[number];
    const uint32_t vc = packet->vcs[2].first;
    noc_out *out = &patch->outs[patch->lane_count + (number << SHIFT | vc)];
    /* A packet right behind another in its lane would wait for that one's tail. */
    const weft_cycles gap = out->credits == network->vc_buffer ? 0 : network->vc_delay;
    if (!may_be_train(network, packet) || out->credits < packet->flits || now < source->free_at + gap ||
        !book(patch, source->lane + vc, packet, now, now))
        return false;
    noc_leave_source(network, source->queues, packet, vc, now);
    out->credits -= packet->flits;
    source->free_at = now + packet->flits;
    patch->tile->tally->counts.injected_flits += packet->flits;
    return true;
}

void noc_express_accept(noc_patch *patch, uint32_t number, noc_packet *packet, weft_cycles now)
{
    noc_source *source = patch->sources[number];
    noc_queue *queue = source->queues;
    const bool first = !queue->messages && !queue->left;
    if (first && launch(patch, number, packet, now))
        return;
    noc_enqueue(&queue->messages, packet);
    if (first)
        noc_set_alarm(patch, weft_max(now, source->free_at), number);
}

/* A source whose message leaves as a train sleeps until that has gone. */
static void launch_waiting(noc_patch *patch, weft_cycles now)
{
    noc_ring_alarms(patch, now);
    uint64_t still_eager = 0;
    for (uint32_t first = 0; first < patch->source_count; first += 64) {
        for (uint64_t eager = noc_word(&patch->eager[first / 8]); eager; eager &= eager - 1) {
            const uint32_t number = first + (uint32_t)__builtin_ctzll(eager);
            noc_source *source = patch->sources[number];
            noc_queue *queue = source->queues;
            if (queue->left || !queue->messages)
                continue;
            noc_packet *const last = queue->messages, *const packet = last->next, *const second = packet->next;
            if (!launch(patch, number, packet, now))
                continue;
            noc_clear_bit(patch->eager, number);
            if (packet == last) {
                queue->messages = NULL;
            } else {
                last->next = second;
                noc_set_alarm(patch, source->free_at, number);
            }
        }
        still_eager |= noc_word(&patch->eager[first / 8]);
    }
    patch->sources_awake = still_eager != 0;
}

/* The credits go back at once if their VC cannot run out before they are due, which is nearly always. */
NOC_INLINE void return_credits(const noc_track *entry, uint32_t lane, uint32_t flits, weft_cycles now)
{
    const uint16_t sender = (uint16_t)(lane + entry->offset);
    noc_out *vc = &entry->peer->outs[sender];
    if (vc->credits && vc->credits + flits >= entry->credit_delay)
        vc->credits += (uint16_t)flits;
    else
        noc_post_each(entry->peer, now + 1 - flits + entry->credit_delay, flits, NOC_CREDIT, sender);
}

static __attribute__((noinline)) void arrive(noc_patch *patch, noc_packet *packet, weft_cycles now)
{
    const uint32_t out = packet->out, flits = packet->flits;
    noc_settle(patch, out, now + 1);
    *noc_owed_to(patch, out) = (now + 1 - flits + noc_eject_loop(patch->network)) << NOC_OWED_SHIFT | flits;
    noc_deliver(patch, out >> SHIFT, packet, now);
}

static __attribute__((noinline)) void go_on_as_flits(noc_patch *patch, uint32_t lane, noc_packet *packet,
                                                     weft_cycles head)
{
    noc_enqueue_in_order(&patch->queues[lane], packet);
    noc_post_each(patch, head, packet->flits, NOC_FLIT, lane);
}

/* The train's tail crosses the switch in the cycle `now`. */
NOC_INLINE void pass(noc_patch *patch, noc_packet *packet, weft_cycles now)
{
    const noc_network *network = patch->network;
    const uint32_t lane = packet->lane, out = packet->out, flits = packet->flits;
    noc_track *entry = &patch->tracks[lane >> SHIFT], *exit = &patch->tracks[out >> SHIFT];
    const uint32_t cycles = noc_cycle_bits(now, flits);
    const weft_cycles crossed = now + 1 - flits;
    entry->entering ^= cycles;
    exit->leaving ^= cycles;
    patch->lanes[lane].out = (uint16_t)out;
    patch->outs[out].owner = (uint16_t)(lane | NOC_UNOWNED);
    patch->ports[lane >> SHIFT].waited += flits * network->vc_delay;
    patch->sent[out >> SHIFT] += flits;
    packet->hops++;
    packet->won_at = (uint32_t)(crossed - network->vc_delay);
    return_credits(entry, lane, flits, now);
    const uint16_t next = (uint16_t)(out + exit->offset);
    const weft_cycles head = crossed + patch->tile->hop_delay;
    if (exit->terminal) {
        arrive(patch, packet, now);
    } else {
        if (network->metered)
            noc_meter_hop(network, noc_router_of(patch, out >> SHIFT), exit->side, packet);
        if (!book(exit->peer, next, packet, head, now + 1))
            go_on_as_flits(exit->peer, next, packet, head);
    }
    /* Last, since the compiler must load everything again after a store of a byte. */
    noc_pass_turns(patch, lane, out);
}

static inline uint16_t *find_flit(const noc_list *list, uint16_t lane)
{
    for (uint16_t *flit = list->begin; flit < list->end; flit++)
        if (*flit == lane)
            return flit;
    return NULL;
}

/* Makes a train of the packet whose tail has just left by `out`, if its flits are all on the link, without a gap. */
static void couple(const noc_patch *patch, uint32_t out, weft_cycles now)
{
    const noc_track *exit = &patch->tracks[out >> SHIFT];
    noc_patch *peer = exit->peer;
    const uint16_t lane = (uint16_t)(out + exit->offset);
    noc_packet *packet = exit->terminal ? NULL : peer->queues[lane];
    if (!packet || packet->next != packet || !may_be_train(patch->network, packet))
        return;
    const weft_cycles head = now + 1 - packet->flits + patch->tile->hop_delay;
    for (uint32_t i = 0; i + 1 < packet->flits; i++)
        if (!find_flit(noc_list_at(peer, head + i, NOC_FLIT), lane))
            return;
    if (!book(peer, lane, packet, head, now))
        return;
    peer->queues[lane] = NULL;
    for (uint32_t i = 0; i < packet->flits; i++) {
        noc_list *list = noc_list_at(peer, head + i, NOC_FLIT);
        uint16_t *flit = find_flit(list, lane);
        *flit = *--list->end;
    }
}

static inline bool is_listed(const noc_patch *patch, weft_cycles now, noc_event kind)
{
    return noc_list_at(patch, now, kind)->end != noc_list_at(patch, now, kind)->begin;
}

/* Half the cycles that follow a meeting have only credits on their way back. */
static inline bool has_flits(const noc_patch *patch, weft_cycles now)
{
    return patch->buffered || patch->sources_awake || is_listed(patch, now, NOC_FLIT) ||
           is_listed(patch, now, NOC_BID) || is_listed(patch, now, NOC_ACTIVE);
}

static __attribute__((noinline)) void run_flits(noc_patch *patch, weft_cycles now)
{
    noc_tile *tile = patch->tile;
    if (patch->sources_awake || noc_first_alarm(patch) <= now)
        launch_waiting(patch, now);
    if (!has_flits(patch, now)) {
        noc_take_credits(patch, now);
        return;
    }
    noc_clear_the_way(patch, now);
    tile->winner_count = 0;
    tile->cycle(patch, now);
    tile->strain += FLIT_STRAIN * (int32_t)tile->winner_count;
    for (const uint16_t *lane = tile->winners; lane < tile->winners + tile->winner_count; lane++)
        if (!patch->lanes[*lane].remaining)
            couple(patch, patch->lanes[*lane].out, now);
}

NOC_INLINE void run_trains(noc_patch *patch, weft_cycles now)
{
    noc_packet *packet = patch->wheel[now % NOC_WHEEL];
    patch->wheel[now % NOC_WHEEL] = NULL;
    patch->tails_due &= ~(1U << now % NOC_WHEEL);
    for (noc_packet *next; packet; packet = next) {
        next = packet->next;
        __builtin_prefetch(next);
        patch->tile->strain -= TRAIN_RELIEF;
        pass(patch, packet, now);
    }
}

static void rest(noc_tile *tile)
{
    noc_unfold_trains(tile);
    for (uint32_t i = 0; i < tile->patch_count; i++)
        noc_settle_sinks(&tile->patches[i], tile->done);
    tile->strain = 0;
    tile->trains_from = tile->done + REST_CYCLES;
}

/* What a train is as flits depends on the time. So while any is out the tile stays in step with the run, and knows the
 * time when it is counted or split. */
NOC_INLINE weft_cycles run_patches(noc_tile *tile, uint32_t count, weft_cycles now, weft_cycles stop)
{
    noc_patch *const first = tile->patches, *const end = first + count;
    for (;; now++) {
        weft_cycles flits_at = NOC_NEVER;
        uint32_t due = 0;
        for (const noc_patch *patch = first; patch < end; patch++) {
            flits_at = weft_min(flits_at, noc_next_work(patch, now));
            due |= patch->tails_due;
        }
        const uint32_t ahead = noc_rotate(due, -(uint32_t)now);
        now = due ? weft_min(flits_at, now + (uint32_t)__builtin_ctz(ahead)) : flits_at;
        if (now >= stop) {
            tile->done = due ? stop : tile->done;
            return due ? stop : now;
        }
        for (noc_patch *patch = first; flits_at == now && patch < end; patch++)
            if (noc_next_work(patch, now) == now)
                run_flits(patch, now);
        for (noc_patch *patch = first; patch < end; patch++)
            run_trains(patch, now);
        tile->done = now + 1;
        tile->strain = tile->strain > CYCLE_RELIEF ? tile->strain - CYCLE_RELIEF : 0;
        if (tile->strain > STRAIN_LIMIT) {
            rest(tile);
            return tile->done;
        }
    }
}

weft_cycles noc_express_run(noc_tile *tile, weft_cycles now, weft_cycles stop)
{
    return tile->patch_count == 1 ? run_patches(tile, 1, now, stop) : run_patches(tile, tile->patch_count, now, stop);
}
