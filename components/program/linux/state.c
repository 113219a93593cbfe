/* The kernel in a checkpoint. At rest, each core runs its thread's own code or has no thread; a call can be under way
 * only in a thread that has no core. */
#include "components/program/linux/os.h"

#include <inttypes.h>

/* A thread, and what stands in for its pointers. */
typedef struct seat {
    os_thread *thread;
    uint32_t last_core;                        /* its number plus one, or 0 */
    uint32_t among_ready, among_timed, queued; /* its places in those lists */
} seat;

bool os_is_busy(const os *self)
{
    for (uint32_t i = 0; !self->ended && i < self->core_count; i++)
        if (self->cores[i]->thread && self->cores[i]->in_kernel)
            return true;
    return false;
}

weft_process *os_process(const os *self)
{
    return self->process;
}

static void visit_pending(os_pending *pending, weft_state *state)
{
    weft_state_numbers(state, "pending", &pending->set, sizeof pending->set, 1, 0);
    WEFT_STATE_ARRAY(state, pending, codes, OS_SIGNALS);
}

static void visit_thread(os *self, seat *place, weft_state *state)
{
    os_thread *thread = place->thread;
    WEFT_STATE_ARRAY(state, thread, registers.x, 32);
    WEFT_STATE_ARRAY(state, thread, registers.f, 32);
    WEFT_STATE(state, thread, registers.pc);
    WEFT_STATE(state, thread, registers.fcsr);
    WEFT_STATE(state, thread, id);
    WEFT_STATE(state, thread, state);
    WEFT_STATE(state, thread, call.kind);
    WEFT_STATE(state, thread, call.waking);
    WEFT_STATE(state, thread, call.began);
    WEFT_STATE(state, thread, call.owed);
    WEFT_STATE(state, thread, call.progress);
    copy_visit(thread, state);
    WEFT_STATE(state, thread, deadline);
    WEFT_STATE(state, thread, time_run);
    WEFT_STATE(state, thread, key);
    WEFT_STATE(state, thread, key_bits);
    visit_pending(&thread->pending, state);
    WEFT_STATE(state, thread, blocked);
    WEFT_STATE(state, thread, awaited);
    WEFT_STATE(state, thread, saved_mask);
    WEFT_STATE(state, thread, restores_mask);
    WEFT_STATE(state, thread, signal_stack.base);
    WEFT_STATE(state, thread, signal_stack.flags);
    WEFT_STATE(state, thread, signal_stack.size);
    WEFT_STATE(state, thread, id_address);
    WEFT_STATE(state, thread, robust_list);
    weft_state_text(state, "name", thread->name, sizeof thread->name);
    WEFT_STATE_ARRAY(state, thread, affinity, threads_mask_bytes(self) / sizeof *thread->affinity);
    WEFT_STATE(state, place, last_core);
    WEFT_STATE(state, place, among_ready);
    WEFT_STATE(state, place, among_timed);
    WEFT_STATE(state, place, queued);
}

static seat seat_of(os_thread *thread)
{
    seat place = {thread, thread->last_core ? thread->last_core->number + 1 : 0, 0, 0, 0};
    const bool timed = thread->state == OS_SLEEPING && thread->deadline < WEFT_NEVER;
    for (const os_thread *each = thread; thread->state == OS_READY && each; place.among_ready++)
        each = TAILQ_PREV(each, os_thread_list, among_ready);
    for (const os_thread *each = thread; timed && each; place.among_timed++)
        each = TAILQ_PREV(each, os_thread_list, among_timed);
    for (const os_thread *each = thread; thread->key && each; place.queued++)
        each = TAILQ_PREV(each, os_thread_list, among_queued);
    return place;
}

static bool take_seat(os *self, const seat *place, weft_state *state)
{
    os_thread *thread = place->thread;
    const uint64_t number = thread->registers.x[OS_A7];
    const bool runs = thread->state == OS_RUNNING, sleeps = thread->state == OS_SLEEPING;
    const bool calls = thread->call.kind == OS_SYSTEM_CALL && number < OS_CALL_LIMIT && self->services[number];
    os_core *core = place->last_core - 1 < self->core_count ? self->cores[place->last_core - 1] : NULL;
    if (!weft_state_check(state, thread->state <= OS_SLEEPING && (calls ? !runs : !sleeps && !thread->call.kind) &&
                                     (!runs || (core && !core->thread)) && thread->call.owed < WEFT_NEVER / 4 &&
                                     (sleeps ? thread->deadline >= self->now : thread->deadline >= WEFT_NEVER)))
        return false;
    thread->last_core = core;
    if (core)
        core->residents++;
    if (core && runs) {
        thread->core = core;
        core->thread = thread;
    }
    return true;
}

static int compare_places(const void *left, const void *right, void *member)
{
    uint32_t a, b;
    memcpy(&a, (const char *)left + *(const size_t *)member, sizeof a);
    memcpy(&b, (const char *)right + *(const size_t *)member, sizeof b);
    return (a > b) - (a < b);
}

