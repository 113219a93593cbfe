/* The twin's wiring, and its run. */
#include "parts.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static void *zeros(int count, size_t size)
{
    void *memory = calloc((size_t)count + 1, size);
    if (!memory)
        abort();
    return memory;
}

static void join(router *from, int from_port, router *to, int to_port, int delay, int phits)
{
    port *near = &from->ports[from_port], *far = &to->ports[to_port];
    near->peer = to->number, near->peer_port = to_port;
    far->peer = from->number, far->peer_port = from_port;
    near->delay = far->delay = delay;
    near->phits = far->phits = phits > near->phits ? phits : near->phits;
}

static void wire(twin *self, router *routers)
{
    const twin_settings *is = &self->is;
    int degree[TWIN_GRAPH_ROUTERS] = {0};
    self->links = is->topology == TWIN_TREE ? 1 : 4;
    for (int at = 0; at < self->router_count; at++) {
        const int x = at % is->width, y = at / is->width;
        if (is->topology == TWIN_TREE) {
            if (at)
                join(&routers[is->parent[at]], degree[is->parent[at]]++, &routers[at], degree[at]++,
                     is->parent_delay[at], is->parent_phits[at]);
            self->links = degree[is->parent[at]] > self->links ? degree[is->parent[at]] : self->links;
            continue;
        }
        if (x + 1 < is->width || is->topology == TWIN_TORUS)
            join(&routers[at], 0, &routers[y * is->width + (x + 1) % is->width], 1, is->link_delay, 0);
        if (y + 1 < is->height || is->topology == TWIN_TORUS)
            join(&routers[at], 2, &routers[(y + 1) % is->height * is->width + x], 3, is->link_delay, 0);
    }
    self->ports = self->links + is->terminals;
    cr_assert_leq(self->ports, TWIN_PORTS);
}

static void open_allocator(allocator *self, twin_allocator is, int key, int inputs, int outputs)
{
    *self = (allocator){.is = is, .key = key, .sizes = {inputs, outputs}};
    for (int end = INPUT; is.matrix && end <= OUTPUT; end++) {
        self->queues[end] = zeros(inputs * outputs, 1);
        for (int i = 0; i < inputs * outputs; i++)
            self->queues[end][i] = (uint8_t)(self->sizes[!end] - 1 - i % self->sizes[!end]);
    }
}

/* A grid's routers are all built alike. A tree's have only the ports that they use. */
static void open_router(const twin *self, router *at)
{
    const twin_options *has = &self->is.has;
    const int key = (at->number * 8 + at->subnet) * 4;
    int used = 0;
    for (int side = 0; side < self->ports; side++)
        if (self->is.topology != TWIN_TREE || side >= self->links || at->ports[side].peer != NONE)
            at->ports[side].place = used++;
    open_allocator(&at->vcs, has->vc, key, used * self->is.vcs, used * self->is.vcs);
    for (int i = 0; i < 2; i++)
        open_allocator(&at->crossbars[i], has->crossbar, key + 1 + i, used * has->input_speedup,
                       used * has->output_speedup);
}

void refund(twin *self, link_end *link, int vc, int cycle)
{
    self->credits[self->credit_count++] = (credit){cycle, &link->used[vc]};
}

static void take_credits(twin *self)
{
    for (int i = self->credit_count; i--;)
        if (self->credits[i].due <= self->now) {
            --*self->credits[i].used;
            self->credits[i] = self->credits[--self->credit_count];
        }
}

static void send_on(twin *self, router *at, int side)
{
    const twin_settings *is = &self->is;
    port *output = &at->ports[side];
    if (!output->leaving.count || output->link_free > self->now)
        return;
    flit *item = pop(&output->leaving);
    at->flits--;
    output->link_free = self->now + output->phits;
    item->time = self->now + output->phits + (side < self->links ? output->delay : is->terminal_delay);
    if (side < self->links) {
        router *peer = router_at(self, at->subnet, output->peer);
        push(&peer->ports[output->peer_port].in[item->vc].flits, item);
        peer->flits++;
        return;
    }
    refund(self, &output->out, item->vc, item->time + 1 + is->terminal_delay + is->credit_delay);
    item->packet->arrived = item->time;
    self->delivered += item->tail;
}

static void run_cycle(twin *self)
{
    const twin_settings *is = &self->is;
    router *const end = self->routers + self->router_count * is->has.subnets;
    take_credits(self);
    for (int node = 0; node < self->router_count * is->terminals; node++)
        inject(self, node);
    for (; self->step < (self->now + 1) * is->has.tenths / 10; self->step++) {
        for (router *at = self->routers; at < end; at++)
            if (at->flits)
                take_step(self, at);
    }
    for (router *at = self->routers; at < end; at++)
        for (int side = 0; side < self->ports; side++) {
            port *output = &at->ports[side];
            send_on(self, at, side);
            if (output->owner_count && self->now % is->phits == 0)
                output->owner_turn = (output->owner_turn + 1) % output->owner_count;
        }
}

static int compare_moves(const void *left, const void *right)
{
    const twin_move *a = left, *b = right;
    return a->cycle != b->cycle     ? a->cycle - b->cycle
           : a->router != b->router ? a->router - b->router
           : a->step != b->step     ? a->step - b->step
           : a->part != b->part     ? a->part - b->part
           : a->input != b->input   ? a->input - b->input
                                    : a->input_vc - b->input_vc;
}

twin_result twin_run(const twin_settings *settings, twin_packet *packets, int count)
{
    twin self = {.is = *settings, .packets = packets, .packet_count = count};
    self.router_count = settings->width * settings->height;
    self.queues = settings->policy != TWIN_ROUND_ROBIN || settings->has.class_queues ? settings->classes : 1;
    const int routers = self.router_count * settings->has.subnets, longest = settings->width + settings->height;
    int flits = 0;
    for (int i = 0; i < count; i++)
        flits += packets[i].flits;
    flit *const all_flits = self.spare = zeros(flits, sizeof *self.spare);
    self.routers = zeros(routers, sizeof *self.routers);
    self.sources = zeros(self.router_count * settings->terminals, sizeof *self.sources);
    self.credits = zeros(flits * (longest + 1), sizeof *self.credits);
    self.result.moves = zeros(flits * longest, sizeof(twin_move));
    for (int i = 0; i < routers; i++) {
        self.routers[i].number = i % self.router_count;
        self.routers[i].subnet = i / self.router_count;
        for (port *at = self.routers[i].ports; at < self.routers[i].ports + TWIN_PORTS; at++)
            at->peer = at->credit_step = NONE, at->phits = settings->phits;
    }
    for (int subnet = 0; subnet < settings->has.subnets; subnet++)
        wire(&self, router_at(&self, subnet, 0));
    for (int i = 0; i < routers; i++)
        open_router(&self, &self.routers[i]);
    for (; self.delivered < count && self.now < 1000000; self.now++)
        run_cycle(&self);
    for (router *at = self.routers; at < self.routers + routers; at++)
        for (int end = INPUT; end <= OUTPUT; end++)
            free(at->vcs.queues[end]), free(at->crossbars[0].queues[end]), free(at->crossbars[1].queues[end]);
    free(all_flits), free(self.routers), free(self.sources), free(self.credits);
    cr_assert_eq(self.delivered, count, "the twin deadlocked");
    qsort(self.result.moves, self.result.move_count, sizeof(twin_move), compare_moves);
    return self.result;
}
