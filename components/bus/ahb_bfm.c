/* The bus-functional model: at each rising edge, the masters, the arbiter and the slave sample the signals
 * of the last cycle and drive those of the next. It is the reference for the other three models. */
#include "components/bus/ahb.h"

typedef enum { IDLE, BUSY, NONSEQ, SEQ } transfer_type;
typedef enum { OKAY, ERROR, RETRY, SPLIT } response_type;
enum {
    HBUSREQ,
    HGRANT,
    HMASTER,
    HMASTLOCK,
    HADDR,
    HWRITE,
    HSIZE,
    HWDATA,
    HRDATA,
    HREADY,
    HTRANS,
    HBURST,
    HRESP,
    SIGNALS
};

typedef struct {
    uint32_t done;   /* bytes whose address has been driven */
    ahb_burst burst; /* `beats` counts those still to come */
    bool masked;     /* by a SPLIT */
    uint64_t split_over;
} master_state;

typedef struct {
    bus_master *master; /* NULL for IDLE */
    transfer_type type;
    ahb_burst_kind burst;
    uint64_t address;
    uint32_t bytes;
    bool write, first, last;
} beat;

typedef struct {
    master_state masters[AHB_MASTER_LIMIT];
    bus_master *granted, *owner, *lock_holder, *last_driver;
    beat address, data;
    uint64_t data_since, next_edge;
    bool stalled; /* HREADY is low */
    response_type response;
    uint64_t write_data, read_data; /* the lowest eight byte lanes; kept only when `traced` */
    bool traced;
    weft_probe *probes[SIGNALS];
    uint64_t shown[SIGNALS];
} bfm;

static uint32_t line_of(const bus_master *master)
{
    return master ? 1U << master->rank : 0;
}

/* HBUSREQ of the last cycle, less the masters that wait for HSPLIT. A master lets go with its last address. */
static uint32_t sample_requests(bfm *self, const shared_bus *bus, uint64_t edge)
{
    uint32_t requests = 0;
    for (uint32_t rank = 0; rank < bus->master_count; rank++) {
        const bus_master *master = &bus->masters[rank];
        master_state *state = &self->masters[rank];
        if (state->masked && edge > state->split_over && edge > master->ready)
            state->masked = false;
        if (master->from <= edge && !state->masked && state->done < ahb_bytes(&master->job->request))
            requests |= line_of(master);
    }
    return requests;
}

static void drive_address(bfm *self, shared_bus *bus, uint64_t edge)
{
    bus_master *master = self->owner;
    self->address.master = NULL;
    if (!master || master->from >= edge)
        return;
    master_state *state = &self->masters[master->rank];
    const weft_request *request = &master->job->request;
    if (state->done == ahb_bytes(request))
        return;

    /* A burst that lost the bus is built anew from what is left. */
    const bool continues = state->done && self->data.master == master && state->burst.beats;
    if (!continues)
        state->burst = ahb_next_burst(request, state->done, (uint32_t)bus->width);
    bus->preemptions += state->done && self->last_driver != master;
    self->last_driver = master;
    self->address = (beat){
        .master = master,
        .type = continues ? SEQ : NONSEQ,
        .burst = state->burst.kind,
        .address = ahb_address(request, state->done, (uint32_t)bus->width),
        .bytes = state->burst.beat_bytes,
        .write = request->command == WEFT_ATOMIC ? state->done >= request->size : weft_request_writes(request),
        .first = !state->done,
        .last = state->done + state->burst.beat_bytes == ahb_bytes(request),
    };
    state->done += state->burst.beat_bytes;
    state->burst.beats--;
    if (master->locked)
        self->lock_holder = master;
}

/* HREADY was high: the address becomes the data phase, and the granted master takes the address lines. */
static void advance_pipeline(bfm *self, shared_bus *bus, uint64_t edge)
{
    self->data = self->address;
    self->data_since = edge;
    self->response = OKAY;
    if (self->data.master && self->data.last)
        self->lock_holder = NULL;
    self->owner = self->granted;
    drive_address(self, bus, edge);
}

