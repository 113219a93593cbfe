#include "components/noc/timed/source.h"

#include "components/noc/general/general.h"
#include "components/noc/general/source.h"
#include "components/noc/statistics/delivery.h"

bool noc_start_sources(void *state)
{
    noc_router *router = state;
    const noc_network *network = router->network;
    noc_source **sources = weft_alloc(network->instance, network->terminals, sizeof *sources);
    if (!sources)
        return false;
    for (uint32_t terminal = 0; terminal < network->terminals; terminal++) {
        const uint32_t seat = router->number * (uint32_t)network->terminals + terminal;
        const uint32_t node = network->layout.nodes ? network->layout.nodes[seat] : seat;
        noc_source *source =
            weft_alloc(network->instance, 1, sizeof *source + network->queue_count * sizeof(noc_queue));
        if (!source)
            return false;
        source->router = router;
        sources[terminal] = source;
        for (uint32_t i = 0; i < network->queue_count; i++)
            if (!traffic_open(&network->plan, &source->queues[i].traffic, node,
                              node == network->node_count ? 0
                              : network->queue_count == 1 ? UINT32_MAX
                                                          : 1U << i))
                return false;
        if (network->general && !noc_start_general_source(source, node))
            return false;
    }
    router->sources = sources;
    weft_wake_at(router->process, 0);
    return true;
}

bool noc_sources_lag(const noc_router *router)
{
    const noc_network *network = router->network;
    for (uint32_t terminal = 0; terminal < network->terminals; terminal++)
        for (uint32_t i = 0; i < network->queue_count; i++)
            if (router->sources[terminal]->queues[i].traffic.next.created < network->window_end)
                return true;
    return false;
}

/* The hole sinks to the bottom before the last alarm rises from there, which spares a branch at each level. */
static inline uint32_t take_alarm(noc_patch *patch)
{
    uint64_t *alarms = patch->alarms;
    const uint32_t source = alarms[0] & ((1U << NOC_ALARM_SHIFT) - 1), count = --patch->alarm_count;
    const uint64_t last = alarms[count];
    uint32_t at = 0;
    for (uint32_t child = 1; child < count; at = child, child = 2 * at + 1) {
        child += alarms[child + 1] < alarms[child];
        alarms[at] = alarms[child];
    }
    for (; at && alarms[(at - 1) / 2] > last; at = (at - 1) / 2)
        alarms[at] = alarms[(at - 1) / 2];
    alarms[at] = last;
    return source;
}

void noc_ring_alarms(noc_patch *patch, weft_cycles now)
{
    while (noc_first_alarm(patch) <= now) {
        const uint32_t number = take_alarm(patch);
        noc_rouse_source(patch, number);
        if (patch->general)
            patch->sources[number]->general->alarm = NOC_NEVER;
    }
}

void noc_seat_sources(noc_patch *patch)
{
    const noc_network *network = patch->network;
    for (uint32_t number = 0; number < patch->source_count; number++) {
        noc_source *source = patch->sources[number];
        const noc_router *router = source->router;
        source->lane = (uint16_t)noc_lane_of(router, network->link_ports + number - router->first_source, 0);
        noc_rouse_source(patch, number);
        if (source->general)
            source->general->alarm = NOC_NEVER;
    }
}

/* A queue has one alarm at most: it rings before the packet is sent, and only then is the next one drawn. */
static inline void await_packet(noc_patch *patch, uint32_t number, const noc_queue *queue, weft_cycles now)
{
    const weft_cycles created = queue->traffic.next.created, seen = created + noc_inject_delay(patch->network);
    if (created < TRAFFIC_NEVER && seen > now)
        noc_set_alarm(patch, seen, number);
}

void noc_set_alarms(noc_patch *patch, weft_cycles now)
{
    for (uint32_t number = 0; number < patch->source_count && !patch->network->general; number++)
        for (uint32_t i = 0; i < patch->network->queue_count; i++)
            await_packet(patch, number, &patch->sources[number]->queues[i], now);
}

static inline bool has_synthetic(const noc_network *network, const noc_source *source, const noc_queue *queue,
                                 weft_cycles now)
{
    const weft_cycles created = queue->traffic.next.created;
    return created + noc_inject_delay(network) <= now && created < TRAFFIC_NEVER && !source->router->ceased;
}

static inline bool message_goes_first(const noc_source *source, const noc_queue *queue)
{
    return queue->messages && (queue->messages->next->created <= queue->traffic.next.created ||
                               queue->traffic.next.created >= TRAFFIC_NEVER || source->router->ceased);
}

/* The first VC with a credit, from the queue's turn on, or -1. */
static inline int find_vc(const noc_out *outs, noc_vcs vcs, uint32_t turn)
{
    const uint32_t end = vcs.first + vcs.count;
    uint32_t vc = turn >= vcs.first && turn < end ? turn : vcs.first;
    for (uint32_t tried = 0; tried < vcs.count; tried++, vc = vc + 1 == end ? vcs.first : vc + 1)
        if (outs[vc].credits)
            return (int)vc;
    return -1;
}

static inline noc_packet *make_packet(noc_patch *patch, uint32_t number, noc_source *source, noc_queue *queue,
                                      weft_cycles now)
{
    const noc_network *network = patch->network;
    const traffic_packet *next = &queue->traffic.next;
    noc_packet *packet = noc_new_packet(patch->tile);
    if (!packet)
        return NULL;
    *packet = (noc_packet){.flits = next->flits,
                           .class = next->class,
                           .source = queue->traffic.node,
                           .destination = next->destination,
                           .sequence = source->sequence++,
                           .created = next->created};
    noc_plan_route(network, packet);
    source->router->balance += noc_in_window(network, packet->created);
    noc_count_departure(network, patch->tile->tally, packet);
    traffic_draw(&network->plan, &queue->traffic, now - noc_inject_delay(network));
    await_packet(patch, number, queue, now);
    return packet;
}

