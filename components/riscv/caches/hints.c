/* Has the host fetch what a miss or a recall will soon touch. Nothing here changes a result. */
#include "components/riscv/timing/core.h"

void misses_hint(const core *self)
{
    const riscv_instruction *instruction = &self->instruction;
    const uint64_t wanted = self->hart.registers[instruction->rs1] + (uint64_t)(int64_t)instruction->immediate;
    const uint64_t address = riscv_translate(&self->hart, wanted & self->hart.address_mask, RISCV_TO_LOAD);
    if (address == WEFT_NO_ADDRESS)
        return;
    const cache_line *victim = cache_likely_victim(&self->dcache, address);
    if (victim)
        __builtin_prefetch(victim->bytes, 1);
    weft_uplink_hint(self->cache, cache_tag(&self->dcache, address), victim ? victim->tag : WEFT_NO_LINE);
}

static void hint_bytes(const void *state, uint64_t address)
{
    const cache_line *line = cache_peek(&((const core *)state)->dcache, address);
    if (line)
        __builtin_prefetch(line->bytes);
}

static void hint_set(const void *state, uint64_t line)
{
    const core *self = state;
    cache_prefetch_set(cache_front_of(&self->dcache, line));
    weft_hint_later(self->process, hint_bytes, self, line);
}

void misses_hint_recall(const void *state, uint64_t line)
{
    const core *self = state;
    __builtin_prefetch(cache_front_of(&self->dcache, line));
    __builtin_prefetch(&self->misses);
    weft_hint_later(self->process, hint_set, self, line);
}
