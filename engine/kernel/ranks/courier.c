#include "engine/kernel/ranks/courier.h"
#include "engine/kernel/exchange/exchange.h"

#include <sched.h>

/* A message is a series of notes, each followed by `size` bytes. */
typedef enum note_kind {
    NOTE_PACKETS, /* from worker `a` to worker `b` */
    NOTE_PROMISE, /* of worker `a`'s cohort `b` */
    NOTE_OUTPUT,
    NOTE_STOP,
    NOTE_REPORT,   /* `a` is the rank's earliest event and `b` its earliest packet; all sent before it has gone ahead */
    NOTE_FAREWELL, /* `a`: it was interrupted; followed by its error, if it failed */
} note_kind;

typedef struct note {
    uint64_t kind : 8, size : 56;
    uint64_t a, b;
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
    uint64_t reports;
} peer;

typedef struct round_reports {
    uint32_t count;
    weft_time pending, sent;
} round_reports;

struct courier {
    layout *layout;
    const ranks *ranks;
    peer *peers;
    stream incoming, promises;
    round_reports rounds[2]; /* a peer may be one round ahead */
    uint64_t closed, reported;
    stop_request told;
    uint32_t farewells;
    bool holding; /* some stand-in's ring was full */
};

static const round_reports NO_REPORTS = {0, WEFT_NEVER, WEFT_NEVER};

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
        }
    if (self->route_count)
        qsort(self->routes, self->route_count, sizeof *self->routes, compare_routes);
    return true;
}

courier *courier_create(layout *workers)
{
    const ranks *all = &workers->kernel->ranks;
    courier *self = allocate_apart(1, sizeof *self);
    if (!self)
        return NULL;
    *self = (courier){.layout = workers, .ranks = all, .rounds = {NO_REPORTS, NO_REPORTS}, .told.time = WEFT_NEVER};
    self->peers = calloc(all->count, sizeof *self->peers);
    bool built = self->peers != NULL;
    for (uint32_t rank = 0; built && rank < all->count; rank++)
        built = rank == all->index || find_routes(workers, rank, &self->peers[rank]);
    if (built)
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
    free(self->incoming.bytes);
    free(self->promises.bytes);
    free(self);
}

static void add_note(const courier *self, stream *into, note_kind kind, uint64_t a, uint64_t b, const void *data,
                     size_t size)
{
    note *added = stream_extend(into, sizeof *added + whole_words(size));
    if (!added) {
        kernel_out_of_memory(self->layout->kernel);
        return;
    }
    *added = (note){kind, size & 0xffffffffffffff, a, b};
    if (size)
        memcpy(added + 1, data, size);
}

static void add_stream(const courier *self, stream *into, note_kind kind, uint64_t a, uint64_t b, stream *data)
{
    if (stream_size(data) == 0)
        return;
    add_note(self, into, kind, a, b, data->bytes + data->start, stream_size(data));
    stream_consume(data, stream_size(data));
}

static void tell_all(const courier *self, note_kind kind, uint64_t a, uint64_t b, const void *data, size_t size)
{
    for (uint32_t rank = 0; rank < self->ranks->count; rank++)
        if (rank != self->ranks->index)
            add_note(self, &self->peers[rank].message, kind, a, b, data, size);
}

/* As between workers, a sender's promises are read before its rings and follow their packets. */
static void pack(courier *self, peer *to)
{
    for (const route *next = to->routes; next < to->routes + to->route_count; next++) {
        inlet *in = next->inlet;
        const bool first_of_sender = next == to->routes || next[-1].inlet->peer != in->peer;
        for (uint32_t i = 0; first_of_sender && i < in->promise_count; i++) {
            const weft_time promise = atomic_load_explicit(&in->board[i], memory_order_acquire);
            if (promise != in->promises[i])
                add_note(self, &self->promises, NOTE_PROMISE, in->peer, i, &promise, sizeof promise);
            in->promises[i] = promise;
        }
        if (!ring_read(in->ring, &in->partial))
            kernel_out_of_memory(self->layout->kernel);
        add_stream(self, &to->message, NOTE_PACKETS, in->peer, next->to, &in->partial);
    }
    if (!stream_take(&to->message, &self->promises))
        kernel_out_of_memory(self->layout->kernel);
}

