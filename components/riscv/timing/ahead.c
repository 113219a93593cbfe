/* Exact run-ahead. A core runs past its known inputs only through what is private: registers, and hits with enough
 * permission. That work is provisional until the core is woken at its end. An input that could have changed it takes
 * the core back to the checkpoint and on again to the input's time, so no result shows how far a core ran. The twin is
 * `predecode: off`, which makes every instruction an event. */
#include "components/riscv/marks.h"
#include "components/riscv/timing/core.h"

/* In cycles. A core that is often taken back runs less far. */
enum { SHORTEST_REACH = 64, LONGEST_REACH = 1 << 20 };
/* Ending in an exact cycle is slow, so a long stretch ends at a jump or a line's end, this near its stop. */
enum { SLACK = 32, LONG_STRETCH = 16 * SLACK };

static size_t register_bytes(const riscv_hart *hart)
{
    return ((hart->mstatus & RISCV_FS) == RISCV_FS ? RISCV_SINK : RISCV_F0) * sizeof *hart->registers;
}

void core_save(core *self)
{
    core_checkpoint *saved = &self->checkpoint;
    const riscv_hart *hart = &self->hart;
    memcpy(saved->registers, hart->registers, RISCV_F0 * sizeof *hart->registers);
    if (register_bytes(hart) > RISCV_F0 * sizeof *hart->registers)
        memcpy(saved->registers + RISCV_F0, hart->registers + RISCV_F0, RISCV_F0 * sizeof *hart->registers);
    saved->pc = hart->pc;
    saved->cycle = hart->cycle;
    saved->retired = hart->retired;
    saved->fflags = hart->fflags;
    saved->pipeline = self->pipeline;
    saved->counts = self->counts.private;
    saved->code_stamp = self->icache.stamp;
    saved->data_stamp = self->dcache.stamp;
    self->log.next = self->log.first;
    self->log.epoch++;
    self->provisional = true;
}

static void undo_caches(undo_log *log)
{
    while (log->next != log->first) {
        const undo_record *record = --log->next;
        /* NOLINTBEGIN(performance-no-int-to-ptr): a record packs its kind with its pointer */
        void *place = (void *)(uintptr_t)(record->place / UNDO_KINDS);
        switch (record->place % UNDO_KINDS) {
        case 0:
            memcpy(place, &record->old, 1);
            break;
        case 1:
            memcpy(place, &record->old, 2);
            break;
        case 2:
            memcpy(place, &record->old, 4);
            break;
        case 3:
            memcpy(place, &record->old, 8);
            break;
        default:
            ((cache_front *)place)->newest = (cache_line *)(uintptr_t)record->old;
            cache_close(place);
        }
        /* NOLINTEND(performance-no-int-to-ptr) */
    }
}

static void restore(core *self)
{
    const core_checkpoint *saved = &self->checkpoint;
    riscv_hart *hart = &self->hart;
    memcpy(hart->registers, saved->registers, register_bytes(hart));
    hart->pc = saved->pc;
    hart->cycle = saved->cycle;
    hart->retired = saved->retired;
    hart->fflags = saved->fflags;
    self->pipeline = saved->pipeline;
    self->counts.private = saved->counts;
    self->icache.stamp = saved->code_stamp;
    self->dcache.stamp = saved->data_stamp;
    undo_caches(&self->log);
}

core_next core_run_privately(core *self, uint64_t stop)
{
    core_next next = NEXT_UNKNOWN;
    while (next == NEXT_UNKNOWN && self->hart.cycle + self->threaded.slack < stop) {
        const code_span *span = self->log.next < self->log.end ? fetch_decoded(self) : NULL;
        next = span ? threaded_run(self, span, stop) : NEXT_PLAIN;
    }
    return next;
}

/* The cycle from which the work that begins in `first` may start no instruction. */
static uint64_t stop_for(const core *self, uint64_t first)
{
    const uint64_t interrupt = core_first_high(self, riscv_interrupt_mask(&self->hart));
    const uint64_t allowed = core_cycle(self, weft_private_until(self->process));
    return weft_min(weft_min(interrupt, self->next_sample), weft_min(allowed, first + self->reach));
}

