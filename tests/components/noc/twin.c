#include "twin.h"

#include <criterion/criterion.h>
#include <stdbool.h>
#include <stdlib.h>

enum { NONE = -1 };

typedef struct flit {
    twin_packet *packet;
    int valid_at;
    bool tail;
} flit;

typedef struct input_vc {
    flit flits[TWIN_DEPTH];
    int count, front_at; /* when the packet before it left */
    int port, vc, active_at, turn;
} input_vc;

/* A credit counter that remembers when each credit can be spent. */
typedef struct output_vc {
    int ready_at[TWIN_DEPTH], count, turn;
    bool owned;
} output_vc;

typedef struct link_end {
    output_vc vcs[TWIN_VCS];
    int free_at, turn;
    int64_t account;
} link_end;

typedef struct port {
    int peer, peer_port, delay;
    input_vc in[TWIN_VCS];
    int free_at, vc_turn, output_turn;
    link_end out, source;
    struct {
        twin_packet *packet;
        int left, vc, turn, cursor;
    } queues[TWIN_CLASSES];
} port;

typedef struct router {
    port ports[TWIN_PORTS];
} router;

typedef struct twin {
    twin_settings is;
    router *routers;
    twin_packet *packets;
    int router_count, links, ports, queues, packet_count, delivered, now;
    twin_result result;
} twin;

typedef struct range {
    int first, end;
} range;

static void join(twin *self, int from, int from_port, int to, int to_port, int delay)
{
    port *near = &self->routers[from].ports[from_port], *far = &self->routers[to].ports[to_port];
    near->peer = to, near->peer_port = to_port, near->delay = delay;
    far->peer = from, far->peer_port = from_port, far->delay = delay;
}

static void wire(twin *self)
{
    const twin_settings *is = &self->is;
    int degree[TWIN_GRAPH_ROUTERS] = {0};
    self->links = is->topology == TWIN_TREE ? 1 : 4;
    for (int at = 0; at < self->router_count; at++) {
        const int x = at % is->width, y = at / is->width;
        if (is->topology == TWIN_TREE) {
            if (at)
                join(self, is->parent[at], degree[is->parent[at]]++, at, degree[at]++, is->parent_delay[at]);
            self->links = degree[is->parent[at]] > self->links ? degree[is->parent[at]] : self->links;
            continue;
        }
        if (x + 1 < is->width || is->topology == TWIN_TORUS)
            join(self, at, 0, y * is->width + (x + 1) % is->width, 1, is->link_delay);
        if (y + 1 < is->height || is->topology == TWIN_TORUS)
            join(self, at, 2, (y + 1) % is->height * is->width + x, 3, is->link_delay);
    }
    self->ports = self->links + is->terminals;
    cr_assert_leq(self->ports, TWIN_PORTS);
}

static int credits(const twin *self, const output_vc *vc)
{
    int count = 0;
    for (int i = 0; i < vc->count; i++)
        count += vc->ready_at[i] <= self->now;
    return count;
}

static bool is_free(const twin *self, const output_vc *vc)
{
    return !vc->owned && (!self->is.wait_for_tail_credit || credits(self, vc) == self->is.vc_buffer);
}

static void spend(output_vc *vc)
{
    for (int i = 1; i < vc->count; i++)
        vc->ready_at[i - 1] = vc->ready_at[i];
    vc->count--;
}

static range class_vcs(const twin *self, int class)
{
    const int each = self->is.vcs / self->queues, end = self->is.vcs - each * (self->queues - 1);
    return self->queues == 1 || class == 0 ? (range){0, end} : (range){end + each * (class - 1), end + each * class};
}

static int rank(const twin *self, const link_end *link, int class, int now)
{
    if (self->is.policy == TWIN_GUARANTEED && link->account > now + 32 * self->is.phits * self->is.guarantee_inverse)
        return 0;
    return self->queues > 1 ? class : 0;
}

static void use_link(const twin *self, link_end *link, int vc, int class, int now)
{
    if (rank(self, link, class, now))
        link->account = (link->account > now ? link->account : now) + self->is.phits * self->is.guarantee_inverse;
    link->free_at = self->now + self->is.phits;
    spend(&link->vcs[vc]);
}

