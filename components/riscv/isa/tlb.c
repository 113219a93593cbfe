#include "components/riscv/isa/tlb.h"

bool tlb_create(tlb *self, uint64_t count, uint64_t ways, weft_instance *instance)
{
    uint32_t chains = 1;
    while (chains < 2 * count)
        chains *= 2;
    *self = (tlb){.entries = weft_alloc(instance, count, sizeof *self->entries),
                  .chains = weft_alloc(instance, chains, sizeof *self->chains),
                  .turns = weft_alloc(instance, count / ways, sizeof *self->turns),
                  .chain_mask = chains - 1,
                  .sets = (uint32_t)(count / ways),
                  .ways = (uint32_t)ways};
    return self->entries && self->chains && self->turns;
}

static uint16_t *chain_of(const tlb *self, uint64_t address, uint32_t shift)
{
    return &self->chains[address >> shift & self->chain_mask];
}

void tlb_drop(tlb *self, const tlb_entry *entry)
{
    const ptrdiff_t index = entry - self->entries;
    uint16_t *link = chain_of(self, entry->page, entry->shift);
    while (*link != index + 1)
        link = &self->entries[*link - 1].next;
    *link = entry->next;
    self->entries[index].shift = 0;
}

tlb_entry tlb_add(tlb *self, const tlb_entry *entry)
{
    const size_t set = entry->page >> entry->shift & (self->sets - 1);
    uint16_t *turn = &self->turns[set], *chain = chain_of(self, entry->page, entry->shift);
    tlb_entry *place = &self->entries[set * self->ways + *turn];
    const tlb_entry old = *place;
    *turn = *turn + 1U == self->ways ? 0 : *turn + 1;
    if (old.shift)
        tlb_drop(self, place);
    *place = *entry;
    place->next = *chain;
    *chain = (uint16_t)(place - self->entries + 1);
    if (self->added < TLB_RECENT)
        self->recent[self->added++] = (uint16_t)(place - self->entries);
    self->shifts |= UINT64_C(1) << entry->shift;
    return old;
}

static void drop_if_named(tlb *self, const tlb_entry *entry, uint64_t address, uint64_t size, uint32_t asid)
{
    const bool overlaps = entry->page - address < size || (address ^ entry->page) >> entry->shift == 0;
    if (entry->shift && overlaps && (asid == TLB_ALL_SPACES || (entry->asid == asid && !entry->global)))
        tlb_drop(self, entry);
}

void tlb_forget(tlb *self, uint64_t address, uint64_t size, uint32_t asid)
{
    if (size > WEFT_PAGE - address % WEFT_PAGE) {
        const bool few = self->added < TLB_RECENT;
        for (uint32_t i = 0; i < (few ? self->added : self->sets * self->ways); i++)
            drop_if_named(self, &self->entries[few ? self->recent[i] : i], address, size, asid);
        if (size == UINT64_MAX && asid == TLB_ALL_SPACES)
            self->added = 0;
        return;
    }
    for (uint64_t shifts = self->shifts; shifts; shifts &= shifts - 1)
        for (uint32_t number = *chain_of(self, address, (uint32_t)__builtin_ctzll(shifts)); number;
             number = self->entries[number - 1].next)
            drop_if_named(self, &self->entries[number - 1], address, size, asid);
}
