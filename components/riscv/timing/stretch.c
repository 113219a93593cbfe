/* The core as a process: it runs ahead in stretches, and between them waits for what it needs. */
#include <inttypes.h>
#include <stdio.h>

#include "components/riscv/timing/core.h"

/* After the causes for which a core can wait. */
enum { STATE_RUNNING = STALL_SLEEP + 1, STATE_HALTED };
const char *const core_state_labels[] = {"fetch", "load",  "store",   "uncached", "atomic", "fence",
                                         "host",  "sleep", "running", "halted",   NULL};

enum { MODE_ACTIVE, MODE_SLEEP };
const char *const core_power_modes[] = {"active", "sleep", NULL};

static void record_mode(const core *self, uint32_t mode)
{
    if (self->meter && core_now(self) < WEFT_NEVER)
        weft_meter_mode(self->meter, core_now(self), mode);
}

static void record_state(const core *self, uint64_t state)
{
    if (self->state_probe && core_now(self) < WEFT_NEVER)
        weft_record(self->state_probe, &(weft_sample){.time = core_now(self), .value = state});
}

static bool start(void *state)
{
    core *self = state;
    const riscv_settings *settings = &self->settings;
    self->buffer = (write_buffer){.entries = weft_alloc(self->instance, settings->write_buffer, sizeof(bus_answer)),
                                  .all = UINT64_MAX >> (64 - settings->write_buffer)};
    if (!self->buffer.entries ||
        !cache_create(&self->icache, self->instance, settings->icache_size, settings->icache_ways,
                      settings->icache_line) ||
        !cache_create(&self->dcache, self->instance, settings->dcache_size, settings->dcache_ways,
                      settings->dcache_line))
        return false;
    threaded_prepare(self);
    record_state(self, STATE_RUNNING);
    weft_wake_at(self->process, core_now(self));
    return true;
}

void core_resume_at(core *self, uint64_t cycle)
{
    self->resume = weft_max(cycle, self->hart.cycle);
    weft_wake_at(self->process, cycle == CYCLE_NEVER ? WEFT_NEVER : core_time(self, self->resume));
}

void core_schedule(core *self)
{
    bus_answer end = {CYCLE_NEVER, 0};
    switch (self->wait) {
    case WAIT_CYCLE:
        end = (bus_answer){self->hart.cycle, core_now(self)};
        break;
    case WAIT_RESPONSE:
        end.soonest = self->soonest;
        break;
    case WAIT_ENTRY:
    case WAIT_DRAIN:
        end = bus_wait_end(self);
        break;
    case WAIT_INTERRUPT:
        end.cycle = core_first_high(self, self->hart.mie);
        break;
    default:
        end.soonest = WEFT_NEVER;
    }
    weft_quiet_until(self->process, end.soonest);
    if (end.cycle == CYCLE_NEVER && self->wait != WAIT_INTERRUPT)
        self->resume = CYCLE_NEVER;
    else
        core_resume_at(self, end.cycle);
}

void core_answered(void *state, weft_time time)
{
    core *self = state;
    weft_quiet_until(self->process, time);
    core_resume_at(self, core_cycle(self, time));
}

void core_count_late(const core *self, weft_time time, uint64_t *count, uint64_t *worst)
{
    const uint64_t cycle = core_cycle(self, time);
    if (cycle < self->blind_until) {
        ++*count;
        *worst = weft_max(*worst, self->blind_until - cycle);
    }
}

/* A stretch always begins with a wake-up, which comes after all the inputs of its time. */
static void wake(void *state, weft_time now)
{
    core *self = state;
    (void)now;
    self->hart.cycle = self->resume;
    if (self->hart.cycle > self->clock.last)
        self->clock = clock_phase_of(&self->clock, self->hart.cycle);
    if (self->task != TASK_NONE)
        record_state(self, STATE_RUNNING);
    if (self->task == TASK_SLEEP)
        record_mode(self, MODE_ACTIVE);
    self->wait = WAIT_NOTHING;
    const weft_time end = weft_run_ahead(self->process);
    if (end != self->stretch_end_time) {
        self->stretch_end_time = end;
        self->stretch_end = core_cycle(self, end);
    }
}

