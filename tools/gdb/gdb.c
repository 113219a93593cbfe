/* Joins the debugger to the cores and to its connection. The platform is stopped by not returning from a
 * core's callback, which holds the only worker. */
#include "tools/gdb/gdb.h"

#include "components/riscv/timing/debug.h"
#include "engine/model/model.h"
#include "engine/model/quantity.h"
#include "tools/gdb/connection.h"
#include "tools/gdb/debugger.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

/* Instructions between two looks for GDB's Ctrl-C. */
enum { POLL_PERIOD = 1 << 14 };

typedef struct hook {
    cpu_debugger calls;
    gdb_stub *stub;
    weft_instance *core;
} hook;

struct gdb_stub {
    weft_simulation *simulation;
    connection connection;
    debugger debugger;
    hook *hooks; /* in the order of the debugger's harts */
    packet reply;
    uint32_t instructions;
    bool fault_shown;
};

static void detach_cores(gdb_stub *self)
{
    for (size_t i = 0; i < self->debugger.hart_count; i++)
        cpu_attach(self->hooks[i].core, NULL);
}

static void let_go(gdb_stub *self)
{
    detach_cores(self);
    connection_close(&self->connection);
}

/* Answers requests until one resumes the run. */
static void converse(gdb_stub *self)
{
    connection *line = &self->connection;
    fflush(stdout); /* the console so far; an error shows when the command next writes to it */
    while (self->debugger.state == DEBUGGER_STOPPED && line->peer >= 0) {
        const packet_event event = connection_receive(line, true);
        if ((event == PACKET_READY || event == PACKET_DAMAGED) && !self->debugger.unacknowledged)
            connection_write(line, event == PACKET_READY ? "+" : "-", 1);
        if (event == PACKET_RESEND ||
            (event == PACKET_READY && debugger_handle(&self->debugger, &line->reader.packet, &self->reply)))
            connection_send(line, &self->reply);
    }
    if (self->debugger.state == DEBUGGER_KILLED)
        weft_interrupt(self->simulation);
    if (self->debugger.state != DEBUGGER_RUNNING)
        let_go(self);
}

static void stop(gdb_stub *self, size_t hart, debugger_signal signal)
{
    debugger_stop(&self->debugger, hart, signal, &self->reply);
    /* Of the first stop, GDB learns by asking. */
    if (self->connection.listener >= 0)
        connection_accept(&self->connection);
    else
        connection_send(&self->connection, &self->reply);
    converse(self);
}

static void before_instruction(void *context, weft_instance *core)
{
    (void)core;
    const hook *from = context;
    gdb_stub *self = from->stub;
    const size_t hart = (size_t)(from - self->hooks);
    if (self->connection.listener >= 0) {
        stop(self, hart, DEBUGGER_TRAP);
    } else if (debugger_check(&self->debugger, hart, &self->reply)) {
        connection_send(&self->connection, &self->reply);
        converse(self);
    } else if (++self->instructions % POLL_PERIOD == 0) {
        if (connection_receive(&self->connection, false) == PACKET_INTERRUPT)
            stop(self, hart, DEBUGGER_INTERRUPT);
        else if (self->connection.peer < 0)
            let_go(self);
    }
}

static void at_fatal_trap(void *context, weft_instance *core)
{
    const hook *from = context;
    gdb_stub *self = from->stub;
    riscv_hart *hart = cpu_hart(core);
    /* The pc may be in a handler that cannot run. The instruction that trapped is the one to show. */
    const uint64_t pc = hart->pc, cause = hart->mcause;
    hart->pc = hart->mepc;
    self->fault_shown = true;
    stop(self, (size_t)(from - self->hooks),
         cause == RISCV_ILLEGAL_INSTRUCTION ? DEBUGGER_ILLEGAL
         : cause == RISCV_BREAKPOINT        ? DEBUGGER_TRAP
         : cause <= RISCV_STORE_FAULT ||
                 cause - RISCV_FETCH_PAGE_FAULT <= RISCV_STORE_PAGE_FAULT - RISCV_FETCH_PAGE_FAULT
             ? DEBUGGER_ACCESS_FAULT
             : DEBUGGER_ABORT);
    hart->pc = pc;
    detach_cores(self);
}