/* The second cycle of ERROR, RETRY or SPLIT. Returns the requests that the arbiter goes by. */
static uint32_t take_response(bfm *self, shared_bus *bus, uint64_t edge, uint32_t requests)
{
    bus_master *master = self->data.master;
    master_state *state = &self->masters[master->rank];
    if (self->address.master == master)
        self->address.master = NULL;
    state->done = 0;
    if (master->locked)
        self->lock_holder = self->response == ERROR ? NULL : master;
    master->busy++;
    self->data.master = NULL;
    self->stalled = false;
    if (self->response == RETRY) {
        bus->retries++;
        return requests | line_of(master);
    }
    if (self->response == SPLIT) {
        bus->splits++;
        state->masked = true;
        state->split_over = edge + 1;
    } else {
        bus_finish(bus, master, edge + 1);
    }
    return requests & ~line_of(master);
}

/* The beat's bytes on their lanes. The value that an atomic writes is made in the slave, and does not show. */
static void drive_data(bfm *self, const shared_bus *bus)
{
    const beat *data = &self->data;
    const bus_job *job = data->master->job;
    const uint64_t offset = data->address - job->request.address, lane = data->address & (bus->width - 1);
    uint64_t value = 0;
    for (uint64_t i = 0; i < data->bytes && lane + i < sizeof value; i++)
        value |= (uint64_t)job->data[offset + i] << 8 * (lane + i);
    if (!data->write)
        self->read_data = value;
    else if (job->request.command != WEFT_ATOMIC)
        self->write_data = value;
}

/* HREADY and HRESP of this cycle. */
static void drive_response(bfm *self, shared_bus *bus, uint64_t edge)
{
    bus_master *master = self->data.master;
    self->stalled = false;
    if (!master)
        return;
    const bus_slave *slave = master->slave;
    if (!master->served)
        bus_serve(bus, master, &master->job->request, edge, slave->wait_states);
    const weft_cycles waited = edge - self->data_since;
    self->stalled = true;
    if (self->traced && (self->data.write || (waited >= slave->wait_states && master->ready <= edge)))
        drive_data(self, bus);
    if (waited < slave->wait_states)
        return;
    if (master->ready > edge) {
        if (slave->when_slow == BUS_WAIT || waited < slave->wait_states + slave->max_wait)
            return;
        self->response = slave->when_slow == BUS_RETRY ? RETRY : SPLIT;
    } else if (bus_failed(&master->job->request)) {
        self->response = ERROR;
    }
    master->busy += waited + 1;
    self->stalled = self->response != OKAY;
    if (!self->stalled && self->data.last) {
        self->masters[master->rank].done = 0;
        bus_finish(bus, master, edge + 1);
    }
}

static bus_master *arbitrate(const bfm *self, shared_bus *bus, uint32_t requests)
{
    if (self->lock_holder)
        return self->masters[self->lock_holder->rank].masked ? NULL : self->lock_holder;
    bus_master *driver = self->address.master;
    if (((const ahb_bus *)bus)->whole_bursts && driver && self->address.burst > AHB_INCR &&
        self->masters[driver->rank].burst.beats)
        return driver;
    return requests ? &bus->masters[__builtin_ctz(requests)] : NULL;
}

