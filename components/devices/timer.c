/* A periodic timer of many channels. It has no events of its own: the count follows from the time, and each
 * expiry is announced when the one before it is acknowledged. */
#include "components/devices/device.h"

enum { CHANNEL_BYTES = 32, MOST_CHANNELS = 65536 };

typedef struct {
    weft_cycles expiry;
    uint32_t period, acknowledged;
} channel;

typedef struct {
    device device;
    uint64_t channels;
    weft_irq_outputs *irq;
    channel *table;
    uint64_t acknowledged, missed;
} timer;
DEVICE_COMES_FIRST(timer);

static uint64_t read_count(void *state, uint32_t index, weft_time now)
{
    (void)index;
    return now / ((const timer *)state)->device.period;
}

static void announce(timer *self, uint32_t index, weft_time now)
{
    const channel *own = &self->table[index];
    const bool comes = own->period && own->expiry < WEFT_NEVER / self->device.period;
    weft_irq_set(self->irq, index, now, comes ? own->expiry * self->device.period : WEFT_NEVER);
}

static uint64_t read_period(void *state, uint32_t index, weft_time now)
{
    (void)now;
    return ((const timer *)state)->table[index].period;
}

static void write_period(void *state, uint32_t index, uint64_t value, weft_time now)
{
    timer *self = state;
    self->table[index].period = (uint32_t)value;
    self->table[index].expiry = read_count(self, index, now) + value;
    announce(self, index, now);
}

static uint64_t read_pending(void *state, uint32_t index, weft_time now)
{
    const channel *own = &((const timer *)state)->table[index];
    return own->period && own->expiry <= read_count(state, index, now);
}

static void acknowledge(void *state, uint32_t index, uint64_t value, weft_time now)
{
    (void)value;
    timer *self = state;
    if (!read_pending(self, index, now))
        return;
    channel *own = &self->table[index];
    const uint64_t missed = (read_count(self, index, now) - own->expiry) / own->period;
    own->expiry += (missed + 1) * own->period;
    own->acknowledged++;
    self->acknowledged++;
    self->missed += missed;
    announce(self, index, now);
}

static uint64_t read_expiry(void *state, uint32_t index, weft_time now)
{
    (void)now;
    return ((const timer *)state)->table[index].expiry;
}

static uint64_t read_expiries(void *state, uint32_t index, weft_time now)
{
    (void)now;
    return ((const timer *)state)->table[index].acknowledged;
}

static const weft_register_row registers[] = {
    {0x00, 8, CHANNEL_BYTES, .read = read_count},
    {0x08, 4, CHANNEL_BYTES, .read = read_period, .write = write_period},
    {0x0c, 4, CHANNEL_BYTES, .read = read_pending, .write = acknowledge},
    {0x10, 8, CHANNEL_BYTES, .read = read_expiry},
    {0x18, 4, CHANNEL_BYTES, .read = read_expiries},
    {0},
};

static void visit(void *context, weft_state *state)
{
    timer *self = context;
    for (uint64_t each = 0; each < self->channels; each++) {
        device_element_section(&self->device, state, "timer", each);
        WEFT_STATE(state, &self->table[each], expiry);
        WEFT_STATE(state, &self->table[each], period);
        WEFT_STATE(state, &self->table[each], acknowledged);
    }
}

static bool init(void *state, weft_instance *instance)
{
    timer *self = state;
    if (!device_find_parts(&self->device, instance, offsetof(timer, channels)))
        return false;
    const uint64_t all_channels = self->device.starts[self->device.parts];
    if (all_channels > MOST_CHANNELS)
        return weft_fail(instance, "channels", "the parts may have %d channels together; use fewer", MOST_CHANNELS);
    if (!device_init(&self->device, instance,
                     (weft_registers_setup){.rows = registers,
                                            .per_part = (uint32_t)self->channels,
                                            .size = all_channels * CHANNEL_BYTES}))
        return false;
    self->table = weft_alloc(instance, self->channels, sizeof *self->table);
    self->irq = device_outputs(&self->device, instance, self->channels);
    return self->table && self->irq && device_keep_state(&self->device, instance, visit);
}

const weft_component timer_component = {
    .name = "timer",
    .help = "Periodic timers, each with its own interrupt line",
    .state_size = sizeof(timer),
    .params = WEFT_PARAMS(
        DEVICE_PARAMS(NULL),
        WEFT_PARAM(COUNT, timer, channels, "1", "independent timers in this part", .least = 1, .most = MOST_CHANNELS),
        DEVICE_PART_PARAMS),
    .ports =
        WEFT_PORTS(DEVICE_PORT, WEFT_IRQ_OUTPUT(timer, irq, "high from a channel's expiry until it is acknowledged",
                                                .indexed = true)),
    .statistics =
        WEFT_STATISTICS(DEVICE_STATISTICS, WEFT_STATISTIC(COUNTER, timer, acknowledged, "expiries acknowledged"),
                        WEFT_STATISTIC(COUNTER, timer, missed, "expiries while the last was still pending")),
    .init = init,
};
