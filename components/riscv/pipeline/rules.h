/* What each instruction asks of the pipeline, and what it costs there. Both models of the core read this; each keeps
 * its own account of the results that are still on their way. */
#ifndef WEFT_RISCV_PIPELINE_RULES_H
#define WEFT_RISCV_PIPELINE_RULES_H

#include "components/riscv/isa/hart.h"
#include "components/riscv/settings.h"

typedef enum pipeline_unit {
    UNIT_NONE,
    UNIT_ALU,
    UNIT_MEMORY,
    UNIT_MULTIPLY,
    UNIT_FLOAT,
    UNIT_BRANCH,
    UNIT_JUMP,
    UNIT_INDIRECT, /* jalr */
    UNIT_DIVIDE,
    UNIT_SYSTEM, /* CSRs, atomics, fences and all that traps */
} pipeline_unit;

enum { DEMAND_LOADS = 1, DEMAND_BACKWARD = 2, DEMAND_CALLS = 4, DEMAND_RETURNS = 8 };

/* Register 0 stands for none. */
typedef struct pipeline_demand {
    uint8_t reads[3], writes;
    uint8_t unit;   /* pipeline_unit */
    uint8_t traits; /* DEMAND_... */
    uint8_t length;
    uint8_t cycles; /* for which it holds the core, if it hits and goes straight on */
    uint8_t late;   /* its result, after those */
} pipeline_demand;

void pipeline_find_demand(const pipeline_rules *rules, const riscv_instruction *instruction, pipeline_demand *demand);
/* Before the instruction executes: the cycles beyond the demand's that its operands call for. */
uint32_t pipeline_operand_cycles(const pipeline_rules *rules, const riscv_instruction *instruction,
                                 const riscv_hart *hart);
/* The cycles that a load or a store takes after its last step in a cache with lines of this size. */
uint32_t pipeline_access_cycles(const pipeline_rules *rules, const riscv_access *access, uint32_t xlen, uint64_t line);
/* The cycles lost after a branch, a jump or `mret`. `wrong` is the dynamic predictor's verdict, if there is one. */
uint32_t pipeline_penalty(const pipeline_rules *rules, const pipeline_demand *demand, bool taken, bool wrong);

static inline uint32_t pipeline_trap_penalty(const pipeline_rules *rules)
{
    return (uint32_t)(rules->predictor == PREDICT_NONE ? rules->branch_penalty : rules->mispredict_penalty);
}

/* Ample cycles for any one instruction of the base set that hits. */
static inline weft_cycles pipeline_slowest_step(const pipeline_rules *rules)
{
    return 1 + weft_max(rules->load_latency, rules->store_latency) + rules->straddle_penalty +
           weft_max(rules->load_late, rules->shift_late) +
           weft_max(rules->branch_penalty, pipeline_trap_penalty(rules));
}

/* Whether calls and returns use this register. */
static inline bool pipeline_is_link(uint32_t number)
{
    return number == 1 || number == 5;
}

static inline bool pipeline_steers(const pipeline_demand *demand)
{
    return demand->unit >= UNIT_BRANCH && demand->unit <= UNIT_INDIRECT;
}

static inline bool pipeline_always_jumps(const pipeline_demand *demand)
{
    return demand->unit == UNIT_JUMP || demand->unit == UNIT_INDIRECT;
}

/* Whether it waits for an earlier result that goes to its own destination. */
static inline bool pipeline_waits_to_write(const pipeline_rules *rules, const pipeline_demand *demand)
{
    return rules->overwrite == OVERWRITE_WAITS ||
           (rules->overwrite == OVERWRITE_WAITS_UNLESS_LOAD && !(demand->traits & DEMAND_LOADS));
}

static inline bool pipeline_yields_to_access(const pipeline_rules *rules, const pipeline_demand *demand)
{
    return rules->access_blocks_multiply && (demand->unit == UNIT_MULTIPLY || demand->unit == UNIT_DIVIDE);
}

/* Dual issue takes its pairs from aligned blocks of so many bytes. */
enum { PIPELINE_BLOCK = 8 };

/* Whether the next instruction may share this one's cycle. */
static inline bool pipeline_leads(const pipeline_rules *rules, const pipeline_demand *demand, uint64_t pc)
{
    return rules->issue_width > 1 && demand->unit <= UNIT_FLOAT && demand->cycles == 1 &&
           pc % PIPELINE_BLOCK + demand->length < PIPELINE_BLOCK;
}

/* Whether it can share a cycle with an instruction of the unit `leader`, operands apart. */
static inline bool pipeline_follows(uint32_t leader, const pipeline_demand *demand, uint64_t pc)
{
    return leader != UNIT_NONE && demand->unit <= UNIT_INDIRECT && (demand->unit != leader || leader == UNIT_ALU) &&
           pc % PIPELINE_BLOCK + demand->length <= PIPELINE_BLOCK;
}

#endif
