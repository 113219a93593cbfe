#include "components/riscv/cycle/hazards.h"

/* The first cycle in which the registers allow the instruction to start. */
static weft_cycles earliest(const cycle_hazards *self, const pipeline_rules *rules, const pipeline_demand *demand)
{
    weft_cycles first = pipeline_waits_to_write(rules, demand) ? self->readable[demand->writes] : 0;
    for (size_t i = 0; i < sizeof demand->reads; i++) {
        const weft_cycles readable = self->readable[demand->reads[i]];
        if (readable)
            first = weft_max(first, readable + (demand->unit == UNIT_INDIRECT ? rules->jalr_early : 0));
    }
    return first;
}

bool hazards_pair(const cycle_hazards *self, const pipeline_rules *rules, const pipeline_demand *demand, uint64_t pc,
                  weft_cycles cycle)
{
    return cycle == self->after_leader && pipeline_follows(self->leader, demand, pc) &&
           earliest(self, rules, demand) < cycle;
}

weft_cycles hazards_fetch(const cycle_hazards *self, const pipeline_rules *rules, const pipeline_demand *demand,
                          uint64_t pc, weft_cycles cycle)
{
    return cycle && cycle == self->after_jump && pc % 4 + demand->length > 4 ? rules->straddle_penalty : 0;
}

weft_cycles hazards_operands(const cycle_hazards *self, const pipeline_rules *rules, const pipeline_demand *demand,
                             weft_cycles cycle)
{
    const bool yields = cycle && cycle == self->after_access && pipeline_yields_to_access(rules, demand);
    return weft_max(earliest(self, rules, demand), cycle + yields) - cycle;
}

void hazards_retire(cycle_hazards *self, const pipeline_rules *rules, const pipeline_demand *demand, uint64_t pc,
                    bool paired, weft_cycles end)
{
    if (demand->writes)
        self->readable[demand->writes] = end + demand->late;
    if (demand->unit == UNIT_MEMORY)
        self->after_access = end;
    self->after_leader = end;
    self->leader = !paired && pipeline_leads(rules, demand, pc) ? demand->unit : UNIT_NONE;
}