static bool access_memory(void *core, uint64_t address, void *bytes, size_t size, bool write)
{
    return write ? cpu_write(core, address, bytes, size) : cpu_read(core, address, bytes, size);
}

static bool attach_cores(gdb_stub *self)
{
    size_t count = 0;
    for (weft_instance *each = weft_root(self->simulation); each; each = weft_next_instance(each))
        count += cpu_hart(each) != NULL;
    if (count == 0)
        return model_fail(self->simulation, NULL,
                          "--gdb finds no core to debug; it needs `riscv` cores of the model tlmt");
    debugger_hart *harts = self->debugger.harts = model_alloc(self->simulation, count * sizeof *harts);
    self->hooks = model_alloc(self->simulation, count * sizeof *self->hooks);
    if (!harts || !self->hooks)
        return false;

    for (weft_instance *each = weft_root(self->simulation); each; each = weft_next_instance(each)) {
        if (!cpu_hart(each))
            continue;
        const size_t i = self->debugger.hart_count++;
        harts[i] = (debugger_hart){.state = cpu_hart(each),
                                   .name = weft_path(each),
                                   .auxiliary = cpu_image(each)->auxiliary,
                                   .context = each,
                                   .access = access_memory};
        self->hooks[i] = (hook){{&self->hooks[i], before_instruction, at_fatal_trap}, self, each};
        if (harts[i].state->xlen != harts[0].state->xlen)
            return model_fail(self->simulation, NULL, "--gdb needs cores of one width, but %s and %s differ",
                              harts[0].name, harts[i].name);
        if (!cpu_attach(each, &self->hooks[i].calls))
            return false;
    }
    return true;
}

gdb_stub *gdb_open(weft_simulation *simulation, const char *port, weft_run_options *options)
{
    uint64_t number;
    if (quantity_count(port, &number) || number > UINT16_MAX) {
        model_fail(simulation, NULL, "--gdb takes a port number up to 65535, or 0 for a free one, not \"%s\"", port);
        return NULL;
    }
    gdb_stub *self = model_alloc(simulation, sizeof *self);
    if (!self)
        return NULL;
    self->simulation = simulation;
    if (!attach_cores(self))
        return NULL;
    if (!connection_listen(&self->connection, (uint16_t)number)) {
        model_fail(simulation, NULL, "--gdb cannot listen on port %s: %s; choose another, or 0 for a free one", port,
                   strerror(errno));
        connection_close(&self->connection);
        return NULL;
    }
    options->workers = 1;
    fprintf(stderr, "weft: waiting for GDB: target remote 127.0.0.1:%u\n", self->connection.port);
    return self;
}

static void show_in_gdb(gdb_stub *self, const char *text)
{
    self->reply.size = 0;
    packet_print(&self->reply, "O");
    packet_put_hex(&self->reply, text, strnlen(text, PACKET_LIMIT / 2 - 2));
    packet_put_hex(&self->reply, "\n", 1);
    connection_send(&self->connection, &self->reply);
}

void gdb_close(gdb_stub *self, weft_outcome outcome)
{
    if (!self)
        return;
    if (self->connection.peer >= 0 && (outcome == WEFT_DEADLOCKED || outcome == WEFT_FAULTED)) {
        show_in_gdb(self, weft_error(self->simulation));
        if (!self->fault_shown)
            stop(self, self->debugger.stopped, DEBUGGER_ABORT);
    }
    self->reply.size = 0;
    if (outcome == WEFT_FINISHED)
        packet_print(&self->reply, "W%02x", (uint8_t)weft_exit_code(self->simulation));
    else
        packet_print(&self->reply, "X%02x", outcome == WEFT_INTERRUPTED ? DEBUGGER_INTERRUPT : DEBUGGER_ABORT);
    connection_send(&self->connection, &self->reply);
    connection_close(&self->connection);
}
