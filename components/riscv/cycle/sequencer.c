/* The cycle-level core's main state machine. Each function of a phase returns true if it has used the cycle. */
#include "components/riscv/cycle/core.h"
#include "components/riscv/environment.h"
#include "components/riscv/marks.h"

static void enter(cycle_core *self, cycle_phase phase, cycle_use use)
{
    self->phase = phase;
    self->use = use;
}

/* Uses this cycle, and `more` after it. */
static bool stall(cycle_core *self, weft_cycles more, cycle_use use)
{
    self->bubbles = more;
    enter(self, more ? PHASE_BUBBLE : PHASE_BEGIN, use);
    return true;
}

/* Spends `first` cycles on one use and then `second` on another, from this cycle on. There may be none. */
static bool spend(cycle_core *self, weft_cycles first, cycle_use use, weft_cycles second, cycle_use second_use)
{
    self->bubbles = first;
    self->later_bubbles = second;
    self->later_use = second_use;
    enter(self, PHASE_BUBBLE, use);
    return false;
}

static bool bubble(cycle_core *self)
{
    if (self->bubbles == 0) {
        self->bubbles = self->later_bubbles;
        self->later_bubbles = 0;
        self->use = self->later_use;
    }
    const bool uses_cycle = self->bubbles > 0;
    self->bubbles -= uses_cycle;
    if (self->bubbles + self->later_bubbles == 0)
        self->phase = PHASE_BEGIN;
    return uses_cycle;
}

static bool trap(cycle_core *self, riscv_effect effect)
{
    controller_forget_fetch(&self->memory);
    if (effect == RISCV_STUCK) {
        riscv_report_stuck(&self->hart, self->image, self->memory.process, self->hart.now);
        self->phase = PHASE_HALTED;
        return true;
    }
    self->traps++;
    return stall(self, pipeline_trap_penalty(&self->settings.rules), USE_BRANCH);
}

static bool take_interrupt(cycle_core *self)
{
    uint32_t number;
    const riscv_effect effect = riscv_take_interrupt(&self->hart, &number);
    weft_time rose = 1U << number == RISCV_STIP ? self->hart.timer_due : WEFT_NEVER;
    for (uint32_t line = 0; line < CYCLE_LINES; line++)
        if (riscv_input_number(line) == number)
            rose = self->inputs[line].high_from;
    if (self->interrupt_probe)
        weft_record(self->interrupt_probe, &(weft_sample){.time = self->hart.now,
                                                          .start = weft_min(rose, self->hart.now),
                                                          .index = self->interrupts,
                                                          .value = number});
    self->interrupts++;
    return trap(self, effect);
}

static void follow(cycle_core *self, weft_call_step call)
{
    self->call = call;
    self->host_answered = WEFT_NEVER;
    enter(self, call.action == WEFT_CALL_EXIT ? PHASE_HALTED : PHASE_CALL, USE_HOST);
    controller_begin_access(&self->memory,
                            &(riscv_access){.address = call.address & self->hart.address_mask,
                                            .value = call.value,
                                            .size = (uint8_t)call.size,
                                            .command = call.action == WEFT_CALL_LOAD ? WEFT_READ : WEFT_WRITE});
}

/* False if the environment passes. */
static bool follow_if_served(cycle_core *self, weft_call_step first)
{
    if (first.action != WEFT_CALL_PASS)
        follow(self, first);
    return first.action != WEFT_CALL_PASS;
}

static bool begin_access(cycle_core *self, const riscv_access *access)
{
    if (access->command == WEFT_READ) {
        self->loads++;
        enter(self, PHASE_ACCESS, USE_LOAD);
    } else if (access->command == WEFT_WRITE) {
        self->stores++;
        enter(self, PHASE_ACCESS, USE_STORE);
        if (riscv_is_tohost(self->image, access->address) &&
            follow_if_served(self, riscv_call_by_store(&self->hart, self->program, access, self->hart.now)))
            return true;
    } else {
        self->atomics++;
        enter(self, PHASE_ACCESS, USE_ATOMIC);
    }
    controller_begin_access(&self->memory, access);
    return false;
}

static bool continue_access(cycle_core *self)
{
    const cycle_progress progress = controller_step_access(&self->memory, self->hart.now);
    if (self->memory.uncached)
        self->use = USE_UNCACHED;
    if (progress == CYCLE_WORKING)
        return true;
    if (progress == CYCLE_REFUSED)
        return trap(self, riscv_refuse(&self->hart, &self->memory.access, self->memory.done));
    riscv_complete(&self->hart, &self->instruction, self->memory.result);
    const pipeline_rules *rules = &self->settings.rules;
    const bool paired = self->pairs && self->hart.cycle == self->began;
    const bool uses_cycle = progress == CYCLE_FINISHED && !paired;
    const weft_cycles more =
        pipeline_access_cycles(rules, &self->memory.access, self->hart.xlen, self->settings.dcache_line);
    hazards_retire(&self->hazards, rules, &self->demand, self->pc, paired, self->hart.cycle + uses_cycle + more);
    self->spent[self->use] -= !paired;
    self->paired += paired;
    if (more)
        spend(self, 0, self->use, more, USE_ACCESS);
    else
        self->phase = PHASE_BEGIN;
    return uses_cycle;
}