static void end_stretch(core *self)
{
    if (self->wait == WAIT_NOTHING)
        self->wait = WAIT_CYCLE;
    if (self->wait == WAIT_INTERRUPT || self->wait == WAIT_FOR_EVER)
        record_mode(self, MODE_SLEEP);
    if (self->wait != WAIT_CYCLE)
        record_state(self, self->wait == WAIT_FOR_EVER ? STATE_HALTED : self->cause);
    self->blind_until = weft_min(self->hart.cycle, self->stretch_end);
    core_schedule(self);
}

/* For the instruction that starts now, whose fetch would make its line the newest in any case. */
static const code_span *decoded_code(core *self)
{
    const cache_line *line = cache_use(&self->icache, self->hart.pc);
    if (line && line->key != CACHE_NOTHING)
        return spans_by_key(&self->spans, line->key);
    if (line)
        spans_consider(self);
    return NULL;
}

/* One instruction or more. */
static void run(core *self, uint64_t pause)
{
    const uint64_t interrupt = core_first_high(self, riscv_interrupt_mask(&self->hart));
    if (interrupt <= self->hart.cycle) {
        core_take_interrupt(self);
        return;
    }
    const code_span *span = self->hart.guarded || self->debugger ? NULL : decoded_code(self);
    const uint64_t stop = weft_min(weft_min(interrupt, self->next_sample), self->stretch_end);
    const threaded_end end = span ? threaded_run(self, span, stop, pause) : THREADED_STOPPED;
    if (end == THREADED_DECODED)
        core_execute(self);
    else if (end == THREADED_STOPPED)
        core_step(self);
}

static bool advance(void *state, weft_time limit, weft_time *reached)
{
    core *self = state;
    const uint64_t pause =
        limit >= self->stretch_end_time ? CYCLE_NEVER : weft_max(core_cycle(self, limit), self->hart.cycle + 1);
    while (self->wait == WAIT_NOTHING && self->hart.cycle < self->stretch_end) {
        if (self->hart.cycle >= pause) {
            *reached = core_now(self);
            return false;
        }
        if (self->hart.cycle >= self->next_sample)
            profile_sample(self);
        if (self->task == TASK_NONE)
            run(self, pause);
        else
            core_continue(self);
    }
    end_stretch(self);
    *reached = weft_min(core_now(self), self->stretch_end_time);
    return true;
}

static bool waiting(const void *state, char *text, size_t size)
{
    const core *self = state;
    const bool switched_off = clock_phase_of(&self->clock, CYCLE_NEVER).period == 0;
    if (self->wait == WAIT_FOR_EVER || switched_off)
        return false;
    const bool asleep = self->wait == WAIT_INTERRUPT;
    char place[256];
    weft_image_describe(self->image, self->hart.pc - (asleep ? 4 : 0), place, sizeof place);
    if (asleep)
        snprintf(text, size, "hart %" PRIu64 " sleeps in wfi at pc %s, %s", self->hart.id, place,
                 self->hart.mie ? "and no interrupt is coming" : "with no interrupt enabled in mie");
    else
        snprintf(text, size, "hart %" PRIu64 " waits for a response (%s) at pc %s", self->hart.id,
                 core_state_labels[self->cause], place);
    return true;
}

static void finish(void *state, weft_time end)
{
    core *self = state;
    if (self->task == TASK_NONE)
        return;
    if (self->wait != WAIT_NOTHING && self->wait != WAIT_FOR_EVER)
        self->hart.cycle = weft_max(self->hart.cycle, weft_min(self->resume, core_cycle(self, end)));
    core_settle(self);
}

const weft_behaviour core_behaviour = {
    .start = start,
    .wake = wake,
    .advance = advance,
    .waiting = waiting,
    .finish = finish,
};
