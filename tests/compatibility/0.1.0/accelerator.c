/* A plugin: an accelerator that adds up the 32-bit words of a buffer, one word a cycle. Write the buffer's
 * address at offset 0 and its length in words at 4, which starts it; read the sum at 8 once the interrupt
 * has come, or once the length reads 0.
 *
 *     cc -shared -fPIC accelerator.c -o accelerator.so $(pkg-config --cflags --libs weft)
 *     weft run accelerator.yaml --plugin accelerator.so
 */
#include <weft/weft.h>

enum { ADDRESS, LENGTH, SUM, REGISTERS, BURST_WORDS = 16 };

typedef struct {
    uint64_t base;
    weft_target *bus;
    weft_initiator *memory;
    weft_irq_outputs *irq;
    weft_process *process;
    weft_time period;
    uint32_t registers[REGISTERS], pending_sum, pending_words;
    uint64_t words;
} adder;

/* Takes in the last burst, then asks for the next or raises the interrupt. */
static void wake(void *state, weft_time now)
{
    adder *self = state;
    self->registers[SUM] += self->pending_sum;
    self->registers[ADDRESS] += 4 * self->pending_words;
    self->registers[LENGTH] -= self->pending_words;
    self->words += self->pending_words;
    self->pending_sum = 0;
    self->pending_words = self->registers[LENGTH] < BURST_WORDS ? self->registers[LENGTH] : BURST_WORDS;
    const weft_request read = {.address = self->registers[ADDRESS], .size = (uint16_t)(4 * self->pending_words)};
    if (read.size > 0)
        weft_issue(self->memory, now, &read, NULL);
    else
        weft_irq_set(self->irq, 0, now, now);
}

static void respond(void *state, weft_request *response, weft_time time)
{
    adder *self = state;
    if (response->status != WEFT_DONE)
        weft_fault(self->process, time, "the adder cannot read its buffer");
    for (unsigned byte = 0; byte < response->size; byte++)
        self->pending_sum += (uint32_t)weft_request_data(response)[byte] << byte % 4 * 8;
    weft_wake_at(self->process, time + self->pending_words * self->period);
}

static weft_cycles serve(void *state, weft_request *request, weft_time now)
{
    adder *self = state;
    const uint64_t offset = request->address - self->base;
    if (request->size != 4 || offset % 4 != 0 || (request->command != WEFT_READ && self->registers[LENGTH] > 0)) {
        request->status = WEFT_REFUSED;
        return 1;
    }
    weft_request_apply(request, (uint8_t *)self->registers + offset);
    if (request->command != WEFT_READ && offset / 4 == LENGTH) {
        self->registers[SUM] = 0;
        weft_irq_set(self->irq, 0, now, WEFT_NEVER);
        weft_wake_at(self->process, now + self->period);
    }
    return 1;
}

static bool init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.wake = wake};
    adder *self = state;
    self->period = weft_period(instance);
    self->process = weft_process_add(instance, NULL, &behaviour, self);
    const weft_target_setup registers = {self->base,    sizeof self->registers, .least_latency = 1,
                                         .state = self, .serve = serve,         .process = self->process};
    self->bus = weft_target_create(instance, &registers);
    self->memory = weft_initiator_create(instance, &(weft_initiator_setup){self->process, self, .response = respond});
    self->irq = weft_irq_outputs_create(instance, self->process, 1, self->period);
    return self->bus && self->memory && self->irq;
}

static const weft_component adder_component = {
    .name = "adder",
    .help = "Adds up the words of a buffer",
    .state_size = sizeof(adder),
    .params = WEFT_PARAMS(WEFT_PARAM(ADDRESS, adder, base, NULL, "address of the registers")),
    .ports = WEFT_PORTS(WEFT_TARGET(adder, bus, "the registers"), WEFT_INITIATOR(adder, memory, "reads the buffer"),
                        WEFT_IRQ_OUTPUT(adder, irq, "high from the end of a sum until the next begins")),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, adder, words, "words added")),
    .init = init,
};

const weft_component *const weft_plugin_components[] = {&adder_component, NULL};
