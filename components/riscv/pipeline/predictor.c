#include "components/riscv/pipeline/predictor.h"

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
        .counter_mask = (uint32_t)rules->branch_counters - 1,
        .target_count = (uint32_t)rules->branch_targets,
        .return_count = (uint32_t)rules->return_stack,
        .dice = 1,
    };
    return self->counters && self->targets && self->hints && self->crowds && self->returns;
}

static void change(uint32_t *place, uint32_t value, undo_log *log)
{
    if (log && *place != value)
        undo_save(log, place, sizeof *place);
    *place = value;
}

predictor_target *predictor_search(pipeline_predictor *self, uint32_t pc)
{
    uint16_t *hint = &self->hints[predictor_slot(pc)];
    if (predictor_recalls(self, pc))
        return &self->targets[*hint];
    for (uint32_t i = 0; i < self->target_count; i++) {
        if (self->targets[i].tag == pc + 1) {
            *hint = (uint16_t)i;
            return &self->targets[i];
        }
    }
    return NULL;
}

/* A shift register of 16 bits, with the longest period, picks the entry to replace. */
predictor_target *predictor_remember(pipeline_predictor *self, uint32_t pc, undo_log *log)
{
    predictor_target *entry = &self->targets[self->dice % self->target_count];
    change(&self->dice, self->dice >> 1 ^ (self->dice & 1 ? 0xb400 : 0), log);
    uint32_t *left = &self->crowds[predictor_slot(entry->tag)], *joined = &self->crowds[predictor_slot(pc)];
    change(left, *left - (entry->tag != 0), log);
    change(joined, *joined + 1, log);
    change(&entry->tag, pc + 1, log);
    self->hints[predictor_slot(pc)] = (uint16_t)(entry - self->targets);
    return entry;
}

bool predictor_resolve(pipeline_predictor *self, const pipeline_demand *demand, uint32_t pc, bool taken, uint32_t next,
                       undo_log *log)
{
    if (demand->unit == UNIT_BRANCH)
        return predictor_resolve_branch(self, pc, taken, log);
    bool right = predictor_knows(self, pc);
    predictor_target *entry =
        right ? &self->targets[self->hints[predictor_slot(pc)]] : predictor_remember(self, pc, log);
    if (self->return_count && demand->traits & DEMAND_RETURNS) {
        right &= self->returns[self->top] == next;
        change(&self->top, (self->top ? self->top : self->return_count) - 1, log);
    } else if (demand->unit == UNIT_INDIRECT) {
        right &= entry->target == next;
        change(&entry->target, next, log);
    }
    if (self->return_count && demand->traits & DEMAND_CALLS) {
        change(&self->top, self->top + 1 == self->return_count ? 0 : self->top + 1, log);
        change(&self->returns[self->top], pc + demand->length, log);
    }
    return !right;
}