static bool begin_walk(cycle_core *self)
{
    self->bubbles = self->settings.l2_tlb_entries ? self->settings.l2_tlb_latency : 0;
    self->refilled = riscv_refill(&self->hart);
    controller_begin_access(&self->memory, &(riscv_access){0});
    enter(self, PHASE_WALK, USE_TLB);
    return false;
}

static bool continue_walk(cycle_core *self)
{
    if (self->bubbles) {
        self->bubbles--;
        return true;
    }
    riscv_access access;
    riscv_effect effect = RISCV_STEPPED;
    if (self->memory.access.size) {
        const cycle_progress progress = controller_step_access(&self->memory, self->hart.now);
        if (progress == CYCLE_WORKING || progress == CYCLE_FINISHED)
            return true;
        effect = progress == CYCLE_REFUSED ? riscv_walk_refuse(&self->hart)
                                           : riscv_walk_resume(&self->hart, self->memory.result, &access);
    } else if (!self->refilled) {
        effect = riscv_walk_begin(&self->hart, &access);
    }
    if (effect == RISCV_ACCESSES)
        controller_begin_access(&self->memory, &access);
    else if (effect == RISCV_STEPPED)
        self->phase = PHASE_BEGIN;
    else
        return trap(self, effect);
    return false;
}

static bool begin_call(cycle_core *self, riscv_effect effect)
{
    return follow_if_served(self, riscv_call(&self->hart, self->program, effect, self->hart.now)) ||
           trap(self, riscv_trap_call(&self->hart, effect));
}

static bool continue_call(cycle_core *self)
{
    if (self->call.action == WEFT_CALL_RETURN) {
        riscv_complete_call(&self->hart, &self->instruction, self->call.value);
        self->spent[USE_HOST]--;
        return stall(self, 0, USE_HOST);
    }
    if (self->call.action == WEFT_CALL_WAIT) {
        if (self->host_answered > self->hart.now)
            return true;
    } else {
        const cycle_progress progress = controller_step_access(&self->memory, self->hart.now);
        if (progress == CYCLE_REFUSED)
            return trap(self, riscv_refuse(&self->hart, &self->memory.access, self->memory.done));
        if (progress != CYCLE_ANSWERED)
            return true;
    }
    follow(self, weft_call_resume(self->program, self->memory.result, self->hart.now));
    return false;
}

static bool retire(cycle_core *self, weft_cycles cycles, bool jumped)
{
    const pipeline_rules *rules = &self->settings.rules;
    const bool wrong =
        rules->predictor == PREDICT_DYNAMIC && pipeline_steers(&self->demand) &&
        predictor_resolve(&self->predictor, &self->demand, (uint32_t)self->pc, jumped, (uint32_t)self->hart.pc, NULL);
    const weft_cycles own = cycles - self->pairs, penalty = pipeline_penalty(rules, &self->demand, jumped, wrong);
    hazards_retire(&self->hazards, rules, &self->demand, self->pc, self->pairs, self->hart.cycle + own);
    self->hazards.after_jump = jumped || wrong ? self->hart.cycle + own + penalty : 0;
    self->mispredictions += wrong;
    self->paired += self->pairs;
    self->spent[USE_EXECUTE] -= !self->pairs;
    return spend(self, own, USE_EXECUTE, penalty, USE_BRANCH);
}

/* True if the instruction has to wait, and then starts afresh. */
static bool interlock(cycle_core *self)
{
    const pipeline_rules *rules = &self->settings.rules;
    pipeline_find_demand(rules, &self->instruction, &self->demand);
    self->pc = self->hart.pc;
    self->began = self->hart.cycle;
    self->pairs = hazards_pair(&self->hazards, rules, &self->demand, self->pc, self->began);
    if (self->pairs)
        return false;
    const weft_cycles fetch = hazards_fetch(&self->hazards, rules, &self->demand, self->pc, self->began);
    const weft_cycles all = weft_max(fetch, hazards_operands(&self->hazards, rules, &self->demand, self->began));
    if (all)
        spend(self, fetch, USE_BRANCH, all - fetch, USE_DEPENDENCY);
    return all;
}