static void line_up(os *self, seat *seats, size_t count)
{
    qsort_r(seats, count, sizeof *seats, compare_places, &(size_t){offsetof(seat, among_ready)});
    for (const seat *each = seats; each < seats + count; each++)
        if (each->thread->state == OS_READY)
            TAILQ_INSERT_TAIL(&self->threads.ready, each->thread, among_ready);
    qsort_r(seats, count, sizeof *seats, compare_places, &(size_t){offsetof(seat, among_timed)});
    for (const seat *each = seats; each < seats + count; each++)
        if (each->thread->deadline < WEFT_NEVER)
            TAILQ_INSERT_TAIL(&self->threads.timed, each->thread, among_timed);
    qsort_r(seats, count, sizeof *seats, compare_places, &(size_t){offsetof(seat, queued)});
    for (const seat *each = seats; each < seats + count; each++) {
        const uint64_t key = each->thread->key;
        each->thread->key = 0;
        if (key)
            queues_join(self, each->thread, key, each->thread->key_bits);
    }
}

static void restore_threads(os *self, weft_state *state, uint32_t count)
{
    seat *seats = NULL;
    size_t capacity = 0, done = 0;
    for (; done < count && os_reserve(&seats, &capacity, done, sizeof *seats); done++) {
        seats[done] = (seat){.thread = threads_add(self, NULL, 0)};
        weft_state_section(state, "thread[%zu]", done);
        if (seats[done].thread)
            visit_thread(self, &seats[done], state);
        if (!seats[done].thread || !weft_state_check(state, seats[done].thread->id) ||
            !take_seat(self, &seats[done], state))
            break;
    }
    if (done < count)
        weft_state_refuse(state, "the host has no memory left");
    else if (seats)
        line_up(self, seats, count);
    free(seats);
}

static void save_threads(os *self, weft_state *state)
{
    size_t number = 0;
    for (os_thread *thread = TAILQ_FIRST(&self->threads.all); thread; thread = TAILQ_NEXT(thread, among_all)) {
        seat place = seat_of(thread);
        weft_state_section(state, "thread[%zu]", number++);
        visit_thread(self, &place, state);
    }
}

/* Undoes start_program(). */
static bool clear(os *self)
{
    self->ended = true;
    threads_free(self);
    self->threads = (os_threads){0};
    threads_init(&self->threads);
    STAILQ_INIT(&self->due);
    for (uint32_t i = 0; i < self->core_count; i++) {
        os_core *core = self->cores[i];
        *core = (os_core){core->agent, self, core->link, core->number, .node = core->node};
    }
    pages_free(self);
    self->space = (os_space){0};
    for (uint32_t i = 0; i < OS_DESCRIPTORS; i++)
        files_close(self, i);
    return pages_create(&self->space);
}

static void visit_cores(os *self, weft_state *state)
{
    for (uint32_t i = 0; i < self->core_count; i++) {
        os_core *core = self->cores[i];
        weft_state_section(state, "processor[%" PRIu32 "]", i);
        WEFT_STATE(state, core, since);
        WEFT_STATE(state, core, preempted);
        if (weft_state_restores(state))
            core->agent->idle = !core->thread;
    }
}

static void visit_process(os *self, weft_state *state)
{
    os_signals *signals = &self->signals;
    WEFT_STATE(state, self, ended);
    WEFT_STATE(state, self, random.state);
    WEFT_STATE(state, self, threads.next_id);
    WEFT_STATE(state, self, threads.exit_code);
    WEFT_STATE(state, self, threads.next_tick);
    WEFT_STATE(state, self, threads.time_run);
    WEFT_STATE_COLUMN(state, signals->actions, handler, OS_SIGNALS);
    WEFT_STATE_COLUMN(state, signals->actions, flags, OS_SIGNALS);
    WEFT_STATE_COLUMN(state, signals->actions, mask, OS_SIGNALS);
    visit_pending(&signals->pending, state);
    WEFT_STATE(state, signals, alarm);
    WEFT_STATE(state, signals, alarm_period);
    WEFT_STATE(state, self->setup.counts, threads);
    WEFT_STATE(state, self->setup.counts, peak_memory);
    weft_state_check(state, self->threads.next_id > 0 && self->threads.next_id < INT32_MAX / 2);
}

/* A program that has ended keeps nothing. */
void os_visit(os *self, weft_state *state)
{
    const bool restores = weft_state_restores(state);
    uint32_t count = self->ended ? 0 : self->threads.count;
    if (!self->core_count)
        return;
    if (restores && !clear(self)) {
        weft_state_refuse(state, "the host has no memory left");
        return;
    }
    self->now = weft_state_time(state);
    self->restored = restores;
    weft_state_section(state, "threads");
    weft_state_numbers(state, "count", &count, sizeof count, 1, 0);
    if (restores)
        restore_threads(self, state, count);
    else if (count)
        save_threads(self, state);
    visit_cores(self, state);
    holdings_visit(self, state);
    weft_state_section(state, "process");
    visit_process(self, state);
}
