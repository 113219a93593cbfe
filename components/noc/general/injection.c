/* A general source's flits: which queue sends one, and on which VC. */
#include "components/noc/general/general.h"
#include "components/noc/general/source.h"
#include "components/noc/routing/steering.h"

/* The first of the VCs that a source counts credits for, in a queue's subnet. */
static inline uint32_t first_out(const noc_patch *patch, uint32_t number, uint32_t index)
{
    return patch->lane_count + (number << patch->network->vc_shift) +
           ((uint32_t)patch->sources[number]->general->subnets[index] << patch->network->plane_shift);
}

/* The VCs that a head may take now. One that may not use the VC of the packet before it waits for its first. */
static inline noc_vcs vcs_for(const noc_network *network, const noc_packet *packet, uint32_t turn, weft_cycles now)
{
    const noc_vcs vcs = packet->vcs[2];
    if (network->options.keep_vc)
        return (noc_vcs){(uint8_t)(vcs.first + (noc_luck_of(packet) >> 8) % vcs.count), 1};
    if (network->options.source_vc == NOC_DRAWN)
        return (noc_vcs){(uint8_t)(vcs.first + noc_draw_for(packet, ~(uint32_t)now, vcs.count)), 1};
    return (noc_vcs){vcs.first, !turn || turn - 1 - vcs.first < vcs.count ? vcs.count : 1};
}

/* The VC on which a queue can send a flit now, or -1. */
static inline int offer(const noc_patch *patch, uint32_t number, uint32_t index, weft_cycles now)
{
    const noc_network *network = patch->network;
    const noc_source *source = patch->sources[number];
    const uint32_t first = first_out(patch, number, index);
    const noc_room *room = &patch->general->rooms[first >> network->plane_shift];
    const uint16_t *used = &patch->general->used[first];
    const noc_queue *queue = &source->queues[index];
    const noc_packet *packet = source->general->next[index];
    if (queue->left)
        return used[queue->vc] < room->limit ? queue->vc : -1;
    if (!packet)
        return -1;
    const uint32_t turn = source->general->vc_turns[index][source->general->subnets[index]];
    const uint64_t open = noc_vcs_mask(vcs_for(network, packet, turn, now)) & ~room->owned &
                          ~noc_vcs_with(network, used, network->options.wait_for_tail_credit ? 1 : room->limit);
    const uint64_t later = turn < 64 ? open >> turn << turn : 0;
    return open ? __builtin_ctzll(later ? later : open) : -1;
}

/* Under a policy the highest class wins a tie. Otherwise the queues take turns. */
static uint64_t rank_of(const noc_network *network, const noc_source *source, uint32_t index, weft_cycles now)
{
    const noc_options *options = &network->options;
    if (network->arbiter.rank)
        return network->arbiter.rank(network->arbiter.state, source->account, index, now) * TRAFFIC_CLASS_LIMIT + index;
    if (options->ranking != NOC_UNRANKED)
        return options->ranking == NOC_BY_CLASS ? index : now - source->general->created[index];
    return options->hold_switch && index == source->general->last_queues[source->general->subnets[index]] &&
           source->queues[index].left;
}

static inline void send_flit(noc_patch *patch, uint32_t number, uint32_t index, uint32_t vc, weft_cycles now)
{
    const noc_network *network = patch->network;
    noc_source *source = patch->sources[number];
    noc_general_source *self = source->general;
    noc_queue *queue = &source->queues[index];
    const uint32_t subnet = self->subnets[index], out = first_out(patch, number, index) + vc;
    const uint32_t lane = source->lane + (subnet << network->plane_shift) + vc;
    noc_room *room = &patch->general->rooms[out >> network->plane_shift];
    if (!queue->left) {
        noc_packet *packet = self->next[index];
        noc_leave_source(network, queue, packet, vc, now);
        if (network->looks_ahead)
            noc_look_ahead(patch, lane, packet, now);
        noc_enqueue(&patch->queues[lane], packet);
        noc_set_owners(network, room, room->owned | UINT64_C(1) << vc);
        queue->left = packet->flits;
        self->vc_turns[index][subnet] = (uint8_t)(vc + 1);
        self->next[index] = NULL;
    }
    const uint32_t used = ++patch->general->used[out];
    if (network->options.buffers != NOC_PRIVATE_BUFFERS)
        noc_share_slot(&network->options, room, used, true);
    *noc_list_at(patch, now, NOC_FLIT)->end++ = (uint16_t)lane;
    source->free_at = now + network->phits;
    self->last_queues[subnet] = (uint8_t)index;
    if (network->arbiter.charge && network->queue_count > 1)
        source->account = network->arbiter.charge(network->arbiter.state, source->account, index, now);
    if (--queue->left)
        return;
    noc_set_owners(network, room, room->owned & ~(UINT64_C(1) << vc));
    if (queue->traffic.next.eager)
        queue->traffic.next.created = source->free_at - noc_inject_delay(network);
}

