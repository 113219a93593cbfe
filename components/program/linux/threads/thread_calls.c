/* The calls that start, end and place threads. */
#include "components/program/linux/os.h"

#include <sched.h>
#include <sys/prctl.h>
#include <sys/resource.h>

enum { THREAD_LIMIT = 32768 };

OS_CALL(sys_clone)
{
    const uint64_t flags = arg[0], needed = CLONE_VM | CLONE_THREAD | CLONE_SIGHAND;
    if (!(flags & CLONE_THREAD))
        return calls_lack(self, "clone for a new process");
    if ((flags & needed) != needed)
        return -EINVAL;
    if (self->threads.count >= THREAD_LIMIT)
        return -EAGAIN;
    if (!caller->call.progress)
        caller->call.progress = (uint64_t)self->threads.next_id++;
    const uint32_t id = (uint32_t)caller->call.progress;
    /* The new thread must find these stored. */
    uint32_t old;
    if (flags & CLONE_PARENT_SETTID)
        OS_TRY(copy_atomic(self, caller, arg[2], WEFT_SWAP, id, &old));
    if (flags & CLONE_CHILD_SETTID)
        OS_TRY(copy_atomic(self, caller, arg[4], WEFT_SWAP, id, &old));
    os_thread *thread = threads_add(self, caller, (int32_t)id);
    if (!thread)
        return -ENOMEM;
    uint64_t *x = thread->registers.x;
    thread->registers.pc += 4;
    x[OS_A0] = 0;
    x[OS_SP] = arg[1] ? arg[1] : x[OS_SP];
    x[OS_TP] = flags & CLONE_SETTLS ? arg[3] : x[OS_TP];
    thread->id_address = flags & CLONE_CHILD_CLEARTID ? arg[4] : 0;
    thread->call.owed = self->call_time;
    threads_ready(self, thread);
    return id;
}

static int64_t end_program(os *self, os_thread *caller, int32_t code)
{
    if (pages_write_back(self, caller, 0, OS_TOP) == OS_AGAIN)
        return OS_AGAIN;
    traps_exit(self, caller, code & 0xff);
    return OS_NO_RESULT;
}

OS_CALL(sys_exit_group)
{
    return end_program(self, caller, (int32_t)arg[0]);
}

/* The thread is removed once the call has been listed. */
OS_CALL(sys_exit)
{
    if (caller->id == OS_PROCESS_ID)
        self->threads.exit_code = (int32_t)arg[0];
    OS_TRY(futex_abandon(self, caller));
    uint32_t old;
    if (caller->id_address && copy_atomic(self, caller, caller->id_address, WEFT_SWAP, 0, &old) == OS_AGAIN)
        return OS_AGAIN;
    queues_wake(self, caller->id_address, UINT32_MAX, 1, 0, 0);
    return self->threads.count == 1 ? end_program(self, caller, self->threads.exit_code) : OS_GONE;
}

OS_CALL(sys_set_tid_address)
{
    caller->id_address = arg[0];
    return caller->id;
}

OS_CALL(sys_gettid)
{
    return caller->id;
}

OS_CALL(sys_sched_yield)
{
    if (caller->call.waking)
        return 0;
    caller->call.waking = OS_WOKEN;
    return threads_yield(self, caller) ? OS_BLOCKED : 0;
}

static os_thread *thread_named(const os *self, os_thread *caller, uint64_t id)
{
    return (int32_t)id ? threads_find(self, id) : caller;
}

OS_CALL(sys_sched_setaffinity)
{
    if (caller->call.waking)
        return 0;
    const size_t size = weft_min((uint32_t)arg[1], threads_mask_bytes(self));
    const uint8_t *mask;
    OS_TRY(copy_view(self, caller, &mask, arg[2], size));
    os_thread *thread = thread_named(self, caller, arg[0]);
    if (!thread)
        return -ESRCH;
    const uint32_t count = (uint32_t)weft_min(self->core_count, 8 * size);
    bool any = false;
    for (uint32_t i = 0; i < count; i++)
        any |= mask[i / 8] >> i % 8 & 1;
    if (!any)
        return -EINVAL;
    memset(thread->affinity, 0, threads_mask_bytes(self));
    for (uint32_t i = 0; i < count; i++)
        thread->affinity[i / 64] |= (uint64_t)(mask[i / 8] >> i % 8 & 1) << i % 64;
    if (thread->state == OS_READY) {
        TAILQ_REMOVE(&self->threads.ready, thread, among_ready);
        threads_ready(self, thread);
    } else if (thread->core && !threads_may_run(thread, thread->core)) {
        if (thread == caller)
            return sys_sched_yield(self, caller, arg);
        threads_summon(self, thread);
    }
    return 0;
}

