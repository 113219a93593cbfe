/* A 16550 UART whose line is infinitely fast. It sends to the console and receives from a file. */
#include "components/devices/device.h"

enum { IER_RECEIVED = 0x01, IER_EMPTY = 0x02, IER_MASK = 0x0f };
enum { IIR_NONE = 0x01, IIR_EMPTY = 0x02, IIR_RECEIVED = 0x04, IIR_FIFOS = 0xc0 };
enum { LSR_READY = 0x01, LSR_IDLE = 0x60, LCR_DIVISOR = 0x80, FCR_ENABLE = 0x01, MSR_CONNECTED = 0xb0 };
enum { DATA, IER, IIR, LCR, MCR, LSR, MSR, SCRATCH, REGISTERS };

typedef struct {
    device device;
    const char *input;
    weft_irq_outputs *irq;
    const uint8_t *text;
    size_t length;
    uint8_t stored[REGISTERS], divisor[2];
    bool fifos, became_empty;
    uint64_t sent, received;
} uart;
DEVICE_COMES_FIRST(uart);

static uint8_t cause(const uart *self)
{
    if (self->stored[IER] & IER_RECEIVED && self->received < self->length)
        return IIR_RECEIVED;
    return self->stored[IER] & IER_EMPTY && self->became_empty ? IIR_EMPTY : IIR_NONE;
}

static void update_line(uart *self, weft_time now)
{
    weft_irq_set(self->irq, 0, now, cause(self) == IIR_NONE ? WEFT_NEVER : now);
}

static uint64_t read_data(void *state, uint32_t index, weft_time now)
{
    uart *self = state;
    if (self->stored[LCR] & LCR_DIVISOR)
        return self->divisor[index];
    if (index == IER)
        return self->stored[IER];
    const uint8_t byte = self->received < self->length ? self->text[self->received++] : 0;
    update_line(self, now);
    return byte;
}

static void write_data(void *state, uint32_t index, uint64_t value, weft_time now)
{
    uart *self = state;
    if (self->stored[LCR] & LCR_DIVISOR) {
        self->divisor[index] = (uint8_t)value;
    } else if (index == IER) {
        self->became_empty |= (value & IER_EMPTY) > (self->stored[IER] & IER_EMPTY);
        self->stored[IER] = value & IER_MASK;
    } else {
        weft_print(self->device.process, now, &(char){(char)value}, 1);
        self->sent++;
        self->became_empty = true;
    }
    update_line(self, now);
}

static uint64_t read_cause(void *state, uint32_t index, weft_time now)
{
    (void)index;
    uart *self = state;
    const uint8_t found = cause(self);
    if (found == IIR_EMPTY)
        self->became_empty = false;
    update_line(self, now);
    return self->fifos ? found | IIR_FIFOS : found;
}

static void write_fifo_control(void *state, uint32_t index, uint64_t value, weft_time now)
{
    (void)index, (void)now;
    ((uart *)state)->fifos = value & FCR_ENABLE;
}

static uint64_t read_status(void *state, uint32_t index, weft_time now)
{
    (void)now;
    const uart *self = state;
    if (LSR + index == MSR)
        return MSR_CONNECTED;
    return self->received < self->length ? LSR_IDLE | LSR_READY : LSR_IDLE;
}

static uint64_t read_stored(void *state, uint32_t index, weft_time now)
{
    (void)now;
    return ((const uart *)state)->stored[LCR + index];
}

static void write_stored(void *state, uint32_t index, uint64_t value, weft_time now)
{
    (void)now;
    ((uart *)state)->stored[LCR + index] = (uint8_t)value;
}

static const weft_register_row registers[] = {
    {DATA, 1, 1, IIR, .read = read_data, .write = write_data},
    {IIR, 1, .read = read_cause, .write = write_fifo_control},
    {LSR, 1, 1, SCRATCH, .read = read_status},
    {LCR, 1, 1, REGISTERS, .read = read_stored, .write = write_stored},
    {0},
};

static bool init(void *state, weft_instance *instance)
{
    uart *self = state;
    if (!device_init(&self->device, instance, (weft_registers_setup){.rows = registers, .size = 0x100}))
        return false;
    if (*self->input)
        self->text = weft_read_file(instance, "input", &self->length);
    self->irq = device_outputs(&self->device, instance, 1);
    return self->irq && (self->text || !*self->input);
}

const weft_component uart_component = {
    .name = "uart",
    .help = "A 16550 serial port on the console",
    .state_size = sizeof(uart),
    .params = WEFT_PARAMS(DEVICE_PARAMS("0x10000000"), WEFT_PARAM(FILE, uart, input, "", "the bytes that it receives")),
    .ports = WEFT_PORTS(DEVICE_PORT, WEFT_IRQ_OUTPUT(uart, irq, "a byte has come, or the transmitter is empty")),
    .statistics = WEFT_STATISTICS(DEVICE_STATISTICS, WEFT_STATISTIC(COUNTER, uart, sent, "bytes sent"),
                                  WEFT_STATISTIC(COUNTER, uart, received, "bytes of the input read")),
    .init = init,
};
