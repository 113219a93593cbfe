#include "engine/kernel/ranks/courier.h"
#include "engine/kernel/exchange/exchange.h"
#include "engine/kernel/ranks/tree.h"

#include <sched.h>

/* A message is a series of notes, each followed by `size` bytes. */
typedef enum note_kind {
    NOTE_PACKETS, /* from worker `a` to worker `b` */
    NOTE_PROMISE, /* of worker `a`'s cohort `b` */
    NOTE_OUTPUT,
    NOTE_STOP,
    NOTE_ROUND,
    NOTE_FAREWELL, /* `value`: it was interrupted; followed by its error, if it failed */
} note_kind;

typedef struct note {
    uint64_t kind : 8, size : 56;
    uint32_t a, b;
    uint64_t value; /* the promise, or the packets' epoch */
} note;

/* A ring from a worker of this rank to one of the peer's. */
typedef struct route {
    inlet *inlet;
    uint32_t to;
} route;

typedef struct peer {
    route *routes; /* by sender */
    size_t route_count, route_capacity;
    stream message;
    weft_time lookahead; /* the least of the routes' */
    weft_time told_stop;
    uint32_t told_stopper;
} peer;

struct courier {
    layout *layout;
    const ranks *ranks;
    peer *peers;
    stream incoming, promises;
    tree tree;
    uint32_t *neighbours; /* the ranks that it has routes to, or meets in the tree */
    uint32_t neighbour_count, farewells;
    weft_time shortest; /* of the peers' lookaheads */
    uint64_t round_notes;
    bool leaving; /* nothing may follow its farewell */
    bool holding; /* some stand-in's ring was full */
};

static int compare_routes(const void *left, const void *right)
{
    const route *a = left, *b = right;
    return (a->inlet->peer > b->inlet->peer) - (a->inlet->peer < b->inlet->peer);
}

static bool find_routes(const layout *workers, uint32_t rank, peer *self)
{
    for (uint32_t to = rank * workers->local_count; to < (rank + 1) * workers->local_count; to++)
        for (uint32_t i = 0; i < workers->workers[to].inlet_count; i++) {
            inlet *in = &workers->workers[to].inlets[i];
            if (!layout_is_local(workers, &workers->workers[in->peer]))
                continue;
            if (!reserve(&self->routes, &self->route_capacity, self->route_count + 1, sizeof *self->routes))
                return false;
            self->routes[self->route_count++] = (route){in, to};
            self->lookahead = weft_min(self->lookahead, in->lookahead);
        }
    if (self->route_count)
        qsort(self->routes, self->route_count, sizeof *self->routes, compare_routes);
    return true;
}

static bool meet_peers(courier *self)
{
    for (uint32_t rank = 0; rank < self->ranks->count; rank++) {
        peer *other = &self->peers[rank];
        other->lookahead = other->told_stop = WEFT_NEVER;
        if (rank != self->ranks->index && !find_routes(self->layout, rank, other))
            return false;
        self->shortest = weft_min(self->shortest, other->lookahead);
        bool meets = other->route_count > 0;
        for (uint32_t i = 0; i < self->tree.neighbour_count; i++)
            meets |= self->tree.neighbours[i] == rank;
        if (meets)
            self->neighbours[self->neighbour_count++] = rank;
    }
    return true;
}

static tree_sender send_round;

courier *courier_create(layout *workers)
{
    const ranks *all = &workers->kernel->ranks;
    courier *self = allocate_apart(1, sizeof *self);
    if (!self)
        return NULL;
    *self = (courier){.layout = workers, .ranks = all, .shortest = WEFT_NEVER};
    tree_init(&self->tree, all->index, all->count, send_round, self);
    self->peers = calloc(all->count, sizeof *self->peers);
    self->neighbours = calloc(all->count, sizeof *self->neighbours);
    if (self->peers && self->neighbours && meet_peers(self))
        return self;
    courier_destroy(self);
    return NULL;
}

void courier_destroy(courier *self)
{
    if (!self)
        return;
    for (uint32_t i = 0; self->peers && i < self->ranks->count; i++) {
        free(self->peers[i].routes);
        free(self->peers[i].message.bytes);
    }
    free(self->peers);
    free(self->neighbours);
    free(self->incoming.bytes);
    free(self->promises.bytes);
    free(self);
}

static void add_note(const courier *self, stream *into, note head, const void *data, size_t size)
{
    note *added = stream_extend(into, sizeof *added + whole_words(size));
    if (!added) {
        kernel_out_of_memory(self->layout->kernel);
        return;
    }
    *added = head;
    added->size = size & 0xffffffffffffff;
    if (size)
        memcpy(added + 1, data, size);
}

static void add_stream(const courier *self, stream *into, note head, stream *data)
{
    add_note(self, into, head, data->bytes + data->start, stream_size(data));
    stream_consume(data, stream_size(data));
}

/* As between workers, a sender's promises are read before its rings and follow their packets. A peer at the end of
 * long links hears only of steps that are long too. */
static void pack(courier *self, peer *to)
{
    const weft_time unworthy = (to->lookahead - self->shortest) / 2;
    for (const route *next = to->routes; next < to->routes + to->route_count; next++) {
        inlet *in = next->inlet;
        const bool first_of_sender = next == to->routes || next[-1].inlet->peer != in->peer;
        for (uint32_t i = 0; first_of_sender && i < in->promise_count; i++) {
            const weft_time promise = atomic_load_explicit(&in->board[i], memory_order_acquire);
            if (promise <= in->promises[i] + unworthy)
                continue;
            add_note(self, &self->promises, (note){NOTE_PROMISE, .a = in->peer, .b = i, .value = promise}, NULL, 0);
            in->promises[i] = promise;
        }
        if (!ring_read(&in->ring, &in->partial))
            kernel_out_of_memory(self->layout->kernel);
        if (stream_size(&in->partial))
            add_stream(self, &to->message,
                       (note){NOTE_PACKETS, .a = in->peer, .b = next->to, .value = tree_count_sent(&self->tree)},
                       &in->partial);
    }
    if (!stream_take(&to->message, &self->promises))
        kernel_out_of_memory(self->layout->kernel);
}