static bool execute(cycle_core *self, uint32_t bits)
{
    self->instruction = riscv_decode(bits, self->hart.xlen);
    if (interlock(self))
        return false;
    controller_forget_fetch(&self->memory);
    const weft_cycles cycles =
        self->demand.cycles + pipeline_operand_cycles(&self->settings.rules, &self->instruction, &self->hart);
    riscv_access access;
    if (self->settings.marks)
        riscv_marks_show(self->settings.marks, &self->hart, &self->instruction);
    const riscv_effect effect = riscv_execute(&self->hart, &self->instruction, &access);
    switch (effect) {
    case RISCV_STEPPED:
    case RISCV_JUMPED:
        return retire(self, cycles, effect == RISCV_JUMPED);
    case RISCV_WAITS:
        self->spent[USE_SLEEP]--;
        enter(self, PHASE_SLEEP, USE_SLEEP);
        return true;
    case RISCV_FENCED:
    case RISCV_FENCED_CODE:
        self->spent[USE_FENCE]--;
        self->fences_code = effect == RISCV_FENCED_CODE;
        enter(self, PHASE_FENCE, USE_FENCE);
        return false;
    case RISCV_ACCESSES:
        return begin_access(self, &access);
    case RISCV_MISSES:
        return begin_walk(self);
    case RISCV_BREAKS:
    case RISCV_CALLS:
        return begin_call(self, effect);
    default:
        return trap(self, effect);
    }
}

static bool begin(cycle_core *self)
{
    if (riscv_pending(&self->hart) & riscv_interrupt_mask(&self->hart))
        return take_interrupt(self);
    uint32_t bits;
    uint64_t failed;
    switch (controller_fetch(&self->memory, &self->hart, &bits, &failed)) {
    case CYCLE_WORKING:
        enter(self, PHASE_FETCH, USE_FETCH);
        return true;
    case CYCLE_MISSED:
        riscv_miss(&self->hart, failed, RISCV_TO_FETCH);
        return begin_walk(self);
    case CYCLE_REFUSED:
        return trap(self, riscv_trap(&self->hart, RISCV_FETCH_FAULT, failed));
    default:
        return execute(self, bits);
    }
}

/* Leaves a phase that only waits, in time to use the cycle. */
static bool wait_while(cycle_core *self, bool waits)
{
    if (!waits)
        self->phase = PHASE_BEGIN;
    return waits;
}

static bool run_phase(cycle_core *self)
{
    switch (self->phase) {
    case PHASE_BEGIN:
        return begin(self);
    case PHASE_BUBBLE:
        return bubble(self);
    case PHASE_FETCH:
        return wait_while(self, controller_blocked(&self->memory, self->hart.now));
    case PHASE_WALK:
        return continue_walk(self);
    case PHASE_ACCESS:
        return continue_access(self);
    case PHASE_FENCE:
        wait_while(self, controller_step_fence(&self->memory, self->hart.now, self->fences_code) == CYCLE_WORKING);
        return true;
    case PHASE_CALL:
        return continue_call(self);
    case PHASE_SLEEP:
        return wait_while(self, !(riscv_pending(&self->hart) & self->hart.mie));
    case PHASE_HALTED:
        break;
    }
    return true;
}

/* Whether only a packet can change anything. */
static bool is_quiet(const cycle_core *self, uint32_t announced)
{
    if (self->phase == PHASE_SLEEP)
        return !(announced & self->hart.mie);
    if (self->phase == PHASE_CALL && self->call.action == WEFT_CALL_WAIT)
        return self->host_answered == WEFT_NEVER;
    return self->phase == PHASE_HALTED || self->memory.answered == WEFT_NEVER;
}

static void show(cycle_core *self, uint32_t state)
{
    self->shown = state;
    if (self->state_probe)
        weft_record(self->state_probe, &(weft_sample){.time = self->hart.now, .value = state});
    if (self->meter)
        weft_meter_mode(self->meter, self->hart.now, state == USE_SLEEP || state == SHOWN_HALTED);
}

bool cycle_core_step(void *machine, weft_cycles cycle)
{
    cycle_core *self = machine;
    riscv_hart *hart = &self->hart;
    /* The clock may have stood still. */
    self->spent[self->use] += cycle - self->next_cycle;
    self->next_cycle = cycle + 1;
    hart->cycle = cycle;
    hart->now = cycle * self->memory.period;

    uint32_t high = 0, announced = hart->timer_due < WEFT_NEVER ? RISCV_STIP : 0;
    for (uint32_t line = 0; line < CYCLE_LINES; line++) {
        const uint32_t bit = 1U << riscv_input_number(line);
        high |= self->inputs[line].high_from <= hart->now ? bit : 0;
        announced |= self->inputs[line].high_from < WEFT_NEVER ? bit : 0;
    }
    hart->lines = high;

    bool runs = false;
    do
        runs |= self->phase == PHASE_BEGIN || self->phase == PHASE_BUBBLE;
    while (!run_phase(self));
    self->spent[self->use]++;
    const uint32_t waits_for = self->use == USE_TLB ? SHOWN_TLB : self->use;
    const uint32_t state = runs ? SHOWN_RUNNING : self->phase == PHASE_HALTED ? SHOWN_HALTED : waits_for;
    if (state != self->shown)
        show(self, state);
    return runs || !is_quiet(self, announced);
}