static void trace(bfm *self, weft_time now, uint32_t requests)
{
    const beat *address = &self->address;
    const uint64_t values[SIGNALS] = {
        [HBUSREQ] = requests,
        [HGRANT] = line_of(self->granted),
        [HMASTER] = self->owner ? self->owner->rank + 1 : 0,
        [HMASTLOCK] = address->master && address->master == self->lock_holder,
        [HADDR] = address->address,
        [HWRITE] = address->write,
        [HSIZE] = address->bytes ? (uint64_t)__builtin_ctz(address->bytes) : 0,
        [HWDATA] = self->write_data,
        [HRDATA] = self->read_data,
        [HREADY] = !self->stalled,
        [HTRANS] = address->master ? address->type : IDLE,
        [HBURST] = address->burst,
        [HRESP] = self->response,
    };
    for (size_t signal = 0; signal < SIGNALS; signal++) {
        if (self->probes[signal] && (!now || values[signal] != self->shown[signal]))
            weft_record(self->probes[signal], &(weft_sample){.time = now, .value = values[signal]});
        self->shown[signal] = values[signal];
    }
}

/* Whether no signal can change until a request or a deferred answer comes. */
static bool at_rest(const bfm *self, const shared_bus *bus, uint64_t edge)
{
    if (self->stalled)
        return self->data.master->ready == BUS_NEVER && self->data.master->slave->when_slow == BUS_WAIT &&
               edge > self->data_since;
    if (self->granted || self->owner || self->data.master || self->response != OKAY)
        return false;
    for (uint32_t rank = 0; rank < bus->master_count; rank++) {
        const bus_master *master = &bus->masters[rank];
        const bool deferred = self->masters[rank].masked && master->ready == BUS_NEVER;
        if (master->job && !deferred && (!self->lock_holder || self->lock_holder == master))
            return false;
    }
    return true;
}

static void rising_edge(shared_bus *bus, uint64_t edge)
{
    bfm *self = bus->model;
    uint32_t requests = sample_requests(self, bus, edge);
    if (self->stalled && self->response != OKAY) {
        requests = take_response(self, bus, edge, requests);
    } else {
        if (!self->stalled)
            advance_pipeline(self, bus, edge);
        drive_response(self, bus, edge);
    }
    self->granted = arbitrate(self, bus, requests);
    if (self->traced)
        trace(self, bus_time(bus, edge), requests);
    self->next_edge = edge + 1;
    if (!at_rest(self, bus, edge))
        bus_wake_at(bus, edge + 1);
}

static void requested(shared_bus *bus, bus_master *master, uint64_t edge, bool on_edge)
{
    (void)master;
    (void)on_edge;
    bus_wake_at(bus, edge);
}

static void completed(shared_bus *bus, bus_master *master, uint64_t edge)
{
    (void)master;
    const bfm *self = bus->model;
    bus_wake_at(bus, weft_max(edge, self->next_edge));
}

static void *create(ahb_bus *ahb)
{
    static const char *const names[SIGNALS] = {"hbusreq", "hgrant", "hmaster", "hmastlock", "haddr",  "hwrite", "hsize",
                                               "hwdata",  "hrdata", "hready",  "htrans",    "hburst", "hresp"};
    static const char *const labels[SIGNALS][9] = {
        [HTRANS] = {"IDLE", "BUSY", "NONSEQ", "SEQ"},
        [HBURST] = {"SINGLE", "INCR", "WRAP4", "INCR4", "WRAP8", "INCR8", "WRAP16", "INCR16"},
        [HRESP] = {"OKAY", "ERROR", "RETRY", "SPLIT"},
    };
    bfm *self = weft_alloc(ahb->bus.instance, 1, sizeof *self);
    for (size_t signal = 0; self && signal < SIGNALS; signal++) {
        const bool named = labels[signal][0] != NULL;
        self->probes[signal] =
            weft_probe_add(ahb->bus.instance, ahb->bus.process, names[signal],
                           named ? WEFT_PROBE_STATE : WEFT_PROBE_SIGNAL, named ? labels[signal] : NULL);
        self->traced |= self->probes[signal] != NULL;
    }
    return self;
}

static void reset(shared_bus *bus)
{
    trace(bus->model, 0, 0);
}

const ahb_model ahb_bfm = {
    .timing =
        {.overhead = AHB_OVERHEAD, .start = reset, .requested = requested, .completed = completed, .tick = rising_edge},
    .create = create,
};
