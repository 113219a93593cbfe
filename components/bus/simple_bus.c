/* The simple bus: masters act on the rising edge, and on the falling one the bus moves a word for the winner. */
#include "components/bus/simple_bus.h"

#include <string.h>

enum { LOCKS_HELD, LOCKS_FADING };

/* A lock loses one level each time that the bus comes to rest: after a word, and in an idle cycle. */
typedef enum lock_level { UNLOCKED, LOCKED, RESERVED } lock_level;

typedef struct simple_master {
    bool begun;                /* the bus has taken up the present transaction */
    bool started;              /* and has given it a word */
    bool misaligned;           /* it came through an interface of whole words, and is not for one */
    uint32_t moved, delivered; /* bytes that have crossed the bus, and those of them that a slave has seen */
    lock_level lock;           /* as of the rest number `lock_since` */
    uint64_t lock_since;
} simple_master;

typedef struct simple_bus {
    shared_bus bus;
    uint32_t locks;
    weft_bus_server *server;
    weft_bus_arbiter *arbiter;
    simple_master *masters; /* by rank */
    weft_bus_claim *claims;
    bus_master *current, *last_moved;
    uint64_t word_since; /* the tick at which `current` won */
    uint64_t next_tick;  /* the first that has not been acted on */
    uint64_t rests;
    weft_request_buffer word;
} simple_bus;
_Static_assert(offsetof(simple_bus, bus) == 0, "a shared_bus is cast to its bus");

static lock_level lock_of(const simple_bus *self, const bus_master *master)
{
    const simple_master *state = &self->masters[master->rank];
    const uint64_t faded = self->rests - state->lock_since;
    const lock_level level = faded < state->lock ? (lock_level)(state->lock - faded) : UNLOCKED;
    return level == UNLOCKED && self->locks == LOCKS_HELD && state->begun && master->locked ? LOCKED : level;
}

static void set_lock(simple_bus *self, const bus_master *master, lock_level level)
{
    self->masters[master->rank].lock = level;
    self->masters[master->rank].lock_since = self->rests;
}

size_t simple_bus_locked_claim(const weft_bus_claim *claims, size_t count)
{
    size_t reserved = count;
    for (size_t i = 0; i < count; i++) {
        if (claims[i].status == WEFT_BUS_WAIT && claims[i].locked)
            return i;
        if (claims[i].reserved && reserved == count)
            reserved = i;
    }
    return reserved;
}

static size_t gather_claims(simple_bus *self, uint64_t tick)
{
    size_t count = 0;
    for (uint32_t rank = 0; rank < self->bus.master_count; rank++) {
        const bus_master *master = &self->bus.masters[rank];
        simple_master *state = &self->masters[rank];
        if (master->from > tick)
            continue;
        if (!state->begun && master->locked)
            set_lock(self, master, lock_of(self, master) == LOCKED ? RESERVED : LOCKED);
        state->begun = true;
        const lock_level lock = lock_of(self, master);
        self->claims[count++] = (weft_bus_claim){rank, state->started ? WEFT_BUS_WAIT : WEFT_BUS_REQUEST,
                                                 lock != UNLOCKED, lock == RESERVED};
    }
    return count;
}

static bus_master *arbitrate(simple_bus *self, uint64_t tick)
{
    const size_t count = gather_claims(self, tick);
    if (!count)
        return NULL;
    const size_t entitled = simple_bus_locked_claim(self->claims, count);
    const size_t winner =
        self->arbiter ? self->arbiter->choose(self->arbiter->state, self->claims, count) : entitled % count;
    if (winner >= count) {
        weft_fault(self->bus.process, weft_now(self->bus.process), "the arbiter of \"%s\" chose claim %zu of %zu",
                   weft_path(self->bus.instance), winner, count);
        return NULL;
    }
    bus_master *master = &self->bus.masters[self->claims[winner].master];
    if (self->claims[winner].locked && (winner != entitled || self->locks == LOCKS_HELD))
        set_lock(self, master, RESERVED);
    return master;
}

/* Bytes up to the end of the word, or of the transaction. */
static uint32_t word_bytes(const simple_bus *self, const weft_request *request, uint32_t moved)
{
    const uint64_t width = self->bus.width;
    return (uint32_t)weft_min(request->size - moved, width - ((request->address + moved) & (width - 1)));
}

/* Plain memory is read and written a word at a time. Anything else gets the whole request, at its last word. */
static bool moves_by_words(const bus_master *master)
{
    const weft_command command = master->job->request.command;
    return master->slave->plain && (command == WEFT_READ || command == WEFT_WRITE);
}

static void access_slave(simple_bus *self, bus_master *master, uint64_t tick)
{
    weft_request *request = &master->job->request;
    const simple_master *state = &self->masters[master->rank];
    const uint32_t bytes = word_bytes(self, request, state->moved);
    const bool last = state->moved + bytes == request->size;
    if (!moves_by_words(master) && !last && master->target != WEFT_NO_TARGET) {
        master->access = NULL;
        master->served = true;
        master->ready = tick;
        return;
    }
    /* The part that has not reached a slave yet. */
    const uint32_t size = master->target == WEFT_NO_TARGET ? 0 : state->moved + bytes - state->delivered;
    self->word.request = *request;
    self->word.request.address += state->delivered;
    self->word.request.size = (uint16_t)size;
    memcpy(self->word.data, master->job->data + state->delivered, size);
    bus_serve(&self->bus, master, &self->word.request, tick, 0);
}