OS_CALL(sys_sched_getaffinity)
{
    const size_t size = threads_mask_bytes(self);
    const os_thread *thread = thread_named(self, caller, arg[0]);
    if ((uint32_t)arg[1] < size || arg[1] % sizeof(uint64_t))
        return -EINVAL;
    if (!thread)
        return -ESRCH;
    OS_TRY(copy_out(self, caller, arg[2], thread->affinity, size));
    return (int64_t)size;
}

OS_CALL(sys_getcpu)
{
    if (arg[0])
        OS_TRY(copy_out(self, caller, arg[0], &caller->core->number, sizeof(uint32_t)));
    return arg[1] ? copy_out(self, caller, arg[1], &caller->core->node, sizeof(uint32_t)) : 0;
}

/* Every thread has the ordinary policy, whose number is 0, and so is its priority. */
OS_CALL(sys_sched_getscheduler)
{
    return thread_named(self, caller, arg[0]) ? SCHED_OTHER : -ESRCH;
}

OS_CALL(sys_sched_getparam)
{
    OS_TRY(sys_sched_getscheduler(self, caller, arg));
    return copy_out(self, caller, arg[1], &(int32_t){0}, sizeof(int32_t));
}

OS_CALL(sys_sched_get_priority_min)
{
    return arg[0] > SCHED_IDLE + 1 ? -EINVAL : arg[0] == SCHED_FIFO || arg[0] == SCHED_RR;
}

OS_CALL(sys_sched_get_priority_max)
{
    const int64_t least = sys_sched_get_priority_min(self, caller, arg);
    return least > 0 ? 99 : least;
}

OS_CALL(sys_sched_setscheduler)
{
    int32_t priority;
    const uint32_t policy = (uint32_t)arg[1] & ~(uint32_t)SCHED_RESET_ON_FORK;
    OS_TRY(copy_in(self, caller, &priority, arg[2], sizeof priority));
    OS_TRY(sys_sched_getscheduler(self, caller, arg));
    if (policy == SCHED_FIFO || policy == SCHED_RR)
        return -EPERM;
    return priority || (policy != SCHED_OTHER && policy != SCHED_BATCH && policy != SCHED_IDLE) ? -EINVAL : 0;
}

OS_CALL(sys_sched_setparam)
{
    return sys_sched_setscheduler(self, caller, (const uint64_t[]){arg[0], SCHED_OTHER, arg[1]});
}

/* The program has one niceness, which changes nothing. */
OS_CALL(sys_getpriority)
{
    if ((uint32_t)arg[0] > PRIO_USER)
        return -EINVAL;
    return arg[0] != PRIO_PROCESS || thread_named(self, caller, arg[1]) ? PRIO_MAX - self->threads.niceness : -ESRCH;
}

OS_CALL(sys_setpriority)
{
    const int32_t wanted = (int32_t)arg[2];
    OS_TRY(sys_getpriority(self, caller, arg));
    self->threads.niceness = wanted < PRIO_MIN ? PRIO_MIN : wanted < PRIO_MAX ? wanted : PRIO_MAX - 1;
    return 0;
}

OS_CALL(sys_prctl)
{
    char name[sizeof caller->name] = "";
    if (arg[0] == PR_GET_NAME)
        return copy_out(self, caller, arg[1], caller->name, sizeof name);
    if (arg[0] != PR_SET_NAME)
        return -EINVAL;
    const int64_t outcome = copy_text(self, caller, name, arg[1], sizeof name - 1);
    if (outcome < 0 && outcome != -ENAMETOOLONG)
        return outcome;
    memset(caller->name, 0, sizeof name);
    memcpy(caller->name, name, strlen(name));
    return 0;
}

const os_service thread_services[] = {
    {93, "d", sys_exit},
    {94, "d", sys_exit_group},
    {96, "x", sys_set_tid_address},
    {118, "dx", sys_sched_setparam},
    {119, "ddx", sys_sched_setscheduler},
    {120, "d", sys_sched_getscheduler},
    {121, "dx", sys_sched_getparam},
    {122, "dlx", sys_sched_setaffinity},
    {123, "dlx", sys_sched_getaffinity},
    {124, "", sys_sched_yield},
    {125, "d", sys_sched_get_priority_max},
    {126, "d", sys_sched_get_priority_min},
    {140, "ddd", sys_setpriority},
    {141, "dd", sys_getpriority},
    {167, "dx", sys_prctl},
    {168, "xx", sys_getcpu},
    {178, "", sys_gettid},
    {220, "xxxxx", sys_clone},
    {0},
};
