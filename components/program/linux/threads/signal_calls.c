/* The calls that concern signals. */
#include "components/program/linux/os.h"

#include <signal.h>

enum { LEAST_STACK = 2048 };

OS_CALL(sys_rt_sigaction)
{
    const int32_t number = (int32_t)arg[0];
    if (arg[3] != sizeof(uint64_t) || number < 1 || number > OS_SIGNALS ||
        (arg[1] && (number == SIGKILL || number == SIGSTOP)))
        return -EINVAL;
    os_action *action = &self->signals.actions[number - 1], wanted = *action;
    if (arg[1])
        OS_TRY(copy_in(self, caller, &wanted, arg[1], sizeof wanted));
    if (arg[2])
        OS_TRY(copy_out(self, caller, arg[2], action, sizeof *action));
    *action = wanted;
    if (!arg[1] || !signals_is_ignored(self, number))
        return 0;
    self->signals.pending.set &= ~signal_bit(number);
    for (os_thread *thread = TAILQ_FIRST(&self->threads.all); thread; thread = TAILQ_NEXT(thread, among_all))
        thread->pending.set &= ~signal_bit(number);
    return 0;
}

OS_CALL(sys_rt_sigprocmask)
{
    const uint64_t old = caller->blocked, how = (uint32_t)arg[0];
    uint64_t set;
    if (arg[3] != sizeof set || (arg[1] && how > SIG_SETMASK))
        return -EINVAL;
    if (arg[1]) {
        OS_TRY(copy_in(self, caller, &set, arg[1], sizeof set));
        signals_set_mask(self, caller, how == SIG_BLOCK ? old | set : how == SIG_UNBLOCK ? old & ~set : set);
    }
    return arg[2] ? copy_out(self, caller, arg[2], &old, sizeof old) : 0;
}

OS_CALL(sys_rt_sigpending)
{
    const uint64_t set = (caller->pending.set | self->signals.pending.set) & caller->blocked;
    return arg[1] > sizeof set ? -EINVAL : copy_out(self, caller, arg[0], &set, arg[1]);
}

int64_t signals_mask_for_wait(os *self, os_thread *thread, uint64_t address)
{
    uint64_t set;
    if (!address || thread->restores_mask)
        return 0;
    OS_TRY(copy_in(self, thread, &set, address, sizeof set));
    thread->saved_mask = thread->blocked;
    thread->restores_mask = true;
    signals_set_mask(self, thread, set);
    return 0;
}

OS_CALL(sys_rt_sigsuspend)
{
    if (arg[1] != sizeof(uint64_t) || !arg[0])
        return arg[0] ? -EINVAL : -EFAULT;
    OS_TRY(signals_mask_for_wait(self, caller, arg[0]));
    return signals_due(self, caller) ? -EINTR : threads_sleep(self, caller, WEFT_NEVER);
}

OS_CALL(sys_rt_sigtimedwait)
{
    uint64_t set, about[16];
    weft_time deadline;
    caller->awaited = 0;
    if (arg[3] != sizeof set)
        return -EINVAL;
    OS_TRY(copy_in(self, caller, &set, arg[0], sizeof set));
    OS_TRY(time_deadline(self, caller, arg[2], OS_RELATIVE, &deadline));
    set &= ~(signal_bit(SIGKILL) | signal_bit(SIGSTOP));
    const uint64_t found = set & (caller->pending.set | self->signals.pending.set);
    if (!found && caller->call.waking)
        return caller->call.waking == OS_TIMED_OUT ? -EAGAIN : -EINTR;
    if (!found) {
        caller->awaited = set;
        return threads_sleep(self, caller, deadline);
    }
    const os_signal signal = signals_take(self, caller, found);
    signals_describe(signal, about);
    if (arg[1])
        OS_TRY(copy_out(self, caller, arg[1], about, sizeof about));
    return signal.number;
}

OS_CALL(sys_rt_sigreturn)
{
    return signals_return(self, caller);
}

OS_CALL(sys_sigaltstack)
{
    os_signal_stack old = caller->signal_stack, wanted;
    old.flags = !old.size ? SS_DISABLE : signals_on_own_stack(caller) ? SS_ONSTACK : 0;
    if (arg[0]) {
        OS_TRY(copy_in(self, caller, &wanted, arg[0], sizeof wanted));
        if (old.flags == SS_ONSTACK)
            return -EPERM;
        if ((uint32_t)wanted.flags > SS_DISABLE)
            return -EINVAL;
        if (wanted.flags != SS_DISABLE && wanted.size < LEAST_STACK)
            return -ENOMEM;
        caller->signal_stack = wanted.flags == SS_DISABLE ? (os_signal_stack){0}
                                                          : (os_signal_stack){.base = wanted.base, .size = wanted.size};
    }
    return arg[1] ? copy_out(self, caller, arg[1], &old, sizeof old) : 0;
}

/* The signal 0 only asks whether the receiver exists. */
static int64_t send(os *self, os_thread *thread, uint64_t number, int16_t code)
{
    if ((uint32_t)number > OS_SIGNALS)
        return -EINVAL;
    if ((uint32_t)number)
        signals_send(self, thread, (int32_t)number, code);
    return 0;
}

OS_CALL(sys_kill)
{
    const int32_t process = (int32_t)arg[0];
    return process == 0 || process == OS_PROCESS_ID || process == -OS_PROCESS_ID ? send(self, NULL, arg[1], SI_USER)
                                                                                 : -ESRCH;
}

OS_CALL(sys_tkill)
{
    os_thread *thread = threads_find(self, arg[0]);
    return (int32_t)arg[0] <= 0 ? -EINVAL : thread ? send(self, thread, arg[1], SI_TKILL) : -ESRCH;
}

OS_CALL(sys_tgkill)
{
    return (int32_t)arg[0] == OS_PROCESS_ID ? sys_tkill(self, caller, arg + 1) : (int32_t)arg[0] > 0 ? -ESRCH : -EINVAL;
}

const os_service signal_services[] = {
    {129, "dd", sys_kill},
    {130, "dd", sys_tkill},
    {131, "ddd", sys_tgkill},
    {132, "xx", sys_sigaltstack},
    {133, "xl", sys_rt_sigsuspend},
    {134, "dxxl", sys_rt_sigaction},
    {135, "dxxl", sys_rt_sigprocmask},
    {136, "xl", sys_rt_sigpending},
    {137, "xxxl", sys_rt_sigtimedwait},
    {139, "", sys_rt_sigreturn},
    {0},
};
