/* The kernel's process: it hears of traps, and takes each thread as far as it can go. */
#include "components/program/linux/os.h"

#include <inttypes.h>
#include <signal.h>
#include <stdarg.h>

void *traps_send(os *self, const os_core *core, os_message header)
{
    return os_send(core->link, self->now + self->latency, header);
}

void traps_attend(os *self, os_core *core)
{
    if (!core->due)
        STAILQ_INSERT_TAIL(&self->due, core, next_due);
    core->due = true;
}

void traps_unstall(os *self)
{
    for (uint32_t i = 0; self->threads.stalled && i < self->core_count; i++) {
        os_thread *thread = self->cores[i]->thread;
        if (thread && thread->call.stalled) {
            thread->call.stalled = false;
            self->threads.stalled--;
            traps_attend(self, self->cores[i]);
        }
    }
}

/* The run may go on for other programs, so the other cores are put to sleep. */
static void end(os *self, const os_core *last)
{
    self->ended = true;
    for (uint32_t i = 0; i < self->core_count; i++) {
        const os_core *core = self->cores[i];
        if (core != last && core->thread)
            traps_send(self, core, (os_message){.kind = core->in_kernel ? OS_IDLE : OS_SUMMON});
    }
}

void traps_exit(os *self, const os_thread *thread, int32_t code)
{
    traps_send(self, thread->core, (os_message){.kind = OS_EXIT, .value = (uint64_t)code});
    end(self, thread->core);
}

void traps_crash(os *self, const os_thread *thread, const char *format, ...)
{
    char cause[256], place[512], text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (self->loading) {
        self->ended = true;
        return;
    }
    executable_describe(&self->executable, thread->registers.pc, place, sizeof place);
    const int size = snprintf(text, sizeof text, "thread %" PRId32 " %s, at pc %s", thread->id, cause, place) + 1;
    memcpy(traps_send(self, thread->core, (os_message){.kind = OS_CRASH, .size = (uint32_t)size}), text, (size_t)size);
    end(self, thread->core);
}

static void release(os *self, os_core *core)
{
    os_thread *thread = core->thread;
    const os_message order = {.kind = OS_RUN, .size = sizeof thread->registers};
    memcpy(os_send(core->link, self->now + self->latency + thread->call.owed, order), &thread->registers, order.size);
    thread->call = (os_call){0};
    core->in_kernel = false;
    /* Its affinity may have changed while it was here. */
    if (!threads_may_run(thread, core))
        threads_summon(self, thread);
}

static void drive(os *self, os_core *core)
{
    for (os_thread *thread; !self->ended && core->in_kernel && (thread = core->thread);) {
        if (thread->call.loading || thread->call.stalled || !copy_flush(self, thread))
            return;
        if (thread->call.kind == OS_SYSTEM_CALL)
            calls_perform(self, thread);
        else if (thread->call.kind == OS_PAGE_FAULT)
            pages_fault(self, thread);
        else if (!signals_deliver(self, thread))
            release(self, core);
    }
}

static void settle(os *self)
{
    for (os_core *core; (core = STAILQ_FIRST(&self->due));) {
        STAILQ_REMOVE_HEAD(&self->due, next_due);
        core->due = false;
        drive(self, core);
    }
    const weft_time alarm = self->signals.alarm ? self->signals.alarm : WEFT_NEVER;
    weft_wake_at(self->process,
                 self->ended ? WEFT_NEVER : weft_min(weft_min(alarm, WEFT_NEVER), threads_next_tick(self)));
}

static void take_exception(os *self, os_thread *thread, uint64_t cause, uint64_t address)
{
    enum { BREAKPOINT = 3, LOAD_MISALIGNED, STORE_MISALIGNED = 6, FETCH_PAGE = 12, LOAD_PAGE, STORE_PAGE = 15 };
    os_signal signal = {.number = SIGILL, .code = ILL_ILLOPC, .address = thread->registers.pc};
    if (cause >= FETCH_PAGE) {
        thread->call.kind = OS_PAGE_FAULT;
        thread->call.address = address;
        thread->call.rights = cause == FETCH_PAGE  ? WEFT_PAGE_EXECUTE
                              : cause == LOAD_PAGE ? WEFT_PAGE_READ
                                                   : WEFT_PAGE_WRITE;
        return;
    }
    if (cause == BREAKPOINT)
        signal.number = SIGTRAP;
    else if (cause > BREAKPOINT)
        signal = (os_signal){SIGBUS, BUS_ADRALN, address, cause >= STORE_MISALIGNED ? WEFT_PAGE_WRITE : WEFT_PAGE_READ};
    signals_force(self, thread, signal);
}

static void take_trap(os *self, os_core *core, const os_message *message)
{
    os_thread *thread = core->thread;
    core->in_kernel = true;
    memcpy(&thread->registers, os_data(message), sizeof thread->registers);
    thread->call.began = self->now;
    if (message->kind == OS_EXCEPTED) {
        take_exception(self, thread, message->value, message->address);
        return;
    }
    thread->call.owed = self->call_time;
    if (message->kind == OS_CALLED) {
        thread->call.kind = OS_SYSTEM_CALL;
        self->setup.counts->system_calls++;
    } else if (core->preempted || !threads_may_run(thread, core)) {
        core->preempted = false;
        self->setup.counts->preemptions += threads_yield(self, thread);
    }
}

void traps_receive(void *context, const weft_packet *packet)
{
    os_core *core = context;
    os *self = core->kernel;
    const os_message *message = packet->data;
    self->now = packet->time;
    if (self->ended) {
        if (message->kind <= OS_SUMMONED)
            traps_send(self, core, (os_message){.kind = OS_IDLE});
        return;
    }
    if (message->kind == OS_FILLED)
        pages_filled(self, core, message->address);
    else if (message->kind == OS_LOADED)
        copy_arrived(core->thread, message);
    else
        take_trap(self, core, message);
    traps_attend(self, core);
    settle(self);
}

static bool start(void *state)
{
    os *self = state;
    if (!self->restored)
        weft_wake_at(self->process, 0);
    return true;
}

static void wake(void *state, weft_time now)
{
    os *self = state;
    os_signals *signals = &self->signals;
    self->now = now;
    if (signals->alarm && signals->alarm <= now) {
        signals->alarm = signals->alarm_period ? now + signals->alarm_period : 0;
        signals_send(self, NULL, SIGALRM, SI_USER);
    }
    threads_tick(self);
    settle(self);
}

static bool waiting(const void *state, char *text, size_t size)
{
    const os *self = state;
    if (!self->ended)
        queues_describe(self, text, size);
    return !self->ended && self->core_count;
}

const weft_behaviour traps_behaviour = {.start = start, .wake = wake, .waiting = waiting};
