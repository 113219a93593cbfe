/* A plugin: a device with a table of registers. Write a dividend at offset 0 and a divisor at 4, which starts a
 * division. The status at 16 reads 1, and the interrupt is high, from its end until the quotient at 8 is read. The
 * remainder is at 12.
 *
 *     cc -shared -fPIC divider.c -o divider.so $(pkg-config --cflags --libs weft)
 *     weft run divider.yaml --allow-plugins
 */
#include <weft/weft.h>

enum { DIVIDEND, DIVISOR, OPERANDS };

typedef struct {
    uint64_t base;
    weft_time duration;
    weft_target *bus;
    weft_irq_outputs *irq;
    uint32_t operands[OPERANDS], quotient, remainder;
    weft_time done_at; /* it has no events: the status follows from the time */
    uint64_t divisions, reads;
} divider;

static uint64_t read_operand(void *state, uint32_t index, weft_time now)
{
    (void)now;
    return ((const divider *)state)->operands[index];
}

static void write_operand(void *state, uint32_t index, uint64_t value, weft_time now)
{
    divider *self = state;
    self->operands[index] = (uint32_t)value;
    if (index != DIVISOR)
        return;
    const uint32_t dividend = self->operands[DIVIDEND], divisor = self->operands[DIVISOR];
    self->quotient = divisor ? dividend / divisor : UINT32_MAX;
    self->remainder = divisor ? dividend % divisor : dividend;
    self->divisions++;
    self->done_at = now + self->duration;
    weft_irq_set(self->irq, 0, now, self->done_at);
}

static uint64_t read_status(void *state, uint32_t index, weft_time now)
{
    (void)index;
    return now >= ((const divider *)state)->done_at;
}

static uint64_t take_quotient(void *state, uint32_t index, weft_time now)
{
    divider *self = state;
    if (read_status(self, index, now)) {
        self->done_at = WEFT_NEVER;
        weft_irq_set(self->irq, 0, now, WEFT_NEVER);
    }
    return self->quotient;
}

static uint64_t read_remainder(void *state, uint32_t index, weft_time now)
{
    (void)index, (void)now;
    return ((const divider *)state)->remainder;
}

static const weft_register_row rows[] = {
    {.offset = 0, .width = 4, .stride = 4, .end = 8, .read = read_operand, .write = write_operand},
    {.offset = 8, .width = 4, .read = take_quotient, .takes = true},
    {.offset = 12, .width = 4, .read = read_remainder},
    {.offset = 16, .width = 4, .read = read_status},
    {0},
};

/* For checkpoints. */
static void visit(void *context, weft_state *state)
{
    divider *self = context;
    WEFT_STATE_ARRAY(state, self, operands, OPERANDS);
    WEFT_STATE(state, self, quotient);
    WEFT_STATE(state, self, remainder);
    WEFT_STATE(state, self, done_at);
}

static bool init(void *state, weft_instance *instance)
{
    divider *self = state;
    const weft_registers_setup setup = {
        .base = self->base, .size = 32, .latency = 1, .rows = rows, .state = self, .reads = &self->reads};
    self->done_at = WEFT_NEVER;
    self->bus = weft_registers_create(instance, &setup);
    if (self->bus)
        self->irq = weft_irq_outputs_create(instance, weft_target_process(self->bus), 1, weft_period(instance));
    return self->irq && weft_state_declare(instance, &(weft_state_setup){.context = self, .visit = visit});
}

static const weft_component divider_component = {
    .name = "divider",
    .help = "Divides 32-bit numbers",
    .state_size = sizeof(divider),
    .params = WEFT_PARAMS(WEFT_PARAM(ADDRESS, divider, base, NULL, "address of the registers"),
                          WEFT_PARAM(TIME, divider, duration, "32", "time that a division takes")),
    .ports = WEFT_PORTS(WEFT_TARGET(divider, bus, "the registers"),
                        WEFT_IRQ_OUTPUT(divider, irq, "high from the end of a division until its quotient is read")),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, divider, divisions, "divisions begun"),
                                  WEFT_STATISTIC(COUNTER, divider, reads, "read requests served")),
    .init = init,
};

const weft_component *const weft_plugin_components[] = {&divider_component, NULL};
