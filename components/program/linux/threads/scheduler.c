/* A thread that can run takes an idle core: the one that it last had, or else the one that fewest threads will want
 * back. Without one it queues, and the running threads are then preempted as their time slices end. */
#include "components/program/linux/os.h"

enum { TICKS_A_SLICE = 4 };

void threads_init(os_threads *threads)
{
    TAILQ_INIT(&threads->all);
    TAILQ_INIT(&threads->ready);
    TAILQ_INIT(&threads->timed);
    for (size_t i = 0; i < OS_QUEUES; i++)
        TAILQ_INIT(&threads->queues[i]);
    threads->next_id = OS_PROCESS_ID + 1;
}

size_t threads_mask_bytes(const os *self)
{
    return (self->core_count + 63) / 64 * sizeof(uint64_t);
}

bool threads_may_run(const os_thread *thread, const os_core *core)
{
    return thread->affinity[core->number / 64] >> core->number % 64 & 1;
}

os_thread *threads_add(os *self, const os_thread *parent, int32_t id)
{
    os_thread *thread = calloc(1, sizeof *thread + threads_mask_bytes(self));
    if (!thread)
        return NULL;
    thread->id = id;
    thread->deadline = WEFT_NEVER;
    for (uint32_t i = 0; !parent && i < self->core_count; i++)
        thread->affinity[i / 64] |= UINT64_C(1) << i % 64;
    if (parent) {
        thread->registers = parent->registers;
        thread->blocked = parent->blocked;
        memcpy(thread->name, parent->name, sizeof thread->name);
        memcpy(thread->affinity, parent->affinity, threads_mask_bytes(self));
    }
    TAILQ_INSERT_TAIL(&self->threads.all, thread, among_all);
    self->threads.count++;
    self->setup.counts->threads++;
    return thread;
}

static void seat(os *self, os_thread *thread, os_core *core)
{
    if (thread->last_core)
        thread->last_core->residents--;
    core->residents++;
    thread->state = OS_RUNNING;
    thread->core = thread->last_core = core;
    core->thread = thread;
    core->since = self->now;
    core->in_kernel = true;
    core->preempted = false;
    traps_attend(self, core);
}

static os_core *idle_core_for(const os *self, const os_thread *thread)
{
    os_core *best = thread->last_core;
    if (best && !best->thread && threads_may_run(thread, best))
        return best;
    best = NULL;
    for (uint32_t i = 0; i < self->core_count && (!best || best->residents); i++) {
        os_core *core = self->cores[i];
        if (!core->thread && threads_may_run(thread, core) && (!best || core->residents < best->residents))
            best = core;
    }
    return best;
}

void threads_ready(os *self, os_thread *thread)
{
    os_core *core = idle_core_for(self, thread);
    thread->state = OS_READY;
    if (core)
        seat(self, thread, core);
    else
        TAILQ_INSERT_TAIL(&self->threads.ready, thread, among_ready);
}

static os_thread *successor_on(const os *self, const os_core *core)
{
    os_thread *next = TAILQ_FIRST(&self->threads.ready);
    while (next && !threads_may_run(next, core))
        next = TAILQ_NEXT(next, among_ready);
    return next;
}

static void unseat(os *self, os_thread *thread)
{
    os_core *core = thread->core;
    os_thread *next = successor_on(self, core);
    futex_end_turn(self, thread);
    thread->time_run += self->now - core->since;
    thread->core = NULL;
    core->thread = NULL;
    if (next) {
        TAILQ_REMOVE(&self->threads.ready, next, among_ready);
        seat(self, next, core);
    } else {
        traps_send(self, core, (os_message){.kind = OS_IDLE});
    }
}

void threads_remove(os *self, os_thread *thread)
{
    unseat(self, thread);
    thread->last_core->residents--;
    self->threads.time_run += thread->time_run;
    self->threads.count--;
    TAILQ_REMOVE(&self->threads.all, thread, among_all);
    copy_discard(thread);
    free(thread);
}

