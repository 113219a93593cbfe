/* The cycle-level core's interlocks: the cycle from which each register can be read, and who may share a cycle. */
#ifndef WEFT_RISCV_CYCLE_HAZARDS_H
#define WEFT_RISCV_CYCLE_HAZARDS_H

#include "components/riscv/pipeline/rules.h"

typedef struct cycle_hazards {
    weft_cycles readable[RISCV_SINK]; /* 0 if never written */
    /* The cycles that follow a jump, a load or store, and an instruction that can lead a pair; or 0. */
    weft_cycles after_jump, after_access, after_leader;
    uint8_t leader; /* pipeline_unit */
} cycle_hazards;

/* Whether the instruction can count as started in the cycle before. */
bool hazards_pair(const cycle_hazards *self, const pipeline_rules *rules, const pipeline_demand *demand, uint64_t pc,
                  weft_cycles cycle);
/* The cycles for which it waits for the second word of its bits, and for all else. The two overlap. */
weft_cycles hazards_fetch(const cycle_hazards *self, const pipeline_rules *rules, const pipeline_demand *demand,
                          uint64_t pc, weft_cycles cycle);
weft_cycles hazards_operands(const cycle_hazards *self, const pipeline_rules *rules, const pipeline_demand *demand,
                             weft_cycles cycle);
/* `end` is the first cycle after the instruction's own. */
void hazards_retire(cycle_hazards *self, const pipeline_rules *rules, const pipeline_demand *demand, uint64_t pc,
                    bool paired, weft_cycles end);

#endif
