/* Sending signals, and entering and leaving their handlers. */
#include "components/program/linux/os.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>

_Static_assert(SIGBUS == 7 && SIGSTOP == 19 && SA_ONSTACK == 0x8000000, "the host's signals are the guest's");

enum { DEFAULT, IGNORE };

/* Linux's ucontext_t for RV64. The first register is the pc. */
typedef struct saved_context {
    uint64_t flags, link;
    os_signal_stack stack;
    uint64_t mask, unused[16];
    uint64_t x[32], f[32];
    uint32_t fcsr, reserved[67];
} saved_context;

typedef struct handler_frame {
    uint64_t about[16];
    saved_context context;
} handler_frame;

_Static_assert(offsetof(saved_context, x) == 176 && sizeof(saved_context) == 960, "as the guest's unwinder expects");

/* Nobody could continue a stopped program, so the signals that stop one are ignored too. */
bool signals_is_ignored(const os *self, int32_t number)
{
    const uint64_t handler = self->signals.actions[number - 1].handler;
    const bool harmless = (number >= SIGCHLD && number <= SIGURG) || number == SIGWINCH;
    return handler == IGNORE || (handler == DEFAULT && harmless);
}

static bool accepts(const os_thread *thread, int32_t number)
{
    return (~thread->blocked | thread->awaited) & signal_bit(number);
}

static void alert(os *self, os_thread *thread)
{
    if (thread->state == OS_SLEEPING)
        threads_wake(self, thread, OS_SIGNALLED);
    else if (thread->core && !thread->core->in_kernel)
        threads_summon(self, thread);
}

static os_thread *first_to_accept(const os *self, int32_t number)
{
    os_thread *thread = TAILQ_FIRST(&self->threads.all);
    while (thread && !accepts(thread, number))
        thread = TAILQ_NEXT(thread, among_all);
    return thread;
}

void signals_send(os *self, os_thread *thread, int32_t number, int16_t code)
{
    os_pending *pending = thread ? &thread->pending : &self->signals.pending;
    thread = thread ? thread : first_to_accept(self, number);
    if (thread && !(thread->blocked & signal_bit(number)) && signals_is_ignored(self, number))
        return;
    pending->set |= signal_bit(number);
    pending->codes[number - 1] = code;
    if (thread && accepts(thread, number))
        alert(self, thread);
}

void signals_force(os *self, os_thread *thread, os_signal signal)
{
    os_action *action = &self->signals.actions[signal.number - 1];
    if (thread->blocked & signal_bit(signal.number) || action->handler == IGNORE)
        action->handler = DEFAULT;
    thread->fault = signal;
    thread->call.owed += self->call_time;
}

void signals_set_mask(os *self, os_thread *thread, uint64_t mask)
{
    thread->blocked = mask & ~(signal_bit(SIGKILL) | signal_bit(SIGSTOP));
    /* One that was meant for this thread needs another. */
    for (uint64_t rest = self->signals.pending.set & thread->blocked; rest; rest &= rest - 1) {
        os_thread *other = first_to_accept(self, __builtin_ctzll(rest) + 1);
        if (other)
            alert(self, other);
    }
}

uint64_t signals_due(const os *self, const os_thread *thread)
{
    return (thread->pending.set | self->signals.pending.set) & ~thread->blocked;
}

os_signal signals_take(os *self, os_thread *thread, uint64_t set)
{
    const int32_t number = __builtin_ctzll(set) + 1;
    os_pending *pending = thread->pending.set & signal_bit(number) ? &thread->pending : &self->signals.pending;
    pending->set &= ~signal_bit(number);
    return (os_signal){.number = number, .code = pending->codes[number - 1]};
}

bool signals_restart_calls(const os *self, const os_thread *thread)
{
    const uint64_t due = signals_due(self, thread);
    const os_action *action = due ? &self->signals.actions[__builtin_ctzll(due)] : NULL;
    return !action || action->handler <= IGNORE || action->flags & SA_RESTART;
}

void signals_describe(os_signal signal, uint64_t words[16])
{
    memset(words, 0, 16 * sizeof *words);
    words[0] = (uint32_t)signal.number;
    words[1] = (uint32_t)signal.code;
    words[2] = signal.code > 0 ? signal.address : (uint64_t)OS_USER_ID << 32 | OS_PROCESS_ID;
}

