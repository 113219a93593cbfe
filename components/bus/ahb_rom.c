/* The result-oriented model (Schirner and Doemer, ICCAD 2006): the timing of `bfm` without its cycles.
 *
 * A slot is one address phase. It begins at an edge with HREADY high, goes to the master that the arbiter
 * chose one edge earlier, and lasts as long as the data phase of the slot before. All the slots that one
 * master gets in a row follow from one division. The model settles the slots that no later request can take,
 * predicts that none will come, and sleeps until the predicted end. There it settles again, which either
 * confirms the prediction or gives a later one. */
#include "components/bus/ahb.h"

typedef struct {
    uint32_t beats;       /* still without a slot; 0 until the slave has accepted the first */
    uint64_t stale_until; /* the arbiter sees its HBUSREQ before this edge, though it has nothing to send */
    uint64_t predicted;   /* the edge at which its last data phase should begin, or 0 */
    uint32_t updates;
    bool split;          /* and waiting for a deferred answer */
    uint64_t split_over; /* the end of that SPLIT response */
} master_state;

typedef struct {
    uint64_t turn, after; /* the first slot that is not settled begins and ends at these edges */
    bus_master *opening;  /* its first data phase begins at `turn`, and `after` waits for the slave's answer */
    bus_master *lock_holder, *last_driver;
    uint64_t locked_until; /* the arbiter keeps to the holder before this edge */
    bool retrying; /* `opening` follows its own RETRY, so no lower master gets in, and there is nothing to wake for */
    bool ordered;  /* requests of one instant arrive in the order of priority */
    master_state masters[AHB_MASTER_LIMIT];
} rom;

/* How much is known: every request that the arbiter sees before `edge`, and at it those of the first `ranks`. */
typedef struct {
    uint64_t edge;
    uint32_t ranks;
    bool checking; /* woken at `edge`, after all else of that instant */
} knowledge;

static void finish(rom *self, shared_bus *bus, bus_master *master)
{
    master_state *state = &self->masters[master->rank];
    if (master->rank) {
        state->updates += state->predicted && state->predicted != self->turn;
        ((ahb_bus *)bus)->prediction_updates.values[weft_min(state->updates, AHB_UPDATE_BINS - 1)]++;
        state->predicted = state->updates = 0;
    }
    if (master->locked)
        self->locked_until = self->turn;
    bus_finish(bus, master, self->after);
}

/* ERROR, RETRY or SPLIT from the cycle `first` on. The address behind the beat is cancelled. */
static void turn_away(rom *self, bus_master *master, uint32_t beats, uint64_t first)
{
    self->after = first + 2;
    master->busy += self->after - self->turn;
    if (beats > 1)
        self->masters[master->rank].stale_until = self->turn;
}

/* The first edge at which a known request takes the bus from this master. */
static uint64_t next_rival(const shared_bus *bus, const bus_master *master)
{
    uint64_t edge = BUS_NEVER;
    for (uint32_t rank = 0; !master->locked && rank < master->rank; rank++)
        edge = weft_min(edge, bus->masters[rank].from);
    return edge;
}

/* The slots that the arbiter leaves to the master, whoever asks, once all but `left` of its beats have one. */
static uint32_t held_slots(const shared_bus *bus, const bus_master *master, uint32_t left)
{
    if (!((const ahb_bus *)bus)->whole_bursts || master->locked || !left)
        return 0;
    const weft_request *request = &master->job->request;
    return ahb_rest_of_burst(request, ahb_beats(request, (uint32_t)bus->width) - left, (uint32_t)bus->width);
}

