/* A 16550 UART whose line is infinitely fast. It sends to the console and receives from a file, a script or the user.
 */
#include "components/devices/device.h"
#include "components/devices/script.h"
#include "components/devices/terminal.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

enum { IER_RECEIVED = 0x01, IER_EMPTY = 0x02, IER_MASK = 0x0f };
enum { IIR_NONE = 0x01, IIR_EMPTY = 0x02, IIR_RECEIVED = 0x04, IIR_FIFOS = 0xc0 };
enum { LSR_READY = 0x01, LSR_IDLE = 0x60, LCR_DIVISOR = 0x80, FCR_ENABLE = 0x01, MSR_CONNECTED = 0xb0 };
enum { IER_LINE = 0x04, IER_MODEM = 0x08, IIR_MODEM = 0x00, IIR_LINE = 0x06, LSR_OVERRUN = 0x02, MCR_LOOP = 0x10 };
enum { FCR_CLEAR_RECEIVER = 0x02, FCR_CLEAR_TRANSMITTER = 0x04, MSR_RING = 0x40, FIFO_BYTES = 16 };
enum { DATA, IER, IIR, LCR, MCR, LSR, MSR, SCRATCH, REGISTERS };
/* Drivers want a rate to divide, though it has no effect. */
enum { USUAL_CLOCK = 3686400, POLL_PERIOD = 1000000000 };

typedef struct {
    device device;
    const char *input, *script, *interactive;
    weft_instance *instance;
    weft_process *typist; /* NULL if all the input is there from the start */
    weft_time starts_at;
    script steps;
    terminal terminal;
    weft_irq_outputs *irq;
    const uint8_t *text;
    size_t length; /* of what has arrived */
    uint8_t stored[REGISTERS], divisor[2];
    uint8_t looped[FIFO_BYTES], looped_count; /* sent in loopback mode, and not yet read */
    uint8_t modem_changes;
    bool lenient, asked; /* the latter once the driver has read IIR */
    bool fifos, became_empty, overrun;
    uint64_t sent, received, steps_done;
} uart;
DEVICE_COMES_FIRST(uart);

/* In loopback mode the input waits. */
static bool has_data(const uart *self)
{
    return self->looped_count || (!(self->stored[MCR] & MCR_LOOP) && self->received < self->length);
}

static uint8_t take_data(uart *self)
{
    if (!self->looped_count)
        return has_data(self) ? self->text[self->received++] : 0;
    const uint8_t byte = self->looped[0];
    memmove(self->looped, self->looped + 1, --self->looped_count);
    return byte;
}

/* A full FIFO loses the new byte. Without one, the new byte replaces the old. */
static void loop_back(uart *self, uint8_t byte)
{
    const bool full = self->looped_count == (self->fifos ? FIFO_BYTES : 1);
    self->overrun |= full;
    if (!full)
        self->looped[self->looped_count++] = byte;
    else if (!self->fifos)
        self->looped[0] = byte;
}

/* Loopback mode ties RTS to CTS, DTR to DSR, OUT1 to RI and OUT2 to DCD. */
static uint8_t modem_lines(const uart *self)
{
    const uint8_t control = self->stored[MCR];
    return control & MCR_LOOP ? (uint8_t)((control & 2) << 3 | (control & 1) << 5 | (control & 12) << 4)
                              : MSR_CONNECTED;
}

static uint8_t cause(const uart *self)
{
    const uint8_t enabled = self->stored[IER];
    if (enabled & IER_LINE && self->overrun)
        return IIR_LINE;
    if (enabled & IER_RECEIVED && has_data(self))
        return IIR_RECEIVED;
    if (enabled & IER_EMPTY && self->became_empty)
        return IIR_EMPTY;
    return enabled & IER_MODEM && self->modem_changes ? IIR_MODEM : IIR_NONE;
}

static void update_line(uart *self, weft_time now)
{
    weft_irq_set(self->irq, 0, now, cause(self) == IIR_NONE ? WEFT_NEVER : now);
}

static void follow_script(uart *self, weft_time now)
{
    weft_wake_at(self->typist, script_advance(&self->steps, now));
    self->length = self->steps.arrived;
    self->steps_done = self->steps.next;
}