static void kill_program(os *self, const os_thread *thread, os_signal signal)
{
    const char *name = sigabbrev_np(signal.number);
    char shown[24], why[96] = "";
    if (name)
        snprintf(shown, sizeof shown, "SIG%s", name);
    else
        snprintf(shown, sizeof shown, "signal %" PRId32, signal.number);
    if (signal.access)
        snprintf(why, sizeof why, " for a %s 0x%" PRIx64 "%s",
                 signal.access == WEFT_PAGE_READ    ? "load from"
                 : signal.access == WEFT_PAGE_WRITE ? "store to"
                                                    : "fetch from",
                 signal.address,
                 signal.number == SIGSEGV
                     ? signal.code == SEGV_MAPERR ? ", which is not mapped" : ", which is protected"
                 : signal.code == BUS_ADRALN ? ", which is not aligned"
                                             : ", past the end of its file");
    const bool overflows = signal.number == SIGSEGV && signal.access &&
                           !areas_allow(&self->space, thread->registers.x[OS_SP], 1, WEFT_PAGE_WRITE);
    traps_crash(self, thread, "was killed by %s%s%s", shown, why,
                overflows ? " (its stack is full: see `stack_size`)" : "");
}

bool signals_on_own_stack(const os_thread *thread)
{
    return thread->registers.x[OS_SP] - thread->signal_stack.base - 1 < thread->signal_stack.size;
}

static bool enter_handler(os *self, os_thread *thread, os_signal signal, os_action *action)
{
    weft_registers *registers = &thread->registers;
    const os_signal_stack *own = &thread->signal_stack;
    const bool switches = action->flags & SA_ONSTACK && own->size && !signals_on_own_stack(thread);
    const uint64_t address =
        ((switches ? own->base + own->size : registers->x[OS_SP]) - sizeof(handler_frame)) / 16 * 16;
    handler_frame frame = {.context = {.stack = *own,
                                       .mask = thread->restores_mask ? thread->saved_mask : thread->blocked,
                                       .fcsr = (uint32_t)registers->fcsr}};
    signals_describe(signal, frame.about);
    memcpy(frame.context.x, registers->x, sizeof registers->x);
    memcpy(frame.context.f, registers->f, sizeof registers->f);
    frame.context.x[0] = registers->pc;
    if (copy_out(self, thread, address, &frame, sizeof frame) < 0)
        return false;
    registers->pc = action->handler;
    registers->x[OS_RA] = OS_TRAMPOLINE;
    registers->x[OS_SP] = registers->x[OS_A0 + 1] = address;
    registers->x[OS_A0] = (uint64_t)signal.number;
    registers->x[OS_A0 + 2] = address + offsetof(handler_frame, context);
    thread->restores_mask = false;
    signals_set_mask(self, thread,
                     thread->blocked | action->mask | (action->flags & SA_NODEFER ? 0 : signal_bit(signal.number)));
    if (action->flags & SA_RESETHAND)
        action->handler = DEFAULT;
    return true;
}

bool signals_deliver(os *self, os_thread *thread)
{
    const uint64_t due = signals_due(self, thread);
    if (!thread->fault.number && !due) {
        const bool restores = thread->restores_mask;
        thread->restores_mask = false;
        if (restores)
            signals_set_mask(self, thread, thread->saved_mask);
        return restores;
    }
    const os_signal signal = thread->fault.number ? thread->fault : signals_take(self, thread, due);
    os_action *action = &self->signals.actions[signal.number - 1];
    thread->fault.number = 0;
    if (!signals_is_ignored(self, signal.number) &&
        (action->handler == DEFAULT || !enter_handler(self, thread, signal, action)))
        kill_program(self, thread, signal);
    return true;
}

int64_t signals_return(os *self, os_thread *thread)
{
    weft_registers *registers = &thread->registers;
    const uint64_t address = registers->x[OS_SP] + offsetof(handler_frame, context);
    saved_context context;
    const int64_t outcome = copy_in(self, thread, &context, address, offsetof(saved_context, reserved));
    if (outcome == OS_AGAIN)
        return outcome;
    if (outcome < 0) {
        signals_force(
            self, thread,
            (os_signal){.number = SIGSEGV, .code = SEGV_MAPERR, .address = address, .access = WEFT_PAGE_READ});
        return OS_NO_RESULT;
    }
    memcpy(registers->x, context.x, sizeof context.x);
    memcpy(registers->f, context.f, sizeof context.f);
    registers->pc = context.x[0];
    registers->x[0] = 0;
    registers->fcsr = context.fcsr;
    signals_set_mask(self, thread, context.mask);
    return OS_NO_RESULT;
}
