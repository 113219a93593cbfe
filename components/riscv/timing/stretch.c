/* The core as a process. At each wake-up it does what falls in that cycle, and then waits or runs ahead. */
#include <inttypes.h>
#include <stdio.h>

#include "components/riscv/boot.h"
#include "components/riscv/timing/core.h"

const char *const core_state_labels[] = {"fetch", "load",  "store",   "uncached", "atomic", "fence",
                                         "host",  "sleep", "running", "halted",   "tlb",    NULL};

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

static void begin_wait(core *self);

static bool start(void *state)
{
    core *self = state;
    const riscv_settings *settings = &self->settings;
    self->buffer = (write_buffer){.entries = weft_alloc(self->instance, settings->write_buffer, sizeof(bus_answer)),
                                  .all = UINT64_MAX >> (64 - settings->write_buffer)};
    self->icache = (cache){.log = &self->log, .holds_code = true, .instance = self->instance};
    self->dcache = (cache){.log = &self->log, .policy = self->replacement, .instance = self->instance};
    self->misses.reserved = CACHE_NOTHING;
    if (self->coherent && !(self->misses.all = weft_alloc(self->instance, settings->misses, sizeof(core_miss))))
        return false;
    if (!self->buffer.entries || !core_prepare_ahead(self) ||
        !cache_create(&self->icache, settings->icache_size, settings->icache_ways, settings->icache_line) ||
        !cache_create(&self->dcache, settings->dcache_size, settings->dcache_ways, settings->dcache_line))
        return false;
    if (!predictor_create(&self->predictor, &settings->rules, self->instance))
        return false;
    riscv_start(&self->hart, self->image);
    threaded_prepare(self);
    if (self->forward)
        pace_change(self, weft_runner_pace(self->runner), 0);
    if (self->wait != WAIT_NOTHING) {
        begin_wait(self);
        return true;
    }
    record_state(self, STATE_RUNNING);
    weft_wake_at(self->process, core_now(self));
    return true;
}

void core_resume_at(core *self, uint64_t cycle)
{
    self->resume = weft_max(cycle, self->hart.cycle);
    if (!self->awake)
        weft_wake_at(self->process, cycle == CYCLE_NEVER ? WEFT_NEVER : core_time(self, self->resume));
}

void core_skip_wait(core *self, uint64_t cycle)
{
    self->wait = WAIT_NOTHING;
    if (cycle <= self->hart.cycle)
        return;
    record_state(self, self->cause);
    self->hart.cycle = cycle;
    record_state(self, STATE_RUNNING);
}

void core_schedule(core *self)
{
    bus_answer end = {CYCLE_NEVER, 0};
    switch (self->wait) {
    case WAIT_RESPONSE:
    case WAIT_THREAD:
        end.soonest = self->soonest;
        break;
    case WAIT_ENTRY:
    case WAIT_DRAIN:
        end = bus_wait_end(self);
        break;
    case WAIT_LINE:
    case WAIT_MISSES:
        end.cycle = self->resume;
        break;
    case WAIT_INTERRUPT:
        end.cycle = core_first_high(self, self->hart.mie);
        break;
    case WAIT_PARKED:
        break;
    default:
        end.soonest = WEFT_NEVER;
    }
    if (end.soonest)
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

static void begin_wait(core *self)
{
    if (self->wait == WAIT_INTERRUPT || self->wait == WAIT_THREAD || self->wait == WAIT_FOR_EVER)
        record_mode(self, MODE_SLEEP);
    record_state(self, self->wait == WAIT_FOR_EVER ? STATE_HALTED : self->cause);
    core_schedule(self);
}

static void end_wait(core *self)
{
    self->hart.cycle = self->resume;
    record_state(self, STATE_RUNNING);
    if (self->wait == WAIT_INTERRUPT || self->wait == WAIT_THREAD)
        record_mode(self, MODE_ACTIVE);
    self->wait = WAIT_NOTHING;
}

void core_act(core *self)
{
    const core_next next = self->next;
    const bool idles = self->provisional && next == NEXT_UNKNOWN && undo_is_idle(&self->log);
    self->next = NEXT_UNKNOWN;
    self->provisional = false;
    self->log.next = self->log.first;
    if (self->hart.cycle >= self->next_sample)
        profile_sample(self);
    const bool interrupted = core_first_high(self, riscv_interrupt_mask(&self->hart)) <= self->hart.cycle;
    self->spin.until = idles && !interrupted ? self->spin.until : 0;
    if (self->task != TASK_NONE)
        core_continue(self);
    else if (interrupted)
        core_take_interrupt(self);
    else if (self->summoned)
        calls_hand_over(self, WEFT_CALL_BY_SUMMONS);
    else if (next == NEXT_DECODED)
        core_execute(self);
    else if (next == NEXT_PLAIN)
        core_step(self);
    else if (self->pace.fast)
        pace_run(self);
    else if (!idles || !spin_run(self, CYCLE_NEVER))
        core_run_ahead(self);
    if (self->protection != self->hart.protection || self->mapping != self->hart.mapping)
        walker_review_fronts(self);
}

/* A wake-up comes after all the inputs of its time. */
static void wake(void *state, weft_time now)
{
    core *self = state;
    (void)now;
    if (self->wait != WAIT_NOTHING)
        end_wait(self);
    const uint64_t present = self->hart.cycle;
    if (present > self->clock.last)
        self->clock = clock_phase_of(&self->clock, present);
    self->awake = true;
    const bool paced = self->pace.fast || self->pace.parks;
    if (paced)
        pace_act(self);
    while (!paced && self->wait == WAIT_NOTHING && self->hart.cycle == present)
        core_act(self);
    self->awake = false;
    if (self->wait != WAIT_NOTHING) {
        begin_wait(self);
        return;
    }
    if (self->task == TASK_NONE && !self->provisional && !paced)
        core_run_ahead(self);
    weft_wake_at(self->process, core_now(self));
}

static bool waiting(const void *state, char *text, size_t size)
{
    const core *self = state;
    const bool switched_off = clock_phase_of(&self->clock, CYCLE_NEVER).period == 0;
    if (self->wait == WAIT_FOR_EVER || self->wait == WAIT_THREAD || self->wait == WAIT_PARKED || switched_off)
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
    /* Inputs are known for one lookahead after a stop. */
    if (self->provisional)
        core_rewind(self, core_cycle(self, end + weft_lookahead(self->instance)));
    if (self->task == TASK_NONE)
        return;
    if (self->wait != WAIT_NOTHING && self->wait != WAIT_FOR_EVER)
        self->hart.cycle = weft_max(self->hart.cycle, weft_min(self->resume, core_cycle(self, end)));
    core_settle(self);
}

const weft_behaviour core_behaviour = {.start = start, .wake = wake, .waiting = waiting, .finish = finish};