static void store(input_vc *vc, flit item)
{
    if (vc->count == TWIN_DEPTH)
        abort();
    vc->flits[vc->count++] = item;
}

/* The VC on which one of a source's queues can send, or NONE. */
static int source_offer(twin *self, port *at, int node, int queue)
{
    if (at->queues[queue].left)
        return credits(self, &at->source.vcs[at->queues[queue].vc]) ? at->queues[queue].vc : NONE;
    int *cursor = &at->queues[queue].cursor;
    while (*cursor < self->packet_count &&
           (self->packets[*cursor].source != node || (self->queues > 1 && self->packets[*cursor].class != queue)))
        ++*cursor;
    if (*cursor == self->packet_count || self->packets[*cursor].created > self->now)
        return NONE;
    const range allowed = class_vcs(self, queue);
    for (int i = 0; i < self->is.vcs; i++) {
        const int vc = (at->queues[queue].turn + i) % self->is.vcs;
        if (vc >= allowed.first && vc < allowed.end && credits(self, &at->source.vcs[vc]) &&
            is_free(self, &at->source.vcs[vc]))
            return vc;
    }
    return NONE;
}

static void inject(twin *self, int node)
{
    port *at = &self->routers[node / self->is.terminals].ports[self->links + node % self->is.terminals];
    const int arrival = self->now + self->is.terminal_delay + self->is.phits;
    int best = NONE, vc = NONE;
    for (int queue = 0; queue < self->queues && at->source.free_at <= self->now; queue++) {
        const int offered = source_offer(self, at, node, queue);
        if (offered != NONE &&
            (best == NONE || rank(self, &at->source, queue, arrival) >= rank(self, &at->source, best, arrival)))
            best = queue, vc = offered;
    }
    if (best == NONE)
        return;
    if (!at->queues[best].left) {
        at->queues[best].packet = &self->packets[at->queues[best].cursor++];
        at->queues[best].left = at->queues[best].packet->flits;
        at->queues[best].vc = vc;
        at->queues[best].turn = vc + 1;
    }
    use_link(self, &at->source, vc, best, arrival);
    store(&at->in[vc], (flit){at->queues[best].packet, arrival, --at->queues[best].left == 0});
}

static int direction(const twin *self, int axis, int from, int to)
{
    const int size = axis ? self->is.height : self->is.width;
    if (self->is.topology == TWIN_TORUS)
        return 2 * axis + (2 * ((to - from + size) % size) > size);
    return 2 * axis + (to < from);
}

static int port_credits(const twin *self, int at, int side, int class)
{
    int sum = 0;
    for (range vcs = class_vcs(self, class); vcs.first < vcs.end; vcs.first++)
        sum += credits(self, &self->routers[at].ports[side].out.vcs[vcs.first]);
    return sum;
}

static int tree_port(const twin *self, int at, int goal)
{
    while (goal > at && self->is.parent[goal] != at)
        goal = self->is.parent[goal];
    int side = 0;
    while (self->routers[at].ports[side].peer != (goal > at ? goal : self->is.parent[at]))
        side++;
    return side;
}

static int route(const twin *self, int at, const twin_packet *packet)
{
    const int width = self->is.width, goal = packet->destination / self->is.terminals;
    if (goal == at)
        return self->links + packet->destination % self->is.terminals;
    if (self->is.topology == TWIN_TREE)
        return tree_port(self, at, goal);
    const int x = at % width, y = at / width, goal_x = goal % width, goal_y = goal / width;
    const int across = direction(self, 0, x, goal_x), down = direction(self, 1, y, goal_y);
    if (x == goal_x || y == goal_y)
        return x == goal_x ? down : across;
    if (self->is.routing != TWIN_ODD_EVEN)
        return self->is.routing == TWIN_YX ? down : across;
    /* No turn from east in an even column, and none to west in an odd one. */
    const bool came_from_west = goal_x > x && x != packet->source / self->is.terminals % width;
    if ((came_from_west && x % 2 == 0) || (goal_x < x && x % 2 == 1))
        return across;
    if (goal_x == x + 1 && goal_x % 2 == 0)
        return down;
    return port_credits(self, at, down, packet->class) > port_credits(self, at, across, packet->class) ? down : across;
}