static uint64_t read_data(void *state, uint32_t index, weft_time now)
{
    uart *self = state;
    if (self->stored[LCR] & LCR_DIVISOR)
        return self->divisor[index];
    if (index == IER)
        return self->stored[IER];
    const uint8_t byte = take_data(self);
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
    } else if (self->stored[MCR] & MCR_LOOP) {
        loop_back(self, (uint8_t)value);
        self->became_empty = true;
    } else {
        weft_print(self->device.process, now, &(char){(char)value}, 1);
        self->sent++;
        if (script_hear(&self->steps, (uint8_t)value, now))
            follow_script(self, now);
        self->became_empty = true;
    }
    update_line(self, now);
}

static uint64_t read_cause(void *state, uint32_t index, weft_time now)
{
    (void)index;
    uart *self = state;
    const uint8_t found = cause(self);
    self->asked = true;
    if (found == IIR_EMPTY)
        self->became_empty = false;
    update_line(self, now);
    return self->fifos ? found | IIR_FIFOS : found;
}

/* Switching the FIFOs on or off clears both. The input has not arrived until it is read, so it stays. */
static void write_fifo_control(void *state, uint32_t index, uint64_t value, weft_time now)
{
    (void)index;
    uart *self = state;
    const bool enables = value & FCR_ENABLE, switches = enables != self->fifos;
    if (switches || (enables && value & FCR_CLEAR_RECEIVER))
        self->looped_count = 0;
    self->became_empty |= switches || value & FCR_CLEAR_TRANSMITTER;
    self->fifos = enables;
    update_line(self, now);
}

static uint64_t read_status(void *state, uint32_t index, weft_time now)
{
    uart *self = state;
    uint64_t status;
    if (LSR + index == MSR) {
        status = modem_lines(self) | self->modem_changes;
        self->modem_changes = 0;
    } else {
        status = LSR_IDLE | (has_data(self) ? LSR_READY : 0U) | (self->overrun ? LSR_OVERRUN : 0U);
        self->overrun = false;
        self->became_empty &= !self->lenient || self->asked;
    }
    update_line(self, now);
    return status;
}

static uint64_t read_stored(void *state, uint32_t index, weft_time now)
{
    (void)now;
    return ((const uart *)state)->stored[LCR + index];
}

static void write_stored(void *state, uint32_t index, uint64_t value, weft_time now)
{
    uart *self = state;
    const uint8_t before = modem_lines(self);
    self->stored[LCR + index] = (uint8_t)value;
    /* Only the end of a ring counts as a change. */
    const uint8_t after = modem_lines(self);
    self->modem_changes |= (uint8_t)(((before ^ after) & ~(after & MSR_RING)) >> 4);
    update_line(self, now);
}

static const weft_register_row registers[] = {
    {DATA, 1, 1, IIR, .read = read_data, .write = write_data},
    {IIR, 1, .read = read_cause, .write = write_fifo_control},
    {LSR, 1, 1, SCRATCH, .read = read_status},
    {LCR, 1, 1, REGISTERS, .read = read_stored, .write = write_stored},
    {0},
};

static bool start_typing(void *state)
{
    uart *self = state;
    weft_wake_at(self->typist, self->starts_at + (*self->script ? 0 : POLL_PERIOD));
    return *self->script || terminal_open(&self->terminal, self->interactive) ||
           weft_fail(self->instance, "interactive", "cannot write \"%s\": %s", self->interactive, strerror(errno));
}

static void type(void *state, weft_time now)
{
    uart *self = state;
    const size_t before = self->length;
    if (*self->script) {
        follow_script(self, now);
    } else if (terminal_poll(&self->terminal, now)) {
        self->text = self->terminal.bytes;
        self->length = self->terminal.count;
        weft_wake_at(self->typist, self->terminal.ended ? WEFT_NEVER : now + POLL_PERIOD);
    } else {
        weft_fault(self->typist, now, "cannot write \"%s\": %s", self->interactive, strerror(errno));
    }
    if (self->length != before)
        update_line(self, now);
}

static bool open_input(uart *self, weft_instance *instance)
{
    static const weft_behaviour typist = {.start = start_typing, .wake = type};
    if (!!*self->input + !!*self->script + !!*self->interactive > 1)
        return weft_fail(instance, *self->interactive ? "interactive" : "script",
                         "the console takes only one of input, script and interactive");
    if (*self->input)
        return (self->text = weft_read_file(instance, "input", &self->length)) != NULL;
    if (*self->script && !script_read(&self->steps, instance, "script", self->script))
        return false;
    self->text = self->steps.bytes;
    return (!*self->script && !*self->interactive) ||
           (self->typist = weft_process_add(instance, "typist", &typist, self));
}

