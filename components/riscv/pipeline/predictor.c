#include "components/riscv/pipeline/predictor.h"

enum { PREDICTOR_HINTS = 1024 };

static uint32_t predictor_slot(uint32_t pc)
{
    return pc / 2 % PREDICTOR_HINTS;
}

bool predictor_create(pipeline_predictor *self, const pipeline_rules *rules, weft_instance *instance)
{
    if (rules->predictor != PREDICT_DYNAMIC)
        return true;
    *self = (pipeline_predictor){
        .counters = weft_alloc(instance, rules->branch_counters, sizeof *self->counters),
        .targets = weft_alloc(instance, rules->branch_targets, sizeof *self->targets),
        .hints = weft_alloc(instance, PREDICTOR_HINTS, sizeof *self->hints),
        .crowds = weft_alloc(instance, PREDICTOR_HINTS, sizeof *self->crowds),
        .returns = weft_alloc(instance, rules->return_stack + 1, sizeof *self->returns),
        .counter_mask = ((uint32_t)rules->branch_counters - 1) * 4,
        .target_count = (uint32_t)rules->branch_targets,
        .return_count = (uint32_t)rules->return_stack,
        .dice = 1,
    };
    for (size_t i = 0; self->counters && i < rules->branch_counters; i++)
        self->counters[i].jump = PREDICTOR_NO_JUMP;
    return self->counters && self->targets && self->hints && self->crowds && self->returns;
}

static void change(uint32_t *place, uint32_t value, undo_log *log)
{
    if (log && *place != value)
        undo_save(log, place, sizeof *place);
    *place = value;
}

/* The entry of a remembered jump, or NULL. */
static predictor_target *search(pipeline_predictor *self, uint32_t pc)
{
    uint16_t *hint = &self->hints[predictor_slot(pc)];
    if (self->targets[*hint].tag == pc + 1)
        return &self->targets[*hint];
    for (uint32_t i = 0; self->crowds[predictor_slot(pc)] && i < self->target_count; i++) {
        if (self->targets[i].tag == pc + 1) {
            *hint = (uint16_t)i;
            return &self->targets[i];
        }
    }
    return NULL;
}

/* A shift register of 16 bits, with the longest period, picks the entry to replace. */
static predictor_target *remember(pipeline_predictor *self, uint32_t pc, undo_log *log)
{
    predictor_target *entry = &self->targets[self->dice % self->target_count];
    change(&self->dice, self->dice >> 1 ^ (self->dice & 1 ? 0xb400 : 0), log);
    uint32_t *left = &self->crowds[predictor_slot(entry->tag)], *joined = &self->crowds[predictor_slot(pc)];
    change(left, *left - (entry->tag != 0), log);
    change(joined, *joined + 1, log);
    predictor_counter *forgotten = predictor_counter_of(self, entry->tag - 1);
    if (forgotten->jump == entry->tag - 1)
        forgotten->jump = PREDICTOR_NO_JUMP;
    change(&entry->tag, pc + 1, log);
    self->hints[predictor_slot(pc)] = (uint16_t)(entry - self->targets);
    return entry;
}

static bool resolve_branch(pipeline_predictor *self, uint32_t pc, bool taken, undo_log *log)
{
    predictor_counter *counter = predictor_counter_of(self, pc);
    const bool known = search(self, pc), guess = known && predictor_inclines(counter);
    if (counter->doubt != (taken ? PREDICTOR_TAKEN : PREDICTOR_NOT_TAKEN))
        change(&counter->doubt, taken ? counter->doubt - 1 : counter->doubt + 1, log);
    if (taken && !known)
        remember(self, pc, log);
    if (taken || known)
        change(&counter->jump, pc, log);
    return guess != taken;
}

bool predictor_resolve(pipeline_predictor *self, const pipeline_demand *demand, uint32_t pc, bool taken, uint32_t next,
                       undo_log *log)
{
    if (demand->unit == UNIT_BRANCH)
        return resolve_branch(self, pc, taken, log);
    predictor_target *entry = search(self, pc);
    bool right = entry;
    entry = right ? entry : remember(self, pc, log);
    change(&predictor_counter_of(self, pc)->jump, pc, log);
    if (self->return_count && demand->traits & DEMAND_RETURNS) {
        right &= self->returns[self->top] == next;
        change(&self->top, predictor_below(self), log);
    } else if (demand->unit == UNIT_INDIRECT) {
        right &= entry->target == next;
        change(&entry->target, next, log);
    }
    if (self->return_count && demand->traits & DEMAND_CALLS) {
        change(&self->top, predictor_above(self), log);
        change(&self->returns[self->top], pc + demand->length, log);
    }
    return !right;
}
