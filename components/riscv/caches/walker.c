/* Misses in the TLBs. They are ordinary events, so a stretch only reads the first level, and has nothing to undo there.
 * A front of either cache stands for a hit in that level too, and is closed when its entry goes. */
#include "components/riscv/timing/core.h"

void walker_review_fronts(core *self)
{
    const bool protects = self->protection != self->hart.protection;
    (protects ? cache_close_all : cache_close_fronts)(&self->icache);
    (protects ? cache_close_all : cache_close_fronts)(&self->dcache);
    self->protection = self->hart.protection;
    self->mapping = self->hart.mapping;
}

static void end_miss(core *self)
{
    const tlb_entry *gone = &self->mmu.displaced;
    core_settle(self);
    if (gone->shift && self->mmu.walk.purpose == RISCV_TO_FETCH)
        cache_close_fronts(&self->icache);
    else if (gone->shift)
        cache_close_range(&self->dcache, gone->page, UINT64_C(1) << gone->shift);
}

static void follow(core *self, riscv_effect effect, const riscv_access *access)
{
    if (effect == RISCV_ACCESSES) {
        data_begin(self, access);
    } else if (effect == RISCV_STEPPED) {
        end_miss(self);
    } else {
        core_settle(self);
        core_trapped(self, effect);
    }
}

/* The environment's translations stand in for the tables. */
static void walk_hosted(core *self, uint64_t frame)
{
    const uint64_t address = self->mmu.walk.address;
    self->hart.cycle += self->settings.walk_latency;
    riscv_fill(&self->hart, &(tlb_entry){.page = address - address % WEFT_PAGE,
                                         .frame = frame - frame % WEFT_PAGE,
                                         .shift = (uint8_t)__builtin_ctz(WEFT_PAGE),
                                         .rights = (uint8_t)frame});
    end_miss(self);
}

void walker_begin(core *self)
{
    riscv_hart *hart = &self->hart;
    const uint64_t frame = self->hosted ? translations_find(&self->translations, self->mmu.walk.address) : 0;
    if (self->hosted && !(frame & hart->accepts[self->mmu.walk.purpose])) {
        core_trapped(self, riscv_walk_fault(hart));
        return;
    }
    if (!self->dcache.aliases && (!cache_allow_aliases(&self->icache) || !cache_allow_aliases(&self->dcache))) {
        weft_fault(self->process, weft_now(self->process), "the host has no memory left for its caches");
        self->wait = WAIT_FOR_EVER;
        return;
    }
    core_begin(self, TASK_WALK, STALL_TLB);
    hart->cycle += self->settings.l2_tlb_entries ? self->settings.l2_tlb_latency : 0;
    if (riscv_refill(hart))
        end_miss(self);
    else if (self->hosted)
        walk_hosted(self, frame);
    else
        data_begin(self, &(riscv_access){0});
}

void walker_continue(core *self)
{
    riscv_access access = {0};
    if (self->refused)
        follow(self, riscv_walk_refuse(&self->hart), &access);
    else if (self->transfer.access.size == 0)
        follow(self, riscv_walk_begin(&self->hart, &access), &access);
    else if (core_is_transferred(self))
        follow(self, riscv_walk_resume(&self->hart, self->transfer.result, &access), &access);
    else
        data_step(self);
}