static inline bool begin_packet(noc_patch *patch, uint32_t number, noc_queue *queue, uint32_t vc, weft_cycles now)
{
    noc_source *source = patch->sources[number];
    noc_packet *packet = message_goes_first(source, queue) ? noc_dequeue(&queue->messages)
                                                           : make_packet(patch, number, source, queue, now);
    if (!packet)
        return false;
    noc_leave_source(patch->network, queue, packet, vc, now);
    noc_enqueue(&patch->queues[source->lane + vc], packet);
    queue->left = packet->flits;
    return true;
}

enum { BLOCKED = -1, IDLE = -2 };

/* The VC on which the queue can send a flit now. */
static inline int offer(const noc_network *network, const noc_source *source, uint32_t class, const noc_out *outs,
                        weft_cycles now)
{
    const noc_queue *queue = &source->queues[class];
    if (queue->left)
        return outs[queue->vc].credits ? queue->vc : BLOCKED;
    if (message_goes_first(source, queue))
        return find_vc(outs, queue->messages->next->vcs[2], queue->vc_turn);
    return has_synthetic(network, source, queue, now) ? find_vc(outs, network->class_vcs[class], queue->vc_turn) : IDLE;
}

/* Among classes of one rank, the highest goes first. */
static int best_offer(const noc_network *network, noc_source *source, const noc_out *outs, weft_cycles now,
                      uint32_t *chosen)
{
    int best = IDLE;
    uint32_t best_rank = 0;
    for (uint32_t class = 0; class < network->queue_count; class ++) {
        const int vc = offer(network, source, class, outs, now);
        const uint32_t rank = network->arbiter.rank(network->arbiter.state, source->account, class, now);
        if (vc >= 0 ? best < 0 || rank >= best_rank : vc > best) {
            best = vc;
            best_rank = rank;
            *chosen = class;
        }
    }
    if (best >= 0 && network->arbiter.charge)
        source->account = network->arbiter.charge(network->arbiter.state, source->account, *chosen, now);
    return best;
}

static inline void run_source(noc_patch *patch, uint32_t number, weft_cycles now)
{
    const noc_network *network = patch->network;
    noc_source *source = patch->sources[number];
    const uint32_t first_out = patch->lane_count + (number << network->vc_shift);
    noc_out *outs = &patch->outs[first_out];
    uint32_t class = 0;
    const int vc = now < source->free_at       ? IDLE
                   : network->queue_count == 1 ? offer(network, source, 0, outs, now)
                                               : best_offer(network, source, outs, now, &class);
    noc_queue *queue = &source->queues[class];
    if (vc == BLOCKED) {
        noc_clear_bit(patch->credited, patch->lane_count + number);
        return;
    }
    if (vc == IDLE || (!queue->left && !begin_packet(patch, number, queue, (uint32_t)vc, now))) {
        noc_clear_bit(patch->eager, number);
        return;
    }
    outs[vc].credits--;
    patch->tile->tally->counts.injected_flits++;
    *noc_list_at(patch, now, NOC_FLIT)->end++ = (uint16_t)(source->lane + vc);
    source->free_at = now + network->phits;
    if (!--queue->left && queue->traffic.next.eager)
        queue->traffic.next.created = source->free_at - noc_inject_delay(network);
    if (network->phits > 1) {
        noc_clear_bit(patch->eager, number);
        noc_post(patch, source->free_at, NOC_OPEN_SOURCE, first_out);
    } else {
        /* Spares a visit that would find nothing. An alarm comes with the next packet. */
        const bool idle = (network->queue_count == 1) & !queue->left & !queue->messages &
                          (queue->traffic.next.created + noc_inject_delay(network) > now + 1);
        patch->eager[number / 8] &= (uint8_t) ~((uint32_t)idle << number % 8);
    }
}

/* A source is looked at while it is eager and credited. Any credit sets the second bit, and being blocked clears it. */
void noc_run_sources(noc_patch *patch, weft_cycles now)
{
    noc_ring_alarms(patch, now);
    const uint8_t *credited = &patch->credited[patch->lane_count / 8];
    uint64_t eager = 0, ready = 0;
    for (uint32_t first = 0; patch->tile->patch_count > 1 && first < patch->source_count; first += 64)
        for (uint64_t due = noc_word(&patch->eager[first / 8]) & noc_word(&credited[first / 8]); due; due &= due - 1) {
            const noc_source *source = patch->sources[first + (uint32_t)__builtin_ctzll(due)];
            __builtin_prefetch(source);
            __builtin_prefetch(&source->queues[0].traffic.pattern);
        }
    for (uint32_t first = 0; first < patch->source_count; first += 64) {
        for (uint64_t due = noc_word(&patch->eager[first / 8]) & noc_word(&credited[first / 8]); due; due &= due - 1)
            run_source(patch, first + (uint32_t)__builtin_ctzll(due), now);
        eager |= noc_word(&patch->eager[first / 8]);
        ready |= noc_word(&patch->eager[first / 8]) & noc_word(&credited[first / 8]);
    }
    patch->sources_awake = eager != 0;
    noc_keep_busy(patch, now + (ready != 0));
}