/* Returns true if it only paused. */
static bool run_until(core *self, uint64_t stop, weft_time pause)
{
    const uint64_t until = pause < WEFT_NEVER ? weft_max(core_cycle(self, pause), self->hart.cycle + 1) : stop;
    const uint64_t slack = weft_min(until, stop) - self->hart.cycle >= LONG_STRETCH ? SLACK : 0;
    self->threaded.slack = slack;
    self->next = core_run_privately(self, weft_min(until, stop));
    self->threaded.slack = 0;
    if (self->coherent && self->threaded.missed)
        misses_hint(self);
    if (self->hart.cycle + slack >= self->checkpoint.cycle + self->reach && self->reach < LONGEST_REACH)
        self->reach += self->reach / 2;
    return self->next == NEXT_UNKNOWN && self->hart.cycle + slack < stop;
}

static bool extend(void *state, weft_time limit)
{
    core *self = state;
    if (!self->provisional || self->next != NEXT_UNKNOWN || self->wait != WAIT_NOTHING)
        return false;
    const uint64_t stop = stop_for(self, self->checkpoint.cycle);
    if (self->hart.cycle >= stop)
        return false;
    const bool paused = run_until(self, stop, limit);
    weft_wake_at(self->process, core_now(self));
    return paused;
}

void core_run_ahead(core *self)
{
    if (!self->spans.text || self->debugger || self->summoned ||
        (self->settings.marks && riscv_marks_want_all(self->settings.marks))) {
        self->next = NEXT_PLAIN;
        return;
    }
    const uint64_t stop = stop_for(self, self->hart.cycle);
    if (self->hart.cycle >= stop)
        return;
    core_save(self);
    if (run_until(self, stop, weft_private_pause(self->process)))
        weft_extend_later(self->process, extend);
}

/* This part has been run before, so only a full log can stop it. That log is never read. */
static void run_again(core *self, uint64_t stop)
{
    spin_skip(self, stop);
    for (uint64_t last = CYCLE_NEVER; self->hart.cycle < stop && self->hart.cycle != last;) {
        last = self->hart.cycle;
        self->log.next = self->log.first;
        core_run_privately(self, stop);
    }
}

/* Only a spin runs past samples of the pc. The first instruction that starts at one or after it takes it. */
static void sample_again(core *self, uint64_t stop)
{
    const uint64_t period = self->settings.sample_period;
    while (self->next_sample < stop) {
        const uint64_t passed = (stop - 1 - self->next_sample) / period;
        run_again(self, self->next_sample + (passed ? passed - 1 : 0) * period);
        if (self->hart.cycle >= stop || self->hart.cycle < self->next_sample)
            return;
        profile_sample(self);
    }
}

void core_rewind(core *self, uint64_t cycle)
{
    const bool passed =
        cycle < self->hart.cycle || (cycle == self->hart.cycle && (self->next != NEXT_UNKNOWN || self->spin.until));
    if (self->provisional && passed) {
        self->reach = weft_max(weft_min(self->reach, self->hart.cycle - self->checkpoint.cycle) / 2, SHORTEST_REACH);
        restore(self);
        sample_again(self, cycle);
        run_again(self, cycle);
        self->next = NEXT_UNKNOWN;
    }
    self->provisional = false;
    self->spin.until = 0;
}

void core_catch_up(core *self)
{
    if (!self->provisional) {
        self->spin.until = 0;
        return;
    }
    core_rewind(self, core_cycle(self, weft_now(self->process) + weft_turn_is_over(self->process)));
    weft_wake_at(self->process, core_now(self));
}

bool core_prepare_ahead(core *self)
{
    undo_record *records = weft_alloc(self->instance, UNDO_RECORDS + UNDO_SLACK, sizeof *records);
    self->log = (undo_log){.first = records, .next = records, .end = records ? records + UNDO_RECORDS : NULL};
    self->reach = LONGEST_REACH;
    return records != NULL;
}
