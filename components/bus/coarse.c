#include "components/bus/coarse.h"

struct coarse_model {
    const coarse_rules *rules;
    uint64_t free;      /* the first tick for the next grant */
    bus_master *holder; /* keeps the bus between its grants */
    bus_master *last_granted;
    uint64_t held_since; /* the grant of a holder that waits for a deferred answer */
    uint32_t done[];     /* by rank */
};

coarse_model *coarse_create(shared_bus *bus, const coarse_rules *rules)
{
    coarse_model *self = weft_alloc(bus->instance, 1, sizeof *self + bus->master_count * sizeof *self->done);
    if (self)
        self->rules = rules;
    return self;
}

/* Serves the transaction. False if the master has to come back when the slave is ready. */
static bool open_transaction(coarse_model *self, shared_bus *bus, bus_master *master, uint64_t tick)
{
    const bus_slave *slave = master->slave;
    bus_serve(bus, master, &master->job->request, tick, 0);
    if (slave->when_slow == BUS_SPLIT && master->ready > tick + slave->max_wait) {
        const weft_cycles response = slave->wait_states + slave->max_wait + 2;
        bus->splits++;
        master->busy += response;
        self->free = tick + response;
    } else if (master->ready == BUS_NEVER) {
        self->holder = master;
        self->held_since = tick;
    } else {
        return true;
    }
    master->from = master->ready;
    return false;
}

static void grant(coarse_model *self, shared_bus *bus, bus_master *master, uint64_t tick)
{
    self->holder = master->locked ? master : NULL;
    if (!master->served && !open_transaction(self, bus, master, tick))
        return;
    const weft_request *request = &master->job->request;
    uint32_t *done = &self->done[master->rank];
    bus->preemptions += *done && self->last_granted != master;
    self->last_granted = master;

    const weft_cycles beat = master->slave->wait_states + 1;
    const coarse_piece piece = self->rules->next_piece(request, *done, (uint32_t)bus->width);
    const bool failed = bus_failed(request);
    self->free = weft_max(tick, master->ready) + (failed ? beat + self->rules->error_cycles : piece.beats * beat);
    master->busy += self->free - tick;
    *done = failed ? 0 : piece.done;
    if (*done)
        return;
    self->holder = NULL;
    bus_finish(bus, master, self->free + self->rules->grant_to_data);
    if (!self->rules->arbitrated)
        self->free = master->free;
}

/* Who gets the next grant, unless another request comes first, and at which tick. */
static bus_master *next_grant(const coarse_model *self, shared_bus *bus, uint64_t *tick)
{
    bus_master *chosen = self->holder;
    uint64_t earliest = chosen ? chosen->from : BUS_NEVER;
    for (uint32_t rank = 0; !self->holder && rank < bus->master_count; rank++) {
        bus_master *master = &bus->masters[rank];
        const uint64_t from = self->rules->arbitrated ? weft_max(master->from, self->free) : master->from;
        if (from < earliest) {
            earliest = from;
            chosen = master;
        }
    }
    *tick = weft_max(earliest, self->free);
    return chosen;
}

static void plan(const coarse_model *self, shared_bus *bus)
{
    uint64_t tick;
    next_grant(self, bus, &tick);
    bus_wake_at(bus, tick);
}

void coarse_tick(shared_bus *bus, uint64_t tick)
{
    coarse_model *self = bus->model;
    uint64_t due;
    bus_master *master = next_grant(self, bus, &due);
    if (master && due == tick)
        grant(self, bus, master, tick);
    plan(self, bus);
}

void coarse_requested(shared_bus *bus, bus_master *master, uint64_t tick, bool on_tick)
{
    (void)master;
    const coarse_model *self = bus->model;
    /* A semaphore need not wait for the other requests of this instant. */
    if (on_tick && !self->rules->arbitrated)
        coarse_tick(bus, tick);
    else
        plan(self, bus);
}

void coarse_completed(shared_bus *bus, bus_master *master, uint64_t tick)
{
    (void)tick;
    const coarse_model *self = bus->model;
    master->from = master->ready;
    if (master->slave->when_slow != BUS_SPLIT)
        master->busy += master->ready - self->held_since;
    plan(self, bus);
}
