/* A DMA engine: copies memory in bursts, several at a time, and raises an interrupt when it is done. */
#include "components/devices/device.h"

enum { SOURCE, DESTINATION, LENGTH, SETTINGS };
enum { CONTROL_START = 1, CONTROL_INTERRUPT = 2 };
enum { STATUS_BUSY = 1, STATUS_DONE = 2, STATUS_ERROR = 4 };

typedef struct {
    device device;
    uint64_t burst, outstanding;
    weft_initiator *memory;
    weft_irq_outputs *irq;
    uint64_t settings[SETTINGS];
    bool interrupts;
    /* The copy under way works on its own addresses, so the next can be set up meanwhile. */
    uint64_t from, to, left, in_flight;
    bool failed;
    weft_time free_from, started;
    weft_time done_at; /* WEFT_NEVER during a copy and once it is acknowledged */
    uint64_t copies, bytes_copied, errors, busy_cycles;
} dma;
DEVICE_COMES_FIRST(dma);

static void issue(dma *self, const weft_request *request, const void *data)
{
    weft_issue(self->memory, self->free_from, request, data);
    self->free_from += self->device.period;
}

/* A burst crosses no multiple of its size at either end, so it stays within one line and one bank. */
static uint64_t next_burst(const dma *self)
{
    const uint64_t from = self->from % self->burst, to = self->to % self->burst;
    const uint64_t room = self->burst - (from > to ? from : to);
    return self->left < room ? self->left : room;
}

static void update_line(dma *self, weft_time now)
{
    weft_irq_set(self->irq, 0, now, self->interrupts ? self->done_at : WEFT_NEVER);
}

static void proceed(dma *self, weft_time now)
{
    while (self->left && !self->failed && self->in_flight < self->outstanding) {
        const uint64_t size = next_burst(self);
        issue(self,
              &(weft_request){.command = WEFT_READ, .address = self->from, .size = (uint16_t)size, .tag = self->to},
              NULL);
        self->from += size, self->to += size, self->left -= size;
        self->in_flight++;
    }
    if (!self->in_flight) {
        self->done_at = self->free_from;
        self->copies++;
        self->errors += self->failed;
        self->busy_cycles += (self->done_at - self->started) / self->device.period;
    }
    update_line(self, now);
}

static void wait_for(dma *self, weft_time time)
{
    if (time > self->free_from)
        self->free_from = weft_next_edge(time, self->device.period);
}

static void respond(void *state, weft_request *response, weft_time time)
{
    dma *self = state;
    wait_for(self, time);
    if (response->status != WEFT_DONE) {
        self->failed = true;
    } else if (response->command == WEFT_READ) {
        issue(self, &(weft_request){.command = WEFT_WRITE, .address = response->tag, .size = response->size},
              weft_request_data(response));
        return;
    } else {
        self->bytes_copied += response->size;
    }
    self->in_flight--;
    proceed(self, time);
}

static uint64_t read_setting(void *state, uint32_t index, weft_time now)
{
    (void)now;
    return ((const dma *)state)->settings[index];
}

static void write_setting(void *state, uint32_t index, uint64_t value, weft_time now)
{
    (void)now;
    ((dma *)state)->settings[index] = value;
}

static uint64_t read_status(void *state, uint32_t index, weft_time now)
{
    (void)index;
    const dma *self = state;
    if (self->in_flight || now < self->free_from)
        return STATUS_BUSY;
    if (self->done_at == WEFT_NEVER)
        return 0;
    return self->failed ? STATUS_DONE | STATUS_ERROR : STATUS_DONE;
}

static void acknowledge(void *state, uint32_t index, uint64_t value, weft_time now)
{
    (void)value;
    dma *self = state;
    if (read_status(self, index, now) & STATUS_DONE)
        self->done_at = WEFT_NEVER;
    update_line(self, now);
}

static uint64_t read_control(void *state, uint32_t index, weft_time now)
{
    (void)index, (void)now;
    return ((const dma *)state)->interrupts ? CONTROL_INTERRUPT : 0;
}

static void write_control(void *state, uint32_t index, uint64_t value, weft_time now)
{
    dma *self = state;
    self->interrupts = value & CONTROL_INTERRUPT;
    if (!(value & CONTROL_START) || read_status(self, index, now) == STATUS_BUSY) {
        update_line(self, now);
        return;
    }
    self->from = self->settings[SOURCE];
    self->to = self->settings[DESTINATION];
    self->left = self->settings[LENGTH];
    self->failed = false;
    self->done_at = WEFT_NEVER;
    wait_for(self, now + self->device.latency * self->device.period);
    self->started = self->free_from;
    proceed(self, now);
}

static const weft_register_row registers[] = {
    {0x00, 8, 8, 0x18, .read = read_setting, .write = write_setting},
    {0x18, 4, .read = read_control, .write = write_control},
    {0x1c, 4, .read = read_status, .write = acknowledge},
    {0},
};

static void visit(void *context, weft_state *state)
{
    dma *self = context;
    device_section(&self->device, state, "dma");
    WEFT_STATE_ARRAY(state, self, settings, SETTINGS);
    WEFT_STATE(state, self, interrupts);
    WEFT_STATE(state, self, failed);
    WEFT_STATE(state, self, free_from);
    WEFT_STATE(state, self, done_at);
    weft_state_check(state, self->free_from < WEFT_NEVER);
}

static bool init(void *state, weft_instance *instance)
{
    dma *self = state;
    if (self->burst & (self->burst - 1))
        return weft_fail(instance, "burst", "the burst must be a power of two, such as 64");
    if (!device_init(&self->device, instance, (weft_registers_setup){.rows = registers, .size = 0x20}))
        return false;
    self->done_at = WEFT_NEVER;
    self->memory = weft_initiator_create(
        instance, &(weft_initiator_setup){.process = self->device.process, .state = self, .response = respond});
    self->irq = device_outputs(&self->device, instance, 1);
    return self->memory && self->irq && device_keep_state(&self->device, instance, visit);
}

const weft_component dma_component = {
    .name = "dma",
    .help = "Copies memory in bursts, and interrupts when it is done",
    .state_size = sizeof(dma),
    .params = WEFT_PARAMS(
        DEVICE_PARAMS(NULL),
        WEFT_PARAM(BYTES, dma, burst, "64", "largest request; a power of two", .least = 1, .most = WEFT_REQUEST_LIMIT),
        WEFT_PARAM(COUNT, dma, outstanding, "4", "bursts under way at once", .least = 1, .most = 256)),
    .ports = WEFT_PORTS(DEVICE_PORT, WEFT_INITIATOR(dma, memory, "where it reads and writes"),
                        WEFT_IRQ_OUTPUT(dma, irq, "high from the end of a copy until it is acknowledged")),
    .statistics = WEFT_STATISTICS(DEVICE_STATISTICS, WEFT_STATISTIC(COUNTER, dma, copies, "copies ended"),
                                  WEFT_STATISTIC(COUNTER, dma, bytes_copied, "bytes written"),
                                  WEFT_STATISTIC(COUNTER, dma, errors, "copies that ended at a bad address"),
                                  WEFT_STATISTIC(COUNTER, dma, busy_cycles, "length of the copies that ended")),
    .init = init,
};
