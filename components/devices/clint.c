/* The core-local interruptor: a software interrupt and a one-shot timer for each hart. */
#include "components/devices/device.h"

enum {
    MOST_HARTS = 4096,
    MTIMECMP = 0x4000,
    MTIME = 0xbff8,
    /* The usual layout would put the last hart's mtimecmp on top of mtime. */
    LAST_MTIMECMP = 0xc000,
    CLINT_BYTES = 0x10000,
};

typedef struct {
    uint64_t compare;
    bool pending;
} hart;

typedef struct {
    device device;
    uint64_t harts;
    weft_time timebase;
    weft_irq_outputs *software, *timer;
    hart *table;
    uint64_t offset; /* of mtime from the ticks since time 0 */
    uint64_t software_interrupts;
} clint;
DEVICE_COMES_FIRST(clint);

static uint64_t read_msip(void *state, uint32_t index, weft_time now)
{
    (void)now;
    const clint *self = state;
    return self->table[index].pending;
}

static void write_msip(void *state, uint32_t index, uint64_t value, weft_time now)
{
    clint *self = state;
    self->table[index].pending = value & 1;
    self->software_interrupts += value & 1;
    weft_irq_set(self->software, index, now, value & 1 ? now : WEFT_NEVER);
}

static uint64_t read_mtime(void *state, uint32_t index, weft_time now)
{
    (void)index;
    const clint *self = state;
    return now / self->timebase + self->offset;
}

static void announce(clint *self, uint32_t index, weft_time now)
{
    const uint64_t mtime = read_mtime(self, 0, now), compare = self->table[index].compare;
    weft_time due = WEFT_NEVER;
    if (compare <= mtime)
        due = now;
    else if (compare - mtime < WEFT_NEVER / self->timebase)
        due = (now / self->timebase + compare - mtime) * self->timebase;
    weft_irq_set(self->timer, index, now, due);
}

static void write_mtime(void *state, uint32_t index, uint64_t value, weft_time now)
{
    (void)index;
    clint *self = state;
    self->offset = value - now / self->timebase;
    weft_irq_set_offset(self->timer, now, self->offset);
    for (uint32_t each = 0; each < self->harts; each++)
        announce(self, each, now);
}

static uint64_t read_mtimecmp(void *state, uint32_t index, weft_time now)
{
    (void)now;
    const clint *self = state;
    return self->table[index].compare;
}

static void write_mtimecmp(void *state, uint32_t index, uint64_t value, weft_time now)
{
    clint *self = state;
    self->table[index].compare = value;
    announce(self, index, now);
}

static const weft_register_row registers[] = {
    {0, 4, 4, MTIMECMP, .read = read_msip, .write = write_msip},
    {MTIMECMP, 8, 8, MTIME, .read = read_mtimecmp, .write = write_mtimecmp},
    {MTIME, 8, .read = read_mtime, .write = write_mtime},
    {LAST_MTIMECMP, 8, 8, LAST_MTIMECMP + 8, .read = read_mtimecmp, .write = write_mtimecmp, .first = MOST_HARTS - 1},
    {0},
};

static void visit(void *context, weft_state *state)
{
    clint *self = context;
    for (uint64_t each = 0; each < self->harts; each++) {
        device_element_section(&self->device, state, "clint", each);
        WEFT_STATE(state, &self->table[each], compare);
        WEFT_STATE(state, &self->table[each], pending);
        WEFT_STATE(state, self, offset);
    }
}

static bool init(void *state, weft_instance *instance)
{
    clint *self = state;
    if (!device_find_parts(&self->device, instance, offsetof(clint, harts)))
        return false;
    if (self->device.starts[self->device.parts] > MOST_HARTS)
        return weft_fail(instance, "harts", "a clint has room for %d harts in all its parts; use fewer", MOST_HARTS);
    if (!device_init(&self->device, instance,
                     (weft_registers_setup){.rows = registers, .per_part = (uint32_t)self->harts, .size = CLINT_BYTES}))
        return false;
    self->table = weft_alloc(instance, self->harts, sizeof *self->table);
    self->software = device_outputs(&self->device, instance, self->harts);
    self->timer = device_outputs(&self->device, instance, self->harts);
    if (!self->table || !self->software || !self->timer)
        return false;
    weft_irq_dedicate(self->software, self->device.starts[self->device.part], 0);
    weft_irq_dedicate(self->timer, self->device.starts[self->device.part], self->timebase);
    for (uint64_t each = 0; each < self->harts; each++)
        self->table[each].compare = UINT64_MAX;
    return device_keep_state(&self->device, instance, visit) &&
           device_declare(&self->device, instance,
                          (weft_tree_node){.name = "clint", .compatible = "sifive,clint0 riscv,clint0"});
}

const weft_component clint_component = {
    .name = "clint",
    .help = "RISC-V's core-local interruptor: mtime, and an mtimecmp and an msip for each hart",
    .state_size = sizeof(clint),
    .params =
        WEFT_PARAMS(DEVICE_PARAMS("0x2000000"),
                    WEFT_PARAM(COUNT, clint, harts, "1", "harts that this part serves", .least = 1, .most = MOST_HARTS),
                    DEVICE_PART_PARAMS, WEFT_PARAM(PERIOD, clint, timebase, "10MHz", "rate at which mtime counts")),
    .ports = WEFT_PORTS(DEVICE_PORT, WEFT_IRQ_OUTPUT(clint, software, "each hart's msip", .indexed = true),
                        WEFT_IRQ_OUTPUT(clint, timer, "high once mtime reaches a hart's mtimecmp", .indexed = true)),
    .statistics = WEFT_STATISTICS(DEVICE_STATISTICS,
                                  WEFT_STATISTIC(COUNTER, clint, software_interrupts, "writes that set an msip")),
    .init = init,
};
