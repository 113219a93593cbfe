/* The platform-level interrupt controller. It has no events of its own: a source that announces when it will rise
 * is announced onwards to the contexts that listen to it. */
#include "components/devices/device.h"

enum {
    PENDING = 0x1000,
    ENABLE = 0x2000,
    ENABLE_WORDS = 32, /* of the address map, for each context */
    THRESHOLD = 0x200000,
    CONTEXT_BYTES = 0x1000,
    PRIORITY_MASK = 7,
};

typedef struct {
    weft_time high_from;
    uint8_t priority;
    bool latched; /* it rose and fell, and nobody has claimed it yet */
    bool claimed;
} gateway;

typedef struct {
    device device;
    uint64_t sources, contexts;
    weft_irq_inputs *source;
    weft_irq_outputs *irq;
    gateway *gateways; /* from 0, which is no source */
    uint32_t words;    /* of enable bits, for each context */
    uint32_t *enables;
    uint8_t *thresholds;
    uint64_t claims;
} plic;
DEVICE_COMES_FIRST(plic);

static weft_time pending_from(const gateway *own)
{
    if (own->claimed)
        return WEFT_NEVER;
    return own->latched ? 0 : own->high_from;
}

static bool enabled(const plic *self, uint32_t context, uint32_t source)
{
    return self->enables[(size_t)context * self->words + source / 32] >> source % 32 & 1;
}

static void update_context(plic *self, uint32_t context, weft_time now)
{
    weft_time earliest = WEFT_NEVER;
    for (uint32_t source = 1; source <= self->sources; source++) {
        const gateway *own = &self->gateways[source];
        if (enabled(self, context, source) && own->priority > self->thresholds[context] && pending_from(own) < earliest)
            earliest = pending_from(own);
    }
    /* An announced source takes as long to pass through as any other. */
    const weft_time delay = (self->device.latency + 1) * self->device.period;
    weft_irq_set(self->irq, context, now, earliest + delay);
}

static void update_source(plic *self, uint32_t source, weft_time now)
{
    for (uint32_t context = 0; context < self->contexts; context++)
        if (enabled(self, context, source))
            update_context(self, context, now);
}

static void source_changed(void *state, uint32_t source, weft_time high_from, weft_time now)
{
    plic *self = state;
    gateway *own = &self->gateways[source];
    own->latched = pending_from(own) < now;
    own->high_from = high_from;
    update_source(self, source, now);
}

static uint64_t read_priority(void *state, uint32_t source, weft_time now)
{
    (void)now;
    const plic *self = state;
    return source <= self->sources ? self->gateways[source].priority : 0;
}

static void write_priority(void *state, uint32_t source, uint64_t value, weft_time now)
{
    plic *self = state;
    if (!source || source > self->sources)
        return;
    self->gateways[source].priority = value & PRIORITY_MASK;
    update_source(self, source, now);
}

static uint64_t read_pending(void *state, uint32_t word, weft_time now)
{
    const plic *self = state;
    uint64_t bits = 0;
    for (uint32_t bit = 0; bit < 32 && word * 32 + bit <= self->sources; bit++)
        bits |= (uint64_t)(pending_from(&self->gateways[word * 32 + bit]) <= now) << bit;
    return bits;
}

static uint32_t *enable_word(const plic *self, uint32_t index)
{
    const uint32_t context = index / ENABLE_WORDS, word = index % ENABLE_WORDS;
    return context < self->contexts && word < self->words ? &self->enables[(size_t)context * self->words + word] : NULL;
}

static uint64_t read_enable(void *state, uint32_t index, weft_time now)
{
    (void)now;
    const uint32_t *word = enable_word(state, index);
    return word ? *word : 0;
}

static void write_enable(void *state, uint32_t index, uint64_t value, weft_time now)
{
    uint32_t *word = enable_word(state, index);
    if (!word)
        return;
    *word = (uint32_t)value;
    update_context(state, index / ENABLE_WORDS, now);
}

static uint64_t read_threshold(void *state, uint32_t context, weft_time now)
{
    (void)now;
    return ((const plic *)state)->thresholds[context];
}

static void write_threshold(void *state, uint32_t context, uint64_t value, weft_time now)
{
    plic *self = state;
    self->thresholds[context] = value & PRIORITY_MASK;
    update_context(self, context, now);
}

