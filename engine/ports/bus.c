/* The simple bus's blocking, non-blocking and direct interfaces, on top of an ordinary initiator. */
#include <weft/weft.h>

#include <inttypes.h>

enum { WORD = 4, BURST_LIMIT = WEFT_REQUEST_LIMIT / WORD };

struct weft_bus_server {
    weft_process *process;
    weft_fabric *fabric;
    void *state;
    weft_bus_announce *announce;
    weft_bus_has_started *has_started;
};

struct weft_bus_master {
    weft_instance *instance;
    weft_process *process;
    void *state;
    weft_initiator *initiator;
    const weft_bus_server *bus;
    uint32_t source;
    weft_bus_status status; /* WEFT_BUS_REQUEST until the response */
    uint32_t *destination;
    weft_bus_resume *resume;
};

static uint32_t load_word(const uint8_t *bytes)
{
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static void store_word(uint8_t *bytes, uint32_t word)
{
    for (size_t i = 0; i < WORD; i++)
        bytes[i] = (uint8_t)(word >> 8 * i);
}

static void take_response(void *state, weft_request *response, weft_time time)
{
    weft_bus_master *self = state;
    for (size_t i = 0; self->destination && i < response->size / WORD; i++)
        self->destination[i] = load_word(weft_request_data(response) + WORD * i);
    self->status = response->status == WEFT_UNMAPPED || response->status == WEFT_REFUSED ? WEFT_BUS_ERROR : WEFT_BUS_OK;
    if (self->resume)
        self->resume(self->state, self->status, time);
}

weft_bus_master *weft_bus_master_create(weft_instance *instance, weft_process *process, void *state)
{
    weft_bus_master *self = weft_alloc(instance, 1, sizeof *self);
    if (!self || !process)
        return NULL;
    *self = (weft_bus_master){.instance = instance, .process = process, .state = state};
    self->initiator = weft_initiator_create(
        instance, &(weft_initiator_setup){.process = process, .state = self, .response = take_response});
    return self->initiator ? self : NULL;
}

static bool connect_master(const weft_end *client, const weft_end *server)
{
    weft_bus_master *self = *(weft_bus_master **)client->field;
    weft_bus_server *bus = *(weft_bus_server **)server->field;
    weft_end initiator = *client, fabric = *server;
    initiator.field = &self->initiator;
    fabric.field = &bus->fabric;
    if (!weft_initiator_protocol.connect(&initiator, &fabric))
        return false;
    self->bus = bus;
    self->source = weft_fabric_initiators(bus->fabric) - 1;
    weft_process_join(bus->process, self->process);
    return true;
}

const weft_protocol weft_bus_master_protocol = {.name = "simple-bus master", .connect = connect_master};

static bool connect_arbiter(const weft_end *client, const weft_end *server)
{
    weft_bus_arbiter **port = client->field, *arbiter = server->field;
    if (*port)
        return weft_fail(client->instance, "arbiter", "this bus already has an arbiter; connect only one");
    if (arbiter->bus)
        return weft_fail(client->instance, "arbiter", "\"%s\" already serves \"%s\"; give each bus its own arbiter",
                         weft_path(server->instance), weft_path(arbiter->bus));
    arbiter->bus = client->instance;
    *port = arbiter;
    return true;
}

const weft_protocol weft_bus_arbiter_protocol = {.name = "simple-bus arbiter", .connect = connect_arbiter};

weft_bus_server *weft_bus_server_create(weft_instance *instance, weft_process *process, weft_fabric *fabric,
                                        void *state, weft_bus_announce *announce, weft_bus_has_started *has_started)
{
    weft_bus_server *self = weft_alloc(instance, 1, sizeof *self);
    if (self)
        *self = (weft_bus_server){process, fabric, state, announce, has_started};
    return self;
}

static void request(weft_bus_master *self, uint64_t address, uint32_t *destination, const uint32_t *source,
                    size_t count, bool lock, weft_bus_resume *resume)
{
    const weft_time now = weft_now(self->process);
    if (self->status == WEFT_BUS_REQUEST) {
        weft_fault(self->process, now,
                   "\"%s\" made a request for 0x%" PRIx64 " while its last one was pending; wait for OK or ERROR",
                   weft_path(self->instance), address);
        return;
    }
    if (!count || count > BURST_LIMIT) {
        weft_fault(self->process, now, "\"%s\" asked for a burst of %zu words; a burst has 1 to %d",
                   weft_path(self->instance), count, BURST_LIMIT);
        return;
    }
    uint8_t data[WEFT_REQUEST_LIMIT];
    for (size_t i = 0; source && i < count; i++)
        store_word(data + WORD * i, source[i]);
    self->status = WEFT_BUS_REQUEST;
    self->destination = destination;
    self->resume = resume;
    self->bus->announce(self->bus->state, self->source, address % WORD != 0);
    weft_issue(self->initiator, now,
               &(weft_request){.address = address,
                               .size = (uint16_t)(WORD * count),
                               .command = source ? WEFT_WRITE : WEFT_READ,
                               .flags = lock ? WEFT_LOCKED : 0},
               source ? data : NULL);
}

void weft_bus_burst_read(weft_bus_master *master, uint64_t address, uint32_t *words, size_t count, bool lock,
                         weft_bus_resume *resume)
{
    request(master, address, words, NULL, count, lock, resume);
}

void weft_bus_burst_write(weft_bus_master *master, uint64_t address, const uint32_t *words, size_t count, bool lock,
                          weft_bus_resume *resume)
{
    request(master, address, NULL, words, count, lock, resume);
}

void weft_bus_read(weft_bus_master *master, uint64_t address, uint32_t *word, bool lock)
{
    request(master, address, word, NULL, 1, lock, NULL);
}

void weft_bus_write(weft_bus_master *master, uint64_t address, uint32_t word, bool lock)
{
    request(master, address, NULL, &word, 1, lock, NULL);
}

weft_bus_status weft_bus_get_status(const weft_bus_master *master)
{
    const bool started = master->bus->has_started(master->bus->state, master->source);
    return master->status == WEFT_BUS_REQUEST && started ? WEFT_BUS_WAIT : master->status;
}

/* What lies beyond a bridge belongs to another process, so it is out of reach during the run. */
static bool access_directly(const weft_bus_master *self, uint64_t address, uint8_t *bytes, bool write)
{
    const uint32_t target = weft_fabric_decode(self->bus->fabric, address);
    return address % WORD == 0 && target != WEFT_NO_TARGET && weft_neighbour(self->initiator, target)->direct &&
           weft_direct(self->initiator, address, bytes, WORD, write);
}

bool weft_bus_direct_read(const weft_bus_master *master, uint64_t address, uint32_t *word)
{
    uint8_t bytes[WORD];
    if (!access_directly(master, address, bytes, false))
        return false;
    *word = load_word(bytes);
    return true;
}

bool weft_bus_direct_write(const weft_bus_master *master, uint64_t address, uint32_t word)
{
    uint8_t bytes[WORD];
    store_word(bytes, word);
    return access_directly(master, address, bytes, true);
}