/* Works out the slave's answer to a first beat. Returns 0, or the edge to wait for. */
static uint64_t open_transaction(rom *self, shared_bus *bus, knowledge known)
{
    bus_master *master = self->opening;
    const bus_slave *slave = master->slave;
    weft_request *request = &master->job->request;
    if (!master->served) {
        if (!slave->plain && !(known.checking && known.edge == self->turn))
            return self->turn;
        bus_serve(bus, master, request, self->turn, slave->wait_states);
    }
    const uint64_t earliest = self->turn + slave->wait_states;
    const uint64_t patience = slave->when_slow == BUS_WAIT ? BUS_NEVER - 1 : earliest + slave->max_wait;
    if (master->ready == BUS_NEVER && known.edge < patience + !known.checking)
        return self->retrying && next_rival(bus, master) == BUS_NEVER ? BUS_NEVER : patience;

    master_state *state = &self->masters[master->rank];
    const uint32_t beats = ahb_beats(request, (uint32_t)bus->width);
    const uint64_t answer = weft_max(master->ready, earliest);
    const bool wastes_a_slot = (answer > patience || bus_failed(request)) && held_slots(bus, master, beats - 1);
    self->opening = NULL;
    if (answer > patience) {
        turn_away(self, master, beats, patience);
        if (slave->when_slow == BUS_RETRY) {
            bus->retries++;
            master->from = self->after - 1;
        } else {
            bus->splits++;
            state->split = master->ready == BUS_NEVER;
            state->split_over = self->after;
            master->from = state->split ? BUS_NEVER : weft_max(master->ready, self->after) + 1;
        }
    } else if (bus_failed(request)) {
        turn_away(self, master, beats, answer);
        finish(self, bus, master);
    } else {
        self->after = answer + 1;
        master->busy += self->after - self->turn + (beats - 1) * (slave->wait_states + 1);
        state->beats = beats - 1;
        if (!state->beats)
            finish(self, bus, master);
    }
    if (wastes_a_slot)
        self->turn = self->after++;
    return 0;
}

/* How many slots in a row the master takes, if the arbiter chooses it through the edge `last`. */
static uint32_t slots_through(const rom *self, const shared_bus *bus, const bus_master *master, uint64_t last)
{
    last = weft_min(last, next_rival(bus, master) - 1);
    if (last + 1 < self->after)
        return 1;
    const uint64_t cycles = last + 1 - self->after, wait_states = master->slave->wait_states;
    return (uint32_t)weft_min(self->masters[master->rank].beats,
                              2 + (wait_states ? cycles / (wait_states + 1) : cycles));
}

static void take_slots(rom *self, shared_bus *bus, bus_master *master, uint64_t last)
{
    master_state *state = &self->masters[master->rank];
    if (!state->beats) {
        /* A lone beat is a last one. With more to come, HBUSREQ stays high anyway. */
        state->stale_until = self->turn + 1;
        self->retrying = master->served && master->slave->when_slow == BUS_RETRY && self->last_driver == master;
        self->opening = self->last_driver = master;
        self->turn = self->after;
        if (master->locked) {
            self->lock_holder = master;
            self->locked_until = BUS_NEVER;
        }
        return;
    }
    const weft_cycles beat = master->slave->wait_states + 1;
    uint32_t slots = slots_through(self, bus, master, last);
    slots += held_slots(bus, master, state->beats - slots);
    const uint64_t last_slot = slots == 1 ? self->turn : self->after + (slots - 2) * beat;
    bus->preemptions += self->last_driver != master;
    self->last_driver = master;
    self->turn = self->after + (slots - 1) * beat;
    self->after = self->turn + beat;
    state->beats -= slots;
    if (!state->beats) {
        state->stale_until = last_slot + 1;
        finish(self, bus, master);
    }
}

/* The edge at which to look again, if the master is not disturbed. */
static uint64_t predict(rom *self, const shared_bus *bus, const bus_master *master, knowledge known)
{
    master_state *state = &self->masters[master->rank];
    if (!state->beats)
        return self->after;
    const uint32_t slots = slots_through(self, bus, master, BUS_NEVER);
    const uint64_t edge = self->after + (slots - 1) * (master->slave->wait_states + 1);
    if (slots < state->beats)
        return edge;
    /* A prediction stands until its time has come; many pre-emptions then cost one correction. */
    if (state->predicted < known.edge + known.checking) {
        state->updates += state->predicted != 0;
        state->predicted = edge;
    }
    return state->predicted;
}

