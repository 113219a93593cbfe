/* Futexes. A word is read by the caller's core, which takes time, so a waiter queues first and reads afterwards. A
 * wake-up that comes between takes it out of the queue, and it starts again. */
#include "components/program/linux/os.h"

#include <linux/futex.h>
#include <time.h>

enum { ROBUST_LIMIT = 2048 };

static int64_t wait_on(os *self, os_thread *caller, const uint64_t *arg, uint32_t bits, int clock)
{
    if (caller->call.waking == OS_SIGNALLED)
        return arg[3] ? -EINTR : OS_INTERRUPTED;
    if (caller->call.waking)
        return caller->call.waking == OS_WOKEN ? 0 : -ETIMEDOUT;
    if (!caller->key && arg[0]) {
        copy_forget(caller);
        queues_join(self, caller, arg[0], bits);
    }
    weft_time deadline;
    uint32_t value;
    OS_TRY(time_deadline(self, caller, arg[3], clock, &deadline));
    OS_TRY(copy_in(self, caller, &value, arg[0], sizeof value));
    return value == (uint32_t)arg[2] ? threads_sleep(self, caller, deadline) : -EAGAIN;
}

static int64_t wake(os *self, uint64_t address, uint32_t bits, uint64_t count)
{
    return queues_wake(self, address, bits, (int32_t)count > 0 ? (int32_t)count : 1, 0, 0);
}

static int64_t requeue(os *self, os_thread *caller, const uint64_t *arg, bool compares)
{
    uint32_t value;
    if ((int32_t)arg[2] < 0 || (int32_t)arg[3] < 0 || arg[4] % sizeof value)
        return -EINVAL;
    if (!arg[4])
        return -EFAULT;
    if (compares) {
        OS_TRY(copy_in(self, caller, &value, arg[0], sizeof value));
        if (value != (uint32_t)arg[5])
            return -EAGAIN;
    }
    return queues_wake(self, arg[0], FUTEX_BITSET_MATCH_ANY, (int32_t)arg[2], arg[4], (int32_t)arg[3]);
}

static int32_t twelve_bits(uint64_t value)
{
    return (int32_t)(value & 0x7ff) - (int32_t)(value & 0x800);
}

static int64_t change_and_wake(os *self, os_thread *caller, const uint64_t *arg)
{
    static const weft_operation operations[] = {WEFT_SWAP, WEFT_ADD, WEFT_OR, WEFT_AND, WEFT_XOR};
    const uint32_t operation = arg[5] >> 28 & 7, comparison = arg[5] >> 24 & 15;
    uint32_t operand = (uint32_t)twelve_bits(arg[5] >> 12), old;
    if (arg[4] % sizeof old)
        return -EINVAL;
    if (operation > FUTEX_OP_XOR || comparison > FUTEX_OP_CMP_GE)
        return -ENOSYS;
    if (arg[5] >> 28 & FUTEX_OP_OPARG_SHIFT)
        operand = UINT32_C(1) << operand % 32;
    OS_TRY(copy_atomic(self, caller, arg[4], operations[operation], operation == FUTEX_OP_ANDN ? ~operand : operand,
                       &old));
    const int32_t a = (int32_t)old, b = twelve_bits(arg[5]);
    const bool holds[] = {a == b, a != b, (a < b), a <= b, (a > b), a >= b};
    const int64_t woken = wake(self, arg[0], FUTEX_BITSET_MATCH_ANY, arg[2]);
    return woken + (holds[comparison] ? wake(self, arg[4], FUTEX_BITSET_MATCH_ANY, arg[3]) : 0);
}

/* A futex with an owner takes several accesses to change, so one thread does that at a time. */
static int64_t take_turn(os *self, os_thread *caller)
{
    if (self->threads.arbiter && self->threads.arbiter != caller)
        return threads_stall(self, caller);
    self->threads.arbiter = caller;
    return 0;
}

void futex_end_turn(os *self, const os_thread *thread)
{
    if (self->threads.arbiter != thread)
        return;
    self->threads.arbiter = NULL;
    traps_unstall(self);
}

/* Threads have one priority, so there is none to inherit. Once the word has its bit for waiters, only the kernel
 * changes it. */
