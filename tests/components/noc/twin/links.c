/* The twin's credits, and its sources. */
#include "parts.h"

#include <weft/weft.h>

range class_vcs(const twin *self, int class)
{
    const int parts = self->is.policy == TWIN_ROUND_ROBIN ? 1 : self->is.classes;
    const int each = self->is.vcs / parts, end = self->is.vcs - each * (parts - 1);
    return parts == 1 || class == 0 ? (range){0, end} : (range){end + each * (class - 1), end + each * class};
}

bool has_credit(const twin *self, const link_end *link, int vc)
{
    const twin_options *has = &self->is.has;
    if (has->buffers == TWIN_PRIVATE)
        return link->used[vc] < self->is.vc_buffer;
    if ((has->vc_limit && link->used[vc] >= has->vc_limit) || (link->share && link->used[vc] >= link->share))
        return false;
    int spare = has->port_buffer;
    for (int other = 0; other < self->is.vcs; other++)
        spare -= link->used[other] > has->private_buffer ? link->used[other] : has->private_buffer;
    return link->used[vc] < has->private_buffer || spare > 0;
}

bool is_free(const twin *self, const link_end *link, int vc)
{
    return !link->owned[vc] && !(self->is.has.wait_for_tail_credit && link->used[vc]);
}

void set_owned(const twin *self, link_end *link, int vc, bool owned)
{
    int owners = 0;
    link->owned[vc] = owned;
    for (int other = 0; other < self->is.vcs; other++)
        owners += link->owned[other];
    if (owners && self->is.has.buffers == TWIN_DYNAMIC)
        link->share = self->is.has.port_buffer / owners;
}

int policy_rank(const twin *self, int64_t account, int class, int now)
{
    if (self->is.policy == TWIN_GUARANTEED && account > now + 32 * self->is.phits * self->is.guarantee_inverse)
        return 0;
    return self->is.policy == TWIN_ROUND_ROBIN ? 0 : class;
}

void charge(const twin *self, int64_t *account, int class, int now)
{
    if (policy_rank(self, *account, class, now))
        *account = (*account > now ? *account : now) + self->is.phits * self->is.guarantee_inverse;
}

/* A packet's draws follow from its ends and its time. */
static uint32_t luck_of(const twin_packet *packet)
{
    const uint64_t ends = weft_hash((uint64_t)packet->source << 32, (uint64_t)packet->destination);
    return (uint32_t)(weft_hash(ends, (uint64_t)packet->created + 1) >> 32);
}

static int draw_for(const twin_packet *packet, uint32_t which, int count)
{
    return (int)((weft_hash(weft_hash(which + 1, luck_of(packet)), which) >> 32) * (uint64_t)count >> 32);
}

static void fill_queue(const twin *self, queue *from, int node, int class)
{
    while (from->cursor < self->packet_count && (self->packets[from->cursor].source != node ||
                                                 (self->queues > 1 && self->packets[from->cursor].class != class)))
        from->cursor++;
    if (from->packet || from->cursor == self->packet_count || self->packets[from->cursor].created > self->now)
        return;
    from->packet = &self->packets[from->cursor++];
    from->left = from->packet->flits;
    from->subnet = draw_for(from->packet, 1000, self->is.has.subnets);
}

/* The VC on which a queue can send, or NONE. */
static int offer(const twin *self, const queue *from, const link_end *link, int arrival)
{
    if (from->left < from->packet->flits)
        return has_credit(self, link, from->vc) ? from->vc : NONE;
    range allowed = class_vcs(self, from->packet->class);
    const int count = allowed.end - allowed.first;
    if (self->is.has.keep_vc || self->is.has.random_source_vc) {
        allowed.first += self->is.has.keep_vc ? (int)((luck_of(from->packet) >> 8) % (uint32_t)count)
                                              : draw_for(from->packet, ~(uint32_t)arrival, count);
        allowed.end = allowed.first + 1;
    }
    for (int i = 0; i < self->is.vcs; i++) {
        const int vc = (from->turns[from->subnet] + i) % self->is.vcs;
        if (vc >= allowed.first && vc < allowed.end && has_credit(self, link, vc) && is_free(self, link, vc))
            return vc;
    }
    return NONE;
}

static int queue_rank(const twin *self, const source *at, int class, int arrival)
{
    const queue *from = &at->queues[class];
    if (self->is.policy != TWIN_ROUND_ROBIN)
        return policy_rank(self, at->account, class, arrival) * TWIN_CLASSES + class;
    if (self->is.has.ranking)
        return self->is.has.ranking == TWIN_BY_CLASS ? class : -from->packet->created;
    return self->is.has.hold_switch && class == at->last_queues[from->subnet] && from->left < from->packet->flits;
}

static void inject_into(twin *self, int node, int subnet)
{
    source *at = &self->sources[node];
    router *first = router_at(self, subnet, node / self->is.terminals);
    port *input = &first->ports[self->links + node % self->is.terminals];
    const int arrival = self->now + self->is.terminal_delay + self->is.phits;
    int best = NONE, vc = NONE;
    for (int i = 1; i <= self->queues; i++) {
        const int class = (at->last_queues[subnet] + i) % self->queues;
        const queue *from = &at->queues[class];
        const int offered = from->packet && from->subnet == subnet ? offer(self, from, &input->source, arrival) : NONE;
        if (offered != NONE &&
            (best == NONE || queue_rank(self, at, class, arrival) > queue_rank(self, at, best, arrival)))
            best = class, vc = offered;
    }
    if (best == NONE)
        return;
    queue *from = &at->queues[best];
    if (from->left == from->packet->flits)
        set_owned(self, &input->source, vc, true);
    from->vc = vc;
    from->turns[subnet] = vc + 1;
    at->last_queues[subnet] = best;
    at->free_at = self->now + self->is.phits;
    charge(self, &at->account, best, arrival);
    input->source.used[vc]++;
    *self->spare = (flit){.packet = from->packet, .time = arrival, .tail = --from->left == 0};
    push(&input->in[vc].flits, self->spare++);
    first->flits++;
    if (!from->left) {
        set_owned(self, &input->source, vc, false);
        from->packet = NULL;
    }
}

void inject(twin *self, int node)
{
    if (self->sources[node].free_at > self->now)
        return;
    for (int class = 0; class < self->queues; class ++)
        fill_queue(self, &self->sources[node].queues[class], node, class);
    for (int subnet = 0; subnet < self->is.has.subnets; subnet++)
        inject_into(self, node, subnet);
}