static void pack_all(courier *self)
{
    for (uint32_t rank = 0; rank < self->ranks->count; rank++)
        pack(self, &self->peers[rank]);
}

/* While a message is under way the next one grows, and newer promises replace older ones. Says whether
 * all has gone. */
static bool dispatch(courier *self, bool packing)
{
    bool gone = true;
    for (uint32_t rank = 0; rank < self->ranks->count; rank++) {
        peer *to = &self->peers[rank];
        const bool idle = ranks_can_send(self->ranks, rank);
        if (idle && packing)
            pack(self, to);
        gone = gone && idle && stream_size(&to->message) == 0;
        if (idle && stream_size(&to->message))
            ranks_send(self->ranks, rank, &to->message);
    }
    return gone;
}

static void count_report(round_reports *self, weft_time pending, weft_time sent)
{
    *self = (round_reports){self->count + 1, weft_min(self->pending, pending), weft_min(self->sent, sent)};
}

static void report(courier *self, weft_time pending, weft_time sent)
{
    kernel *owner = self->layout->kernel;
    pack_all(self);
    if (self->ranks->index != 0)
        add_stream(self, &self->peers[0].message, NOTE_OUTPUT, 0, 0, &self->layout->horizon->output->waiting);
    pthread_mutex_lock(&owner->lock);
    if (owner->stop.time != self->told.time || owner->stop.process != self->told.process) {
        self->told = owner->stop;
        tell_all(self, NOTE_STOP, 0, 0, &self->told, sizeof self->told);
    }
    pthread_mutex_unlock(&owner->lock);
    tell_all(self, NOTE_REPORT, pending, sent, NULL, 0);
    count_report(&self->rounds[self->reported++ % 2], pending, sent);
}

static void read_note(courier *self, peer *from, const note *next)
{
    kernel *owner = self->layout->kernel;
    stream data = {.bytes = (char *)(next + 1), .end = next->size};
    switch ((note_kind)next->kind) {
    case NOTE_PACKETS:
        self->layout->workers[next->a].posted = true;
        if (!stream_take(&find_outlet(&self->layout->workers[next->a], (uint32_t)next->b)->unsent, &data))
            kernel_out_of_memory(owner);
        break;
    case NOTE_PROMISE:
        memcpy(&self->layout->workers[next->a].cohorts[next->b].promise, data.bytes, sizeof(weft_time));
        break;
    case NOTE_OUTPUT:
        output_collect(self->layout->horizon->output, &data);
        break;
    case NOTE_STOP:
        kernel_stop(owner, (const stop_request *)data.bytes);
        break;
    case NOTE_REPORT:
        count_report(&self->rounds[from->reports++ % 2], next->a, next->b);
        break;
    case NOTE_FAREWELL:
        self->farewells++;
        if (next->a)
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
        self->holding |= workers->workers[i].posted;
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
            read_note(self, &self->peers[rank], next);
        }
        publish_for(self, rank);
    }
}

void courier_serve(courier *self)
{
    horizon *shared = self->layout->horizon;
    weft_time pending, sent;
    if (horizon_take_reports(shared, &pending, &sent))
        report(self, pending, sent);
    dispatch(self, true);
    receive(self);

    round_reports *round = &self->rounds[self->closed % 2];
    if (round->count == self->ranks->count && !self->holding) {
        const round_reports all = *round;
        *round = NO_REPORTS;
        self->closed++;
        horizon_close(shared, all.pending, all.sent);
    } else if (round->count && self->reported == self->closed) {
        horizon_open(shared); /* another rank has */
    }
}

void courier_finish(courier *self)
{
    kernel *owner = self->layout->kernel;
    do
        pack_all(self);
    while (exchange_shuttle(self->layout));
    pack_all(self);
    tell_all(self, NOTE_FAREWELL, atomic_load(&owner->interrupted), 0, owner->error, strlen(owner->error));
    while (!dispatch(self, false) || self->farewells + 1 < self->ranks->count) {
        receive(self);
        sched_yield();
    }
}
