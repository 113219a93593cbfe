/* The core's declaration of its state. */
#include "components/riscv/stance.h"
#include "components/riscv/timing/core.h"

static bool is_asleep(const core *self)
{
    return self->wait == WAIT_INTERRUPT || self->wait == WAIT_THREAD || self->wait == WAIT_FOR_EVER ||
           core_now(self) >= WEFT_NEVER;
}

static bool is_busy(const void *context)
{
    const core *self = context;
    if (is_asleep(self) || self->wait == WAIT_PARKED)
        return false;
    return self->pace.parks || self->task != TASK_NONE || self->wait != WAIT_NOTHING;
}

/* Below a cache, that is the last level's job. */
static void flush(void *context)
{
    const core *self = context;
    for (uint32_t number = 0; !self->coherent && number < self->dcache.sets * self->dcache.ways; number++) {
        const cache_line *line = cache_line_numbered(&self->dcache, number);
        if (line && line->dirty)
            weft_direct(self->bus, line->tag, line->bytes, self->dcache.line, true);
    }
}

static void visit_translations(translations *all, weft_state *state)
{
    size_t size = 0;
    for (uint64_t i = 0; all->slots && i <= all->mask; i++)
        size += all->slots[i].frame ? sizeof(translation) : 0;
    uint8_t *bytes = weft_state_bytes(state, "translations", &size);
    for (uint64_t i = 0; bytes && all->slots && !weft_state_restores(state) && i <= all->mask; i++)
        if (all->slots[i].frame)
            bytes = mempcpy(bytes, &all->slots[i], sizeof(translation));
    for (size_t at = 0; bytes && weft_state_restores(state) && at + sizeof(translation) <= size;
         at += sizeof(translation)) {
        translation each;
        memcpy(&each, bytes + at, sizeof each);
        if (!translations_add(all, each.page, each.frame))
            weft_state_refuse(state, "the host has no memory left");
    }
}

static riscv_stance stance_of(const core *self, weft_time time)
{
    const bool runs = self->wait == WAIT_NOTHING && core_now(self) < WEFT_NEVER;
    riscv_stance stance = {.time = runs ? weft_max(core_now(self), time) : time,
                           .cycle = weft_max(self->hart.cycle, core_cycle(self, time)),
                           .sleeps = self->wait == WAIT_INTERRUPT,
                           .halted = self->wait == WAIT_FOR_EVER,
                           .summoned = self->summoned || self->wait == WAIT_THREAD};
    for (size_t line = 0; line < CORE_LINES; line++)
        stance.high_from[line] = self->lines[line].high_from;
    return stance;
}

/* The cycles so far that no instruction accounts for count as sleep. */
static void take_stance(core *self, const riscv_stance *stance)
{
    const uint64_t cycle = core_cycle(self, stance->time);
    stance_resume(stance, &self->hart, cycle);
    for (size_t line = 0; line < CORE_LINES; line++) {
        self->lines[line].high_from = stance->high_from[line];
        self->high_from[line] =
            stance->high_from[line] >= WEFT_NEVER ? CYCLE_NEVER : core_cycle(self, stance->high_from[line]);
    }
    self->counts.stalls[STALL_SLEEP] = cycle - weft_min(cycle, self->hart.retired);
    self->summoned = stance->summoned && self->hosted;
    profile_resume(self);
    if (stance->sleeps || stance->halted) {
        core_begin(self, TASK_SLEEP, STALL_SLEEP);
        self->wait = stance->halted ? WAIT_FOR_EVER : WAIT_INTERRUPT;
    }
}

static void visit(void *context, weft_state *state)
{
    core *self = context;
    riscv_stance stance = stance_of(self, weft_state_time(state));
    if (!stance_visit(&stance, &self->hart, self->lines[RISCV_TIMER_INPUT].input, state))
        return;
    if (self->hosted)
        visit_translations(&self->translations, state);
    if (weft_state_restores(state))
        take_stance(self, &stance);
}

bool core_declare_state(core *self)
{
    return weft_state_declare(self->instance, &(weft_state_setup){self, visit, .is_busy = is_busy, .flush = flush});
}
