/* A source commits itself to a packet as soon as a queue is free for one: a reply if one is due, or else the oldest of
 * its message, its task and its synthetic packet. Like the tuned source, it acts when its flit reaches the router. */
#include "components/noc/general/source.h"

#include "components/noc/routing/steering.h"
#include "components/noc/statistics/delivery.h"

enum { SUBNET_DRAW = 1000 }; /* which no routing uses */

bool noc_start_general_source(noc_source *source, uint32_t node)
{
    const noc_network *network = source->router->network;
    source->general = weft_alloc(network->instance, 1, sizeof *source->general);
    if (!source->general)
        return false;
    traffic_open_agenda(&network->plan, &source->general->agenda, node);
    return true;
}

/* Each source has one alarm at most. */
void noc_wake_source(noc_patch *patch, uint32_t number, weft_cycles cycle)
{
    noc_general_source *self = patch->sources[number]->general;
    if (cycle >= self->alarm)
        return;
    const uint64_t old = self->alarm << NOC_ALARM_SHIFT | number;
    uint32_t at = self->alarm == NOC_NEVER ? patch->alarm_count++ : 0;
    while (self->alarm != NOC_NEVER && patch->alarms[at] != old)
        at++;
    self->alarm = cycle;
    noc_raise_alarm(patch, at, cycle << NOC_ALARM_SHIFT | number);
}

static bool may_request(const noc_network *network, const noc_source *source)
{
    const uint64_t limit = network->plan.outstanding;
    return !source->router->ceased && (!limit || source->general->open < limit);
}

/* A source at its limit creates nothing, so what it would have is dropped. */
static void end_request(const noc_network *network, noc_source *source, weft_cycles time)
{
    if (source->general->open-- != network->plan.outstanding)
        return;
    for (noc_queue *queue = source->queues; queue < source->queues + network->queue_count; queue++)
        while (queue->traffic.next.created < time && !queue->traffic.next.eager)
            traffic_draw(&network->plan, &queue->traffic, time);
}

static void read_notices(noc_patch *patch, noc_source *source, weft_cycles time)
{
    const noc_network *network = patch->network;
    noc_general_source *self = source->general;
    while (self->notices && self->notices->next->created < time) {
        noc_packet *notice = noc_dequeue(&self->notices);
        if (notice->flits) {
            noc_enqueue(&self->replies[network->queue_count > 1 ? notice->class : 0], notice);
        } else {
            end_request(network, source, notice->created + 1);
            noc_free_packet(patch->tile, notice);
        }
    }
}

static noc_packet *launch(const noc_patch *patch, noc_source *source, noc_packet *packet)
{
    const noc_network *network = patch->network;
    packet->sequence = packet->flags & NOC_TASK ? packet->tag : source->sequence++;
    noc_plan_route(network, packet);
    source->router->balance += noc_in_window(network, packet->created);
    noc_count_departure(network, patch->tile->tally, packet);
    if (network->plan.batch && ++source->general->made == network->plan.batch)
        for (uint32_t i = 0; i < network->queue_count; i++)
            source->queues[i].traffic.next = (traffic_packet){.created = TRAFFIC_NEVER};
    return packet;
}

static noc_packet *make_packet(noc_patch *patch, const traffic_packet *drawn, uint32_t node)
{
    noc_packet *packet = noc_new_packet(patch->tile);
    if (!packet)
        return NULL;
    *packet = (noc_packet){.flits = drawn->flits,
                           .class = drawn->class,
                           .source = node,
                           .destination = drawn->destination,
                           .tag = drawn->kind,
                           .created = drawn->created};
    const traffic_kind *kind = traffic_kind_of(&patch->network->plan, drawn->kind);
    if (kind)
        noc_confine(packet, kind->first_vc, kind->vcs);
    return packet;
}

/* `time` is the source's own. */
static noc_packet *next_packet(noc_patch *patch, noc_source *source, uint32_t index, weft_cycles time)
{
    const noc_network *network = patch->network;
    noc_general_source *self = source->general;
    noc_queue *queue = &source->queues[index];
    if (self->replies[index])
        return launch(patch, source, noc_dequeue(&self->replies[index]));
    const weft_cycles drawn = may_request(network, source) ? queue->traffic.next.created : TRAFFIC_NEVER;
    const traffic_task *task = traffic_first_task(&network->plan, &self->agenda);
    if (task && network->queue_count > 1 && task->packet.class != index)
        task = NULL;
    const weft_cycles first = task ? weft_min(task->packet.created, drawn) : drawn;
    if (queue->messages && queue->messages->next->created <= first)
        return noc_dequeue(&queue->messages);
    if (first > time || first >= TRAFFIC_NEVER)
        return NULL;
    noc_packet *packet = make_packet(patch, first == drawn ? &queue->traffic.next : &task->packet, queue->traffic.node);
    if (!packet)
        return NULL;
    if (first == drawn) {
        self->open++;
        traffic_draw(&network->plan, &queue->traffic, time);
    } else {
        packet->flags = NOC_TASK;
        packet->tag = traffic_take_task(&network->plan, &self->agenda);
    }
    return launch(patch, source, packet);
}

static uint8_t draw_subnet(const noc_network *network, const noc_packet *packet)
{
    const traffic_kind *kind =
        packet->flags & (NOC_MESSAGE | NOC_TASK) ? NULL : traffic_kind_of(&network->plan, packet->tag);
    const bool reply = packet->flags & NOC_REPLY;
    const uint64_t count = !kind ? 0 : reply ? kind->reply_subnets : kind->subnets;
    if (!count && network->options.subnet_choice == NOC_SUBNET_OF_CLASS)
        return (uint8_t)(packet->class % network->subnets);
    const uint64_t first = !count ? 0 : reply ? kind->reply_first_subnet : kind->first_subnet;
    return (uint8_t)(first + noc_draw_for(packet, SUBNET_DRAW, (uint32_t)(count ? count : network->subnets)));
}

static void commit(noc_patch *patch, noc_source *source, uint32_t index, weft_cycles time)
{
    noc_general_source *self = source->general;
    const noc_packet *packet = self->next[index] = next_packet(patch, source, index, time);
    if (!packet)
        return;
    self->created[index] = packet->created;
    if (patch->network->subnets > 1)
        self->subnets[index] = draw_subnet(patch->network, packet);
}

void noc_commit_source(noc_patch *patch, noc_source *source, weft_cycles time)
{
    read_notices(patch, source, time);
    for (uint32_t index = 0; index < patch->network->queue_count; index++)
        if (!source->queues[index].left && !source->general->next[index])
            commit(patch, source, index, time);
}

/* A packet still to come counts even if it may not be sent, so that the alarms are the same whenever a tile is
 * redrawn. */
weft_cycles noc_next_source_work(const noc_network *network, const noc_source *source, weft_cycles now)
{
    const noc_general_source *self = source->general;
    const traffic_task *task = traffic_first_task(&network->plan, &self->agenda);
    weft_cycles first = task ? task->packet.created : TRAFFIC_NEVER;
    if (self->notices)
        first = weft_min(first, self->notices->next->created + 1);
    for (uint32_t i = 0; i < network->queue_count; i++) {
        const noc_queue *queue = &source->queues[i];
        if (queue->left || self->next[i] || self->replies[i] || queue->messages)
            return 0;
        if (may_request(network, source) || queue->traffic.next.created + noc_inject_delay(network) > now)
            first = weft_min(first, queue->traffic.next.created);
    }
    return first;
}