static range permitted(const twin *self, const twin_packet *packet, int side)
{
    const range all = class_vcs(self, packet->class);
    if (self->is.topology != TWIN_TORUS || side >= self->links)
        return all;
    const int width = self->is.width, from = packet->source / self->is.terminals,
              to = packet->destination / self->is.terminals;
    const int middle = all.first + (all.end - all.first) / 2;
    return (side < 2 ? from % width > to % width : from / width > to / width) ? (range){middle, all.end}
                                                                              : (range){all.first, middle};
}

/* The output VC, as port * vcs + vc, that an input VC bids for, or NONE. */
static int choose_vc(twin *self, int at, input_vc *in)
{
    const int vcs = self->is.vcs, total = self->ports * vcs;
    if (!in->count || in->vc != NONE || self->now < in->flits[0].valid_at + self->is.routing_delay ||
        self->now < in->front_at + self->is.routing_delay)
        return NONE;
    if (in->port == NONE)
        in->port = route(self, at, in->flits[0].packet);
    const range allowed = permitted(self, in->flits[0].packet, in->port);
    for (int i = 0; i < total; i++) {
        const int index = (in->turn + i) % total, vc = index % vcs;
        if (index / vcs == in->port && vc >= allowed.first && vc < allowed.end &&
            is_free(self, &self->routers[at].ports[in->port].out.vcs[vc]))
            return index;
    }
    return NONE;
}

static void allocate_vcs(twin *self, int at)
{
    port *ports = self->routers[at].ports;
    const int vcs = self->is.vcs, total = self->ports * vcs;
    int choice[TWIN_PORTS * TWIN_VCS];
    bool chosen[TWIN_PORTS * TWIN_VCS] = {false};
    for (int i = 0; i < total; i++)
        if ((choice[i] = choose_vc(self, at, &ports[i / vcs].in[i % vcs])) != NONE)
            chosen[choice[i]] = true;
    for (int index = 0; index < total; index++) {
        if (!chosen[index])
            continue;
        output_vc *out = &ports[index / vcs].out.vcs[index % vcs];
        int winner = out->turn % total;
        while (choice[winner] != index)
            winner = (winner + 1) % total;
        input_vc *in = &ports[winner / vcs].in[winner % vcs];
        in->vc = index % vcs;
        in->active_at = self->now + self->is.vc_delay;
        in->turn = index + 1;
        out->turn = winner + 1;
        out->owned = true;
    }
}

static int rank_of(const twin *self, const port *ports, const input_vc *in)
{
    return rank(self, &ports[in->port].out, in->flits[0].packet->class, self->now);
}

/* The VC with which an input bids for the switch, or NONE. */
static int choose_flit(const twin *self, const port *ports, const port *input)
{
    int best = NONE;
    for (int i = 0; i < self->ports && input->free_at <= self->now; i++) {
        const int side = (input->output_turn + i) % self->ports;
        for (int j = 0; j < self->is.vcs && ports[side].out.free_at <= self->now; j++) {
            const int vc = (input->vc_turn + j) % self->is.vcs;
            const input_vc *in = &input->in[vc];
            if (in->port == side && in->vc != NONE && in->count && in->active_at <= self->now &&
                in->flits[0].valid_at <= self->now && credits(self, &ports[side].out.vcs[in->vc]) &&
                (best == NONE || rank_of(self, ports, in) > rank_of(self, ports, &input->in[best])))
                best = vc;
        }
    }
    return best;
}

static void refund(output_vc *vc, int cycle)
{
    vc->ready_at[vc->count++] = cycle;
}