static void pack_all(courier *self)
{
    for (uint32_t i = 0; i < self->neighbour_count; i++)
        pack(self, &self->peers[self->neighbours[i]]);
}

/* While a message is under way the next one grows, and newer promises replace older ones. Says whether
 * all has gone. */
static bool dispatch(courier *self, uint32_t rank, bool packing)
{
    peer *to = &self->peers[rank];
    if (!ranks_can_send(self->ranks, rank))
        return false;
    if (packing)
        pack(self, to);
    if (stream_size(&to->message) == 0)
        return true;
    ranks_send(self->ranks, rank, &to->message);
    return false;
}

/* Output climbs the tree with the reports, and the earliest stop goes both ways. */
static void send_round(void *context, uint32_t rank, const tree_note *sent)
{
    courier *self = context;
    kernel *owner = self->layout->kernel;
    peer *to = &self->peers[rank];
    stream *records = &self->layout->horizon->output->waiting;
    if (sent->kind == TREE_REPORT && stream_size(records))
        add_stream(self, &to->message, (note){.kind = NOTE_OUTPUT}, records);
    pthread_mutex_lock(&owner->lock);
    const stop_request stop = owner->stop;
    pthread_mutex_unlock(&owner->lock);
    if (stop.time != to->told_stop || stop.process != to->told_stopper)
        add_note(self, &to->message, (note){.kind = NOTE_STOP}, &stop, sizeof stop);
    to->told_stop = stop.time;
    to->told_stopper = stop.process;
    add_note(self, &to->message, (note){.kind = NOTE_ROUND}, sent, sizeof *sent);
    self->round_notes++;
}

static void read_note(courier *self, uint32_t rank, const note *next)
{
    kernel *owner = self->layout->kernel;
    worker *sender = &self->layout->workers[next->a];
    stream data = {.bytes = (char *)(next + 1), .end = next->size};
    switch ((note_kind)next->kind) {
    case NOTE_PACKETS:
        tree_count_received(&self->tree, next->value);
        outlet_post(find_outlet(sender, next->b), sender);
        if (!stream_take(&find_outlet(sender, next->b)->unsent, &data))
            kernel_out_of_memory(owner);
        break;
    case NOTE_PROMISE:
        sender->cohorts[next->b].promise = next->value;
        break;
    case NOTE_OUTPUT:
        output_collect(self->layout->horizon->output, &data);
        break;
    case NOTE_STOP:
        kernel_stop(owner, (const stop_request *)data.bytes);
        break;
    case NOTE_ROUND:
        if (!self->leaving)
            tree_hear(&self->tree, rank, (const tree_note *)data.bytes);
        break;
    case NOTE_FAREWELL:
        self->farewells++;
        if (next->value)
            kernel_interrupt(owner);
        if (next->size)
            kernel_fail(owner, "%.*s", (int)next->size, data.bytes);
        break;
    }
}

static void publish_for(courier *self, uint32_t rank)
{
    const layout *workers = self->layout;
    for (uint32_t i = rank * workers->local_count; i < (rank + 1) * workers->local_count; i++) {
        if (exchange_publish(&workers->workers[i]))
            exchange_announce(&workers->workers[i]);
        self->holding |= workers->workers[i].posted != NULL;
    }
}

static void receive(courier *self)
{
    if (self->holding) {
        self->holding = false;
        for (uint32_t rank = 0; rank < self->ranks->count; rank++)
            if (rank != self->ranks->index)
                publish_for(self, rank);
    }
    uint32_t rank;
    for (uint32_t i = 0; i < self->ranks->count && ranks_receive(self->ranks, &self->incoming, &rank); i++) {
        while (stream_size(&self->incoming)) {
            const note *next = (const note *)(self->incoming.bytes + self->incoming.start);
            stream_consume(&self->incoming, sizeof *next + whole_words(next->size));
            read_note(self, rank, next);
        }
        publish_for(self, rank);
    }
}

void courier_serve(courier *self)
{
    horizon *shared = self->layout->horizon;
    weft_time pending, sent;
    if (horizon_take_reports(shared, &pending, &sent)) {
        pack_all(self);
        tree_report(&self->tree, pending, sent);
    }
    for (uint32_t i = 0; i < self->neighbour_count; i++)
        dispatch(self, self->neighbours[i], true);
    receive(self);

    if (!self->holding && tree_close(&self->tree, &pending, &sent)) {
        horizon_close(shared, pending, sent);
    } else if (tree_is_asked(&self->tree)) {
        tree_open(&self->tree);
        horizon_open(shared);
    }
}

uint64_t courier_finish(courier *self)
{
    kernel *owner = self->layout->kernel;
    do
        pack_all(self);
    while (exchange_shuttle(self->layout));
    pack_all(self);
    const note farewell = {NOTE_FAREWELL, .value = atomic_load(&owner->interrupted)};
    for (uint32_t rank = 0; rank < self->ranks->count; rank++)
        if (rank != self->ranks->index)
            add_note(self, &self->peers[rank].message, farewell, owner->error, strlen(owner->error));
    self->leaving = true;
    for (bool done = false; !done; sched_yield()) {
        receive(self);
        done = self->farewells + 1 == self->ranks->count;
        for (uint32_t rank = 0; rank < self->ranks->count; rank++)
            done &= dispatch(self, rank, false);
    }
    return self->round_notes;
}