static void end_word(simple_bus *self, bus_master *master, uint64_t tick)
{
    weft_request *request = &master->job->request;
    simple_master *state = &self->masters[master->rank];
    state->moved += word_bytes(self, request, state->moved);
    if (master->access) {
        memcpy(master->job->data + state->delivered, self->word.data, self->word.request.size);
        request->status = self->word.request.status;
        state->delivered = state->moved;
    }
    master->busy += tick + 1 - self->word_since;
    self->current = NULL;
    if (state->moved < request->size && !bus_failed(request))
        return;
    *state = (simple_master){.lock = state->lock, .lock_since = state->lock_since};
    bus_finish(&self->bus, master, tick + 1);
}

static void begin_word(simple_bus *self, bus_master *master, uint64_t tick)
{
    simple_master *state = &self->masters[master->rank];
    self->bus.preemptions += state->started && self->last_moved != master;
    self->current = self->last_moved = master;
    self->word_since = tick;
    /* A burst may run on into the next memory. */
    if (state->started && state->delivered == state->moved)
        bus_decode(&self->bus, master, master->job->request.address + state->moved);
    if (state->misaligned) {
        master->target = WEFT_NO_TARGET;
        master->slave = &self->bus.no_slave;
    }
    state->started = true;
    master->served = false;
}

static void plan(simple_bus *self)
{
    const bus_master *current = self->current;
    uint64_t tick = BUS_NEVER;
    if (current)
        tick = current->served ? current->ready : self->word_since + current->slave->wait_states;
    for (uint32_t rank = 0; !current && rank < self->bus.master_count; rank++)
        tick = weft_min(tick, self->bus.masters[rank].from);
    bus_wake_at(&self->bus, weft_max(tick, self->next_tick));
}

static void falling_edge(shared_bus *bus, uint64_t tick)
{
    simple_bus *self = (simple_bus *)bus;
    if (!self->current) {
        self->rests += tick - self->next_tick;
        bus_master *winner = arbitrate(self, tick);
        if (!winner)
            return;
        begin_word(self, winner, tick);
    }
    self->next_tick = tick + 1;
    bus_master *master = self->current;
    if (!master->served && tick == self->word_since + master->slave->wait_states)
        access_slave(self, master, tick);
    if (master->served && master->ready <= tick) {
        /* A lock that was asked for during this word fades with its end. */
        if (tick > self->word_since)
            gather_claims(self, tick);
        end_word(self, master, tick);
        self->rests++;
    }
    plan(self);
}

static void requested(shared_bus *bus, bus_master *master, uint64_t tick, bool on_tick)
{
    (void)master;
    (void)tick;
    (void)on_tick;
    plan((simple_bus *)bus);
}

static void completed(shared_bus *bus, bus_master *master, uint64_t tick)
{
    requested(bus, master, tick, false);
}

static void announce(void *state, uint32_t source, bool misaligned)
{
    simple_bus *self = state;
    self->masters[self->bus.by_source[source]->rank].misaligned = misaligned;
}

static bool has_started(const void *state, uint32_t source)
{
    const simple_bus *self = state;
    return self->masters[self->bus.by_source[source]->rank].started;
}

static bool init(void *state, weft_instance *instance)
{
    static const bus_timing timing = {
        .falling_edge = true, .requested = requested, .completed = completed, .tick = falling_edge};
    simple_bus *self = state;
    if (!bus_init(&self->bus, instance, &timing))
        return false;
    self->server = weft_bus_server_create(instance, self->bus.process, self->bus.fabric, self, announce, has_started);
    return self->server != NULL;
}

static bool wire(void *state, weft_instance *instance)
{
    simple_bus *self = state;
    if (!bus_wire(&self->bus))
        return false;
    self->masters = weft_alloc(instance, self->bus.master_count + 1, sizeof *self->masters);
    self->claims = weft_alloc(instance, self->bus.master_count + 1, sizeof *self->claims);
    return self->masters && self->claims;
}

const weft_component simple_bus_component = {
    .name = "simple-bus",
    .help = "A bus that arbitrates for each word, by locks and then by priority",
    .state_size = sizeof(simple_bus),
    .params = WEFT_PARAMS(BUS_WIDTH("4"), BUS_MASTERS, BUS_SLAVES(),
                          WEFT_PARAM(CHOICE, simple_bus, locks, "held",
                                     "a lock is held to the end of its burst, or is fading as in Accellera's example",
                                     .choices = "held|fading")),
    .ports = WEFT_PORTS(WEFT_FABRIC(shared_bus, fabric),
                        {.name = "bus_masters",
                         .protocol = &weft_bus_master_protocol,
                         .role = "simple bus",
                         .serves = true,
                         .offset = offsetof(simple_bus, server),
                         .help = "masters that use the blocking, non-blocking and direct interfaces"},
                        WEFT_PORT(weft_bus_arbiter_protocol, "simple bus", false, simple_bus, arbiter,
                                  "replaces the rule of locks and priorities", .optional = true)),
    .statistics = WEFT_STATISTICS(BUS_STATISTICS, WEFT_STATISTIC(COUNTER, shared_bus, preemptions,
                                                                 "times that a burst resumed after another's word")),
    .init = init,
    .wire = wire,
    .conclude = bus_conclude,
};
