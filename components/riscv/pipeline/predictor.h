/* The dynamic branch predictor: remembered targets, two-bit counters and a return stack. It keeps the low 32 bits of
 * addresses, and learns each outcome before the next guess. */
#ifndef WEFT_RISCV_PIPELINE_PREDICTOR_H
#define WEFT_RISCV_PIPELINE_PREDICTOR_H

#include "components/riscv/pipeline/rules.h"
#include "components/riscv/timing/undo.h"

/* A counter holds how far it is from "surely taken", where it starts. */
enum { PREDICTOR_TAKEN = 0, PREDICTOR_NOT_TAKEN = 3 };
enum { PREDICTOR_HINTS = 1024 };

typedef struct predictor_target {
    uint32_t tag; /* the jump's address plus 1; 0 if empty */
    uint32_t target;
} predictor_target;

typedef struct pipeline_predictor {
    uint8_t *counters;
    predictor_target *targets;
    uint16_t *hints;  /* where a search last ended, by address; they spare the search and change no guess */
    uint32_t *crowds; /* how many remembered jumps share each hint, likewise */
    uint32_t *returns;
    uint32_t counter_mask, target_count, return_count;
    uint32_t top, dice;
} pipeline_predictor;

/* Allocates nothing unless the rules ask for this predictor. */
bool predictor_create(pipeline_predictor *self, const pipeline_rules *rules, weft_instance *instance);
/* Guesses, and learns that execution went on at `next`. Returns whether the guess was wrong. What changes goes into
 * `log`, unless that is NULL. */
bool predictor_resolve(pipeline_predictor *self, const pipeline_demand *demand, uint32_t pc, bool taken, uint32_t next,
                       undo_log *log);

/* The entry of a remembered jump, or NULL. */
predictor_target *predictor_search(pipeline_predictor *self, uint32_t pc);
predictor_target *predictor_remember(pipeline_predictor *self, uint32_t pc, undo_log *log);

static inline uint32_t predictor_slot(uint32_t pc)
{
    return pc / 2 % PREDICTOR_HINTS;
}

static inline uint8_t *predictor_counter(const pipeline_predictor *self, uint32_t pc)
{
    return &self->counters[pc / 4 & self->counter_mask];
}

/* True only if the jump is remembered, and nearly always then. */
static inline bool predictor_recalls(const pipeline_predictor *self, uint32_t pc)
{
    return self->targets[self->hints[predictor_slot(pc)]].tag == pc + 1;
}

static inline bool predictor_knows(pipeline_predictor *self, uint32_t pc)
{
    return predictor_recalls(self, pc) || (self->crowds[predictor_slot(pc)] && predictor_search(self, pc));
}

/* predictor_resolve() for a branch. */
static inline bool predictor_resolve_branch(pipeline_predictor *self, uint32_t pc, bool taken, undo_log *log)
{
    uint8_t *counter = predictor_counter(self, pc);
    const uint8_t old = *counter;
    const bool inclined = old <= PREDICTOR_TAKEN + 1;
    if (old != (taken ? PREDICTOR_TAKEN : PREDICTOR_NOT_TAKEN)) {
        if (log)
            undo_save(log, counter, sizeof *counter);
        *counter = (uint8_t)(taken ? old - 1 : old + 1);
    }
    if (!taken)
        return inclined && predictor_knows(self, pc);
    if (predictor_knows(self, pc))
        return !inclined;
    predictor_remember(self, pc, log);
    return true;
}

#endif
