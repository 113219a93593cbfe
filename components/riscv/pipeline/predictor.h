/* The dynamic branch predictor: remembered targets, two-bit counters and a return stack. It keeps the low 32 bits of
 * addresses, and learns each outcome before the next guess. */
#ifndef WEFT_RISCV_PIPELINE_PREDICTOR_H
#define WEFT_RISCV_PIPELINE_PREDICTOR_H

#include "components/riscv/pipeline/rules.h"
#include "components/riscv/timing/undo.h"

enum { PREDICTOR_TAKEN = 0, PREDICTOR_NOT_TAKEN = 3 };
enum { PREDICTOR_NO_JUMP = 1 };

typedef struct predictor_counter {
    uint32_t doubt; /* how far it is from "surely taken", where it starts */
    uint32_t jump;  /* a remembered one whose address leads here, or PREDICTOR_NO_JUMP; it changes no guess */
} predictor_counter;

typedef struct predictor_target {
    uint32_t tag; /* the jump's address plus 1; 0 if empty */
    uint32_t target;
} predictor_target;

typedef struct pipeline_predictor {
    predictor_counter *counters;
    predictor_target *targets;
    uint16_t *hints;  /* where a search last ended, by address; they spare the search and change no guess */
    uint32_t *crowds; /* how many remembered jumps share each hint, likewise */
    uint32_t *returns;
    uint32_t counter_mask; /* of an address */
    uint32_t target_count, return_count;
    uint32_t top, dice;
} pipeline_predictor;

/* Allocates nothing unless the rules ask for this predictor. */
bool predictor_create(pipeline_predictor *self, const pipeline_rules *rules, weft_instance *instance);
/* Guesses, and learns that execution went on at `next`. Returns whether the guess was wrong. What changes goes into
 * `log`, unless that is NULL. */
bool predictor_resolve(pipeline_predictor *self, const pipeline_demand *demand, uint32_t pc, bool taken, uint32_t next,
                       undo_log *log);

static inline predictor_counter *predictor_counter_of(const pipeline_predictor *self, uint32_t pc)
{
    return (predictor_counter *)((char *)self->counters + (pc & self->counter_mask) * (sizeof *self->counters / 4));
}

/* True only if the jump is remembered, and nearly always then. */
static inline bool predictor_recalls(const pipeline_predictor *self, uint32_t pc)
{
    return predictor_counter_of(self, pc)->jump == pc;
}

static inline bool predictor_inclines(const predictor_counter *counter)
{
    return counter->doubt <= PREDICTOR_TAKEN + 1;
}

/* The places in the return stack after a call and after a return. */

static inline uint32_t predictor_above(const pipeline_predictor *self)
{
    return self->top + 1 == self->return_count ? 0 : self->top + 1;
}

static inline uint32_t predictor_below(const pipeline_predictor *self)
{
    return (self->top ? self->top : self->return_count) - 1;
}

#endif