static bus_master *arbitrate(const rom *self, shared_bus *bus, uint64_t edge)
{
    if (edge < self->locked_until)
        return self->lock_holder;
    for (uint32_t rank = 0; rank < bus->master_count; rank++)
        if (bus->masters[rank].from <= edge || edge < self->masters[rank].stale_until)
            return &bus->masters[rank];
    return NULL;
}

/* The first edge at which the arbiter can choose a master that has something to send. */
static uint64_t next_request(const rom *self, const shared_bus *bus)
{
    if (self->locked_until == BUS_NEVER)
        return self->lock_holder->from;
    uint64_t edge = BUS_NEVER;
    for (uint32_t rank = 0; rank < bus->master_count; rank++)
        edge = weft_min(edge, bus->masters[rank].from);
    return edge;
}

/* Settles every slot that is certain, and returns the next edge at which something may show. */
static uint64_t settle(rom *self, shared_bus *bus, knowledge known)
{
    for (;;) {
        const uint64_t blocked = self->opening ? open_transaction(self, bus, known) : 0;
        if (blocked)
            return blocked;
        const uint64_t edge = self->turn - 1;
        if (self->last_driver && held_slots(bus, self->last_driver, self->masters[self->last_driver->rank].beats)) {
            take_slots(self, bus, self->last_driver, edge);
            continue;
        }
        bus_master *master = arbitrate(self, bus, edge);
        /* The last edge at which no request that is still to come can win against this choice. */
        const uint32_t rank = master ? master->rank : bus->master_count;
        const uint64_t certain = !rank || edge < self->locked_until ? BUS_NEVER : known.edge - (rank > known.ranks);
        if (master && master->from <= edge) {
            if (edge > certain)
                return predict(self, bus, master, known);
            take_slots(self, bus, master, certain);
            continue;
        }
        const uint64_t request = next_request(self, bus);
        if (request == BUS_NEVER)
            return BUS_NEVER;
        if (edge > certain)
            return weft_max(request, self->after - 1) + 2;
        const uint64_t idle_until = self->locked_until == BUS_NEVER ? request : weft_min(request, known.edge);
        self->turn = weft_max(self->after, idle_until + 1);
        self->after = self->turn + 1;
    }
}

static void check(shared_bus *bus, uint64_t edge)
{
    bus_wake_at(bus, settle(bus->model, bus, (knowledge){edge, bus->master_count, true}));
}

static void requested(shared_bus *bus, bus_master *master, uint64_t edge, bool on_edge)
{
    rom *self = bus->model;
    bus_wake_at(bus, settle(self, bus, (knowledge){edge, self->ordered && on_edge ? master->rank + 1 : 0, false}));
}

static void completed(shared_bus *bus, bus_master *master, uint64_t edge)
{
    rom *self = bus->model;
    master_state *state = &self->masters[master->rank];
    if (state->split)
        master->from = weft_max(master->ready, state->split_over) + 1;
    state->split = false;
    bus_wake_at(bus, settle(self, bus, (knowledge){edge, 0, false}));
}

static void *create(ahb_bus *ahb)
{
    rom *self = weft_alloc(ahb->bus.instance, 1, sizeof *self);
    uint64_t *bins = weft_alloc(ahb->bus.instance, AHB_UPDATE_BINS, sizeof *bins);
    if (!self || !bins)
        return NULL;
    ahb->prediction_updates = (weft_series){.count = AHB_UPDATE_BINS, .values = bins};
    *self = (rom){.turn = 1, .after = 2, .ordered = true};
    for (uint32_t rank = 0; rank < ahb->bus.master_count; rank++)
        self->ordered &= ahb->bus.masters[rank].source == rank;
    return self;
}

const ahb_model ahb_rom = {
    .timing = {.overhead = AHB_OVERHEAD, .requested = requested, .completed = completed, .tick = check},
    .create = create,
};