static void move(twin *self, int at, int side, int vc)
{
    const twin_settings *is = &self->is;
    port *input = &self->routers[at].ports[side];
    input_vc *in = &input->in[vc];
    port *output = &self->routers[at].ports[in->port];
    flit item = in->flits[0];
    for (int i = 1; i < in->count; i++)
        in->flits[i - 1] = in->flits[i];
    in->count--;
    self->result.waited += (uint64_t)(self->now - item.valid_at);
    self->result.moves[self->result.move_count++] = (twin_move){self->now, at, side, vc, in->port, in->vc, item.tail};
    input->vc_turn = vc + 1;
    input->output_turn = in->port + 1;
    input->free_at = self->now + is->phits;
    output->out.turn = side + 1;
    use_link(self, &output->out, in->vc, item.packet->class, self->now);

    if (side < self->links)
        refund(&self->routers[input->peer].ports[input->peer_port].out.vcs[vc],
               self->now + is->switch_delay + input->delay + is->credit_delay);
    else
        refund(&input->source.vcs[vc], self->now + is->switch_delay + is->terminal_delay);
    item.valid_at = self->now + is->switch_delay + is->crossbar_delay + is->phits - 1 +
                    (in->port < self->links ? output->delay : is->terminal_delay);
    if (in->port < self->links) {
        store(&self->routers[output->peer].ports[output->peer_port].in[in->vc], item);
    } else {
        refund(&output->out.vcs[in->vc], item.valid_at + 1 + is->terminal_delay + is->credit_delay);
        item.packet->arrived = item.valid_at;
        self->delivered += item.tail;
    }
    if (item.tail) {
        output->out.vcs[in->vc].owned = false;
        in->port = in->vc = NONE;
        in->front_at = self->now + 1;
    }
}

static void allocate_switch(twin *self, int at)
{
    const port *ports = self->routers[at].ports;
    int choice[TWIN_PORTS];
    bool granted[TWIN_PORTS] = {false};
    for (int side = 0; side < self->ports; side++)
        choice[side] = choose_flit(self, ports, &ports[side]);
    for (int output = 0; output < self->ports; output++) {
        int best = NONE;
        for (int i = 0; i < self->ports; i++) {
            const int side = (ports[output].out.turn + i) % self->ports;
            if (choice[side] != NONE && ports[side].in[choice[side]].port == output &&
                (best == NONE || rank_of(self, ports, &ports[side].in[choice[side]]) >
                                     rank_of(self, ports, &ports[best].in[choice[best]])))
                best = side;
        }
        if (best != NONE)
            granted[best] = true;
    }
    for (int side = 0; side < self->ports; side++)
        if (granted[side])
            move(self, at, side, choice[side]);
}

static bool holds_flits(const twin *self, int at)
{
    for (int side = 0; side < self->ports; side++)
        for (int vc = 0; vc < self->is.vcs; vc++)
            if (self->routers[at].ports[side].in[vc].count)
                return true;
    return false;
}

twin_result twin_run(const twin_settings *settings, twin_packet *packets, int count)
{
    twin self = {.is = *settings, .packets = packets, .packet_count = count};
    self.router_count = settings->width * settings->height;
    self.queues = settings->policy == TWIN_ROUND_ROBIN ? 1 : settings->classes;
    size_t flits = 1;
    for (int i = 0; i < count; i++)
        flits += (size_t)packets[i].flits;
    self.routers = calloc((size_t)self.router_count, sizeof *self.routers);
    self.result.moves = calloc(flits * (size_t)(settings->width + settings->height), sizeof(twin_move));
    if (!self.routers || !self.result.moves)
        abort();
    for (int i = 0; i < self.router_count * TWIN_PORTS * TWIN_VCS; i++) {
        port *at = &self.routers[i / TWIN_VCS / TWIN_PORTS].ports[i / TWIN_VCS % TWIN_PORTS];
        at->peer = at->in[i % TWIN_VCS].port = at->in[i % TWIN_VCS].vc = NONE;
        at->out.vcs[i % TWIN_VCS].count = at->source.vcs[i % TWIN_VCS].count = settings->vc_buffer;
    }
    wire(&self);
    for (; self.delivered < count && self.now < 1000000; self.now++) {
        for (int node = 0; node < self.router_count * settings->terminals; node++)
            inject(&self, node);
        for (int at = 0; at < self.router_count; at++) {
            if (!holds_flits(&self, at))
                continue;
            allocate_vcs(&self, at);
            allocate_switch(&self, at);
        }
    }
    free(self.routers);
    cr_assert_eq(self.delivered, count, "the twin deadlocked");
    return self.result;
}