static uint64_t claim(void *state, uint32_t context, weft_time now)
{
    plic *self = state;
    uint32_t best = 0;
    for (uint32_t source = 1; source <= self->sources; source++) {
        const gateway *own = &self->gateways[source];
        if (enabled(self, context, source) && pending_from(own) <= now && own->priority > self->gateways[best].priority)
            best = source;
    }
    if (best) {
        self->gateways[best].claimed = true;
        self->gateways[best].latched = false;
        self->claims++;
        update_source(self, best, now);
    }
    return best;
}

static void complete(void *state, uint32_t context, uint64_t source, weft_time now)
{
    plic *self = state;
    if (source > self->sources || !enabled(self, context, (uint32_t)source))
        return;
    self->gateways[source].claimed = false;
    update_source(self, (uint32_t)source, now);
}

static const weft_register_row registers[] = {
    {0, 4, 4, PENDING, .read = read_priority, .write = write_priority},
    {PENDING, 4, 4, ENABLE, .read = read_pending},
    {ENABLE, 4, 4, THRESHOLD, .read = read_enable, .write = write_enable},
    {THRESHOLD, 4, CONTEXT_BYTES, .read = read_threshold, .write = write_threshold},
    {THRESHOLD + 4, 4, CONTEXT_BYTES, .read = claim, .write = complete, .takes = true},
    {0},
};

static void visit(void *context, weft_state *state)
{
    plic *self = context;
    device_section(&self->device, state, "plic");
    WEFT_STATE_COLUMN(state, self->gateways, high_from, self->sources + 1);
    WEFT_STATE_COLUMN(state, self->gateways, priority, self->sources + 1);
    WEFT_STATE_COLUMN(state, self->gateways, latched, self->sources + 1);
    WEFT_STATE_COLUMN(state, self->gateways, claimed, self->sources + 1);
    WEFT_STATE_ARRAY(state, self, enables, self->contexts * self->words);
    WEFT_STATE_ARRAY(state, self, thresholds, self->contexts);
}

static bool init(void *state, weft_instance *instance)
{
    plic *self = state;
    if (!device_init(&self->device, instance,
                     (weft_registers_setup){.rows = registers, .size = THRESHOLD + self->contexts * CONTEXT_BYTES}))
        return false;
    const uint32_t lines = (uint32_t)self->sources + 1;
    self->words = (lines + 31) / 32;
    self->gateways = weft_alloc(instance, lines, sizeof *self->gateways);
    self->enables = weft_alloc(instance, self->contexts * self->words, sizeof *self->enables);
    self->thresholds = weft_alloc(instance, self->contexts, sizeof *self->thresholds);
    self->source = weft_irq_inputs_create(instance, self->device.process, lines, source_changed, self);
    self->irq = device_outputs(&self->device, instance, self->contexts);
    if (!self->gateways || !self->enables || !self->thresholds || !self->source || !self->irq)
        return false;
    for (uint32_t source = 0; source < lines; source++)
        self->gateways[source].high_from = WEFT_NEVER;
    return device_keep_state(&self->device, instance, visit) &&
           device_declare(
               &self->device, instance,
               (weft_tree_node){.role = WEFT_TREE_CONTROLLER,
                                .name = "plic",
                                .compatible = "sifive,plic-1.0.0 riscv,plic0",
                                .properties = WEFT_TREE_PROPERTIES({"riscv,ndev", NULL, (uint32_t)self->sources})});
}

static bool wire(void *state, weft_instance *instance)
{
    const plic *self = state;
    return !weft_irq_is_driven(self->source, 0) ||
           weft_fail(instance, "source", "source 0 never interrupts; connect source[1], source[2] and so on");
}

const weft_component plic_component = {
    .name = "plic",
    .help = "RISC-V's platform-level interrupt controller",
    .state_size = sizeof(plic),
    .params = WEFT_PARAMS(
        DEVICE_PARAMS("0xc000000"),
        WEFT_PARAM(COUNT, plic, sources, "31", "interrupt sources, numbered from 1", .least = 1, .most = 1023),
        WEFT_PARAM(COUNT, plic, contexts, "1", "outputs; QEMU's virt has two for each hart", .least = 1,
                   .most = 15872)),
    .ports = WEFT_PORTS(DEVICE_PORT, WEFT_IRQ_INPUT(plic, source, "level-triggered sources, from 1", .indexed = true),
                        WEFT_IRQ_OUTPUT(plic, irq, "each context's external interrupt", .indexed = true)),
    .statistics = WEFT_STATISTICS(DEVICE_STATISTICS, WEFT_STATISTIC(COUNTER, plic, claims, "interrupts claimed")),
    .init = init,
    .wire = wire,
};