/* What another script has typed is gone. */
static void visit_input(uart *self, weft_state *state)
{
    struct {
        uint64_t received, typed;
    } stored = {self->typist ? 0 : self->received, self->typist ? self->received : 0};
    WEFT_STATE(state, &stored, received);
    WEFT_STATE(state, &stored, typed);
    if (stored.received)
        weft_state_same_file(state, "input");
    const bool goes_on = script_visit(&self->steps, state);
    if (!weft_state_restores(state)) {
        if (*self->interactive)
            weft_state_refuse(state, "its console is interactive; run again with the record as --script");
        return;
    }
    self->starts_at = weft_state_time(state);
    self->received = !self->typist ? stored.received : goes_on ? stored.typed : 0;
    self->length = self->typist ? self->steps.arrived : self->length;
    /* The typist of the saved run had a wake-up. */
    if (!self->typist)
        weft_state_numbers(state, "(wake)", &(weft_time){0}, sizeof(weft_time), 1, 0);
}

static void visit(void *context, weft_state *state)
{
    uart *self = context;
    device_section(&self->device, state, "uart");
    WEFT_STATE_ARRAY(state, self, stored, REGISTERS);
    WEFT_STATE_ARRAY(state, self, divisor, sizeof self->divisor);
    WEFT_STATE_ARRAY(state, self, looped, FIFO_BYTES);
    WEFT_STATE(state, self, looped_count);
    WEFT_STATE(state, self, modem_changes);
    WEFT_STATE(state, self, fifos);
    WEFT_STATE(state, self, became_empty);
    WEFT_STATE(state, self, overrun);
    WEFT_STATE(state, self, asked);
    weft_state_check(state, self->looped_count <= (self->fifos ? FIFO_BYTES : 1));
    visit_input(self, state);
}

static bool init(void *state, weft_instance *instance)
{
    uart *self = state;
    self->instance = instance;
    if (!open_input(self, instance) ||
        !device_init(&self->device, instance,
                     (weft_registers_setup){.rows = registers, .size = 0x100, .process = self->typist}))
        return false;
    self->irq = device_outputs(&self->device, instance, 1);
    return self->irq && weft_state_declare(instance, &(weft_state_setup){self, visit, .timer = self->typist}) &&
           device_declare(&self->device, instance,
                          (weft_tree_node){.role = WEFT_TREE_CONSOLE,
                                           .name = "serial",
                                           .compatible = "ns16550a",
                                           .properties = WEFT_TREE_PROPERTIES({"clock-frequency", NULL, USUAL_CLOCK})});
}

static void conclude(void *state, weft_instance *instance, weft_time end)
{
    const uart *self = state;
    (void)end;
    if (self->steps_done < self->steps.count && self->steps.steps[self->steps_done].action == SCRIPT_WAIT)
        weft_warn(instance, "the run ended while %s:%" PRIu32 " still waited for its text", self->script,
                  self->steps.steps[self->steps_done].line);
}

static void destroy(void *state)
{
    terminal_close(&((uart *)state)->terminal);
}

const weft_component uart_component = {
    .name = "uart",
    .help = "A 16550 serial port on the console",
    .state_size = sizeof(uart),
    .params = WEFT_PARAMS(
        DEVICE_PARAMS("0x10000000"), WEFT_PARAM(FILE, uart, input, "", "the bytes that it receives"),
        WEFT_PARAM(FILE, uart, script, "", "or a script that says what it receives, after which prompts and when"),
        WEFT_PARAM(FILE, uart, interactive, "",
                   "or a file in which to record standard input, which it then receives, as such a script"),
        WEFT_PARAM(FLAG, uart, lenient, "off",
                   "for a driver that never reads IIR, such as xv6's: reading LSR ends the transmitter's interrupt")),
    .ports = WEFT_PORTS(DEVICE_PORT, WEFT_IRQ_OUTPUT(uart, irq, "a byte has come, or the transmitter is empty")),
    .statistics =
        WEFT_STATISTICS(DEVICE_STATISTICS, WEFT_STATISTIC(COUNTER, uart, sent, "bytes sent"),
                        WEFT_STATISTIC(COUNTER, uart, received, "bytes of the input read"),
                        WEFT_STATISTIC(MAXIMUM, uart, steps_done, "steps of the script done", .hidden = true)),
    .init = init,
    .conclude = conclude,
    .destroy = destroy,
};