/* Of the queues whose packets are for this subnet, one sends a flit. */
static void serve_subnet(noc_patch *patch, uint32_t number, uint32_t subnet, weft_cycles now)
{
    const noc_network *network = patch->network;
    const noc_source *source = patch->sources[number];
    int best_vc = -1;
    uint32_t best = 0;
    uint64_t best_rank = 0;
    for (uint32_t i = 0, index = source->general->last_queues[subnet]; i < network->queue_count; i++) {
        index = index + 1 == network->queue_count ? 0 : index + 1;
        const int vc = source->general->subnets[index] == subnet ? offer(patch, number, index, now) : -1;
        const uint64_t rank = vc >= 0 ? rank_of(network, source, index, now) : 0;
        if (vc >= 0 && (best_vc < 0 || rank > best_rank)) {
            best_vc = vc;
            best = index;
            best_rank = rank;
        }
    }
    if (best_vc >= 0)
        send_flit(patch, number, best, (uint32_t)best_vc, now);
}

static inline void run_source(noc_patch *patch, uint32_t number, weft_cycles now)
{
    const noc_network *network = patch->network;
    noc_commit_source(patch, patch->sources[number], now - noc_inject_delay(network));
    if (network->queue_count > 1) {
        for (uint32_t subnet = 0; subnet < network->subnets; subnet++)
            serve_subnet(patch, number, subnet, now);
        return;
    }
    const int vc = offer(patch, number, 0, now);
    if (vc >= 0)
        send_flit(patch, number, 0, (uint32_t)vc, now);
}

static inline void visit_source(noc_patch *patch, uint32_t number, weft_cycles now)
{
    const noc_network *network = patch->network;
    const noc_source *source = patch->sources[number];
    if (now >= weft_max(source->free_at, noc_inject_delay(network)))
        run_source(patch, number, now);
    const weft_cycles next = noc_next_source_work(network, source, now);
    if (next + noc_inject_delay(network) <= now + 1)
        return;
    noc_clear_bit(patch->eager, number);
    if (next < TRAFFIC_NEVER)
        noc_wake_source(patch, number, next + noc_inject_delay(network));
}

/* What run_source() comes to for most flits: those between a head and a tail, from a lone queue into private buffers.
 */
static inline void send_body(noc_patch *patch, uint32_t number, noc_source *source, uint16_t **arrivals)
{
    const noc_network *network = patch->network;
    noc_queue *queue = source->queues;
    const uint32_t vc = ((uint32_t)source->general->subnets[0] << network->plane_shift) + queue->vc;
    uint16_t *used = &patch->general->used[patch->lane_count + (number << network->vc_shift) + vc];
    const bool sends = *used < network->vc_buffer;
    *used += sends;
    queue->left -= sends;
    **arrivals = (uint16_t)(source->lane + vc);
    *arrivals += sends;
}

void noc_run_general_sources(noc_patch *patch, weft_cycles now)
{
    const noc_network *network = patch->network;
    const bool simple =
        network->queue_count == 1 && network->phits == 1 && network->options.buffers == NOC_PRIVATE_BUFFERS;
    noc_list *arrivals = noc_list_at(patch, now, NOC_FLIT);
    const uint16_t *const before = arrivals->end;
    uint64_t eager = 0;
    noc_ring_alarms(patch, now);
    for (uint32_t first = 0; first < patch->source_count; first += 64) {
        uint64_t bodies = 0;
        const uint64_t all = noc_word(&patch->eager[first / 8]);
        for (uint64_t rest = simple ? all : 0; rest; rest &= rest - 1)
            bodies |=
                rest & -rest & -(uint64_t)(patch->sources[first + (uint32_t)__builtin_ctzll(rest)]->queues->left > 1);
        for (uint64_t rest = bodies; rest; rest &= rest - 1) {
            const uint32_t number = first + (uint32_t)__builtin_ctzll(rest);
            send_body(patch, number, patch->sources[number], &arrivals->end);
        }
        for (uint64_t rest = all ^ bodies; rest; rest &= rest - 1)
            visit_source(patch, first + (uint32_t)__builtin_ctzll(rest), now);
        eager |= noc_word(&patch->eager[first / 8]);
    }
    patch->tile->tally->counts.injected_flits += (uint64_t)(arrivals->end - before);
    noc_keep_busy(patch, now + (eager != 0));
}