static int64_t lock(os *self, os_thread *caller, const uint64_t *arg, bool waits, int clock)
{
    if (caller->call.waking == OS_TIMED_OUT)
        return -ETIMEDOUT;
    if (caller->call.waking == OS_SIGNALLED)
        return OS_NO_RESULT; /* it is made again after the handler */
    if (caller->call.waking == OS_WOKEN)
        copy_forget(caller);
    caller->call.waking = OS_NOT_YET;
    weft_time deadline;
    uint32_t old;
    OS_TRY(time_deadline(self, caller, waits ? arg[3] : 0, clock, &deadline));
    OS_TRY(take_turn(self, caller));
    OS_TRY(copy_atomic(self, caller, arg[0], WEFT_OR, FUTEX_WAITERS, &old));
    const uint32_t owner = old & FUTEX_TID_MASK;
    if (owner == 0)
        return copy_atomic(self, caller, arg[0], WEFT_XOR, (uint32_t)caller->id, &old);
    if (owner == (uint32_t)caller->id)
        return -EDEADLK;
    if (!threads_find(self, owner))
        return -ESRCH;
    if (!waits)
        return -EAGAIN;
    queues_join(self, caller, arg[0], FUTEX_BITSET_MATCH_ANY);
    return threads_sleep(self, caller, deadline);
}

static int64_t unlock(os *self, os_thread *caller, uint64_t address)
{
    uint32_t value;
    OS_TRY(take_turn(self, caller));
    OS_TRY(copy_in(self, caller, &value, address, sizeof value));
    if ((value & FUTEX_TID_MASK) != (uint32_t)caller->id)
        return -EPERM;
    OS_TRY(copy_atomic(self, caller, address, WEFT_SWAP, 0, &value));
    wake(self, address, FUTEX_BITSET_MATCH_ANY, 1);
    return 0;
}

OS_CALL(sys_futex)
{
    const int clock = arg[1] & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC;
    const uint32_t bits = (uint32_t)arg[5];
    if (arg[0] % sizeof(uint32_t))
        return -EINVAL;
    switch ((int)arg[1] & FUTEX_CMD_MASK) {
    case FUTEX_WAIT:
        return wait_on(self, caller, arg, FUTEX_BITSET_MATCH_ANY, OS_RELATIVE);
    case FUTEX_WAIT_BITSET:
        return bits ? wait_on(self, caller, arg, bits, clock) : -EINVAL;
    case FUTEX_WAKE:
        return wake(self, arg[0], FUTEX_BITSET_MATCH_ANY, arg[2]);
    case FUTEX_WAKE_BITSET:
        return bits ? wake(self, arg[0], bits, arg[2]) : -EINVAL;
    case FUTEX_REQUEUE:
        return requeue(self, caller, arg, false);
    case FUTEX_CMP_REQUEUE:
        return requeue(self, caller, arg, true);
    case FUTEX_WAKE_OP:
        return change_and_wake(self, caller, arg);
    case FUTEX_LOCK_PI:
        return lock(self, caller, arg, true, CLOCK_REALTIME);
    case FUTEX_LOCK_PI2:
        return lock(self, caller, arg, true, clock);
    case FUTEX_TRYLOCK_PI:
        return lock(self, caller, arg, false, clock);
    case FUTEX_UNLOCK_PI:
        return unlock(self, caller, arg[0]);
    default:
        return calls_lack(self, "futex with this operation");
    }
}

static int64_t abandon(os *self, os_thread *thread, uint64_t address)
{
    uint32_t value;
    OS_TRY(take_turn(self, thread));
    OS_TRY(copy_in(self, thread, &value, address, sizeof value));
    if ((value & FUTEX_TID_MASK) != (uint32_t)thread->id)
        return 0;
    OS_TRY(copy_atomic(self, thread, address, WEFT_XOR,
                       (value & FUTEX_OWNER_DIED) ^ FUTEX_OWNER_DIED ^ (uint32_t)thread->id, &value));
    wake(self, address, FUTEX_BITSET_MATCH_ANY, 1);
    return 0;
}

/* The lowest bit of a link marks the kind of the mutex. */
static int64_t abandon_all(os *self, os_thread *thread)
{
    struct {
        uint64_t next, offset, pending;
    } head;
    OS_TRY(copy_in(self, thread, &head, thread->robust_list, sizeof head));
    uint64_t entry = head.next & ~UINT64_C(1);
    for (uint32_t i = 0; entry != thread->robust_list && i < ROBUST_LIMIT; i++) {
        uint64_t next;
        OS_TRY(copy_in(self, thread, &next, entry, sizeof next));
        OS_TRY(abandon(self, thread, entry + head.offset));
        entry = next & ~UINT64_C(1);
    }
    return head.pending ? abandon(self, thread, (head.pending & ~UINT64_C(1)) + head.offset) : 0;
}

int64_t futex_abandon(os *self, os_thread *thread)
{
    if (thread->robust_list && abandon_all(self, thread) == OS_AGAIN)
        return OS_AGAIN;
    thread->robust_list = 0;
    return 0;
}

OS_CALL(sys_set_robust_list)
{
    if (arg[1] != 3 * sizeof(uint64_t))
        return -EINVAL;
    caller->robust_list = arg[0];
    return 0;
}

const os_service futex_services[] = {{98, "xddxxx", sys_futex}, {99, "xl", sys_set_robust_list}, {0}};