os_thread *threads_find(const os *self, uint64_t id)
{
    os_thread *thread = TAILQ_FIRST(&self->threads.all);
    while (thread && thread->id != (int32_t)id)
        thread = TAILQ_NEXT(thread, among_all);
    return thread;
}

bool threads_yield(os *self, os_thread *thread)
{
    if (threads_may_run(thread, thread->core) && !successor_on(self, thread->core))
        return false;
    unseat(self, thread);
    threads_ready(self, thread);
    return true;
}

void threads_summon(os *self, const os_thread *thread)
{
    if (thread->core)
        traps_send(self, thread->core, (os_message){.kind = OS_SUMMON});
}

int64_t threads_sleep(os *self, os_thread *thread, weft_time deadline)
{
    if (signals_due(self, thread) || deadline <= self->now) {
        thread->call.waking = deadline <= self->now ? OS_TIMED_OUT : OS_SIGNALLED;
        queues_leave(self, thread);
        return OS_AGAIN;
    }
    unseat(self, thread);
    thread->state = OS_SLEEPING;
    thread->deadline = deadline;
    if (deadline >= WEFT_NEVER)
        return OS_BLOCKED;
    os_thread *before = TAILQ_LAST(&self->threads.timed, os_thread_list);
    while (before && before->deadline > deadline)
        before = TAILQ_PREV(before, os_thread_list, among_timed);
    if (before)
        TAILQ_INSERT_AFTER(&self->threads.timed, before, thread, among_timed);
    else
        TAILQ_INSERT_HEAD(&self->threads.timed, thread, among_timed);
    return OS_BLOCKED;
}

int64_t threads_stall(os *self, os_thread *thread)
{
    self->threads.stalled += !thread->call.stalled;
    thread->call.stalled = true;
    return OS_AGAIN;
}

void threads_wake(os *self, os_thread *thread, os_waking why)
{
    queues_leave(self, thread);
    if (thread->deadline < WEFT_NEVER)
        TAILQ_REMOVE(&self->threads.timed, thread, among_timed);
    thread->deadline = WEFT_NEVER;
    thread->call.waking = why;
    threads_ready(self, thread);
}

void threads_tick(os *self)
{
    for (os_thread *first; (first = TAILQ_FIRST(&self->threads.timed)) && first->deadline <= self->now;)
        threads_wake(self, first, OS_TIMED_OUT);
    if (!self->threads.next_tick || self->threads.next_tick > self->now)
        return;
    self->threads.next_tick = 0;
    for (uint32_t i = 0; i < self->core_count; i++) {
        os_core *core = self->cores[i];
        if (core->thread && !core->preempted && self->now - core->since >= self->setup.settings->time_slice &&
            successor_on(self, core)) {
            core->preempted = true;
            threads_summon(self, core->thread);
        }
    }
}

weft_time threads_next_tick(os *self)
{
    os_threads *threads = &self->threads;
    if (TAILQ_EMPTY(&threads->ready))
        threads->next_tick = 0;
    else if (!threads->next_tick)
        threads->next_tick = self->now + weft_max(self->setup.settings->time_slice / TICKS_A_SLICE, self->call_time);
    const os_thread *first = TAILQ_FIRST(&threads->timed);
    return weft_min(first ? first->deadline : WEFT_NEVER, threads->next_tick ? threads->next_tick : WEFT_NEVER);
}

static weft_time time_of(const os *self, const os_thread *thread)
{
    return thread->time_run + (thread->core ? self->now - thread->core->since : 0);
}

weft_time threads_time_run(const os *self, const os_thread *thread)
{
    if (thread)
        return time_of(self, thread);
    weft_time sum = self->threads.time_run;
    for (thread = TAILQ_FIRST(&self->threads.all); thread; thread = TAILQ_NEXT(thread, among_all))
        sum += time_of(self, thread);
    return sum;
}

void threads_free(os *self)
{
    for (os_thread *thread = TAILQ_FIRST(&self->threads.all), *next; thread; thread = next) {
        next = TAILQ_NEXT(thread, among_all);
        copy_discard(thread);
        free(thread);
    }
}
