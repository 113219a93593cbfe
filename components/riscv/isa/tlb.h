/* One level of translation look-aside buffer, for pages of any size.
 *
 * A set replaces its entries in turn, so a hit changes nothing, and the interpreter need not come here for a line whose
 * front is open. The host finds entries through chains, whatever the number of ways. */
#ifndef WEFT_RISCV_ISA_TLB_H
#define WEFT_RISCV_ISA_TLB_H

#include <weft/weft.h>

/* An entry's rights are WEFT_PAGE_READ and its like for user mode, and these times TLB_SUPERVISOR for that. */
enum { TLB_SUPERVISOR = 8, TLB_ALL_SPACES = 1 << 16, TLB_ENTRY_LIMIT = 1 << 15, TLB_RECENT = 32 };

typedef struct tlb_entry {
    uint64_t page, frame; /* their first addresses */
    uint16_t asid;
    uint16_t next; /* one more than the number of the next in its chain, or 0 */
    uint8_t shift; /* the logarithm of its size; 0 while it is empty */
    uint8_t rights;
    bool global;
} tlb_entry;

typedef struct tlb {
    uint64_t shifts; /* a bit for each size that it may hold */
    tlb_entry *entries;
    uint16_t *chains, *turns;
    uint32_t chain_mask, sets, ways;
    /* Entries added since it was last emptied, and the numbers of the first: a kernel may empty it at every trap. */
    uint32_t added;
    uint16_t recent[TLB_RECENT];
} tlb;

/* It starts as zeros, which hold nothing. `count` is `ways` times a power of two. */
bool tlb_create(tlb *self, uint64_t count, uint64_t ways, weft_instance *instance);

/* The entry of the smallest page that holds the address, or NULL. */
static inline const tlb_entry *tlb_find(const tlb *self, uint64_t address, uint32_t asid)
{
    for (uint64_t shifts = self->shifts; shifts; shifts &= shifts - 1) {
        const uint32_t shift = (uint32_t)__builtin_ctzll(shifts);
        for (uint32_t number = self->chains[address >> shift & self->chain_mask]; number;) {
            const tlb_entry *entry = &self->entries[number - 1];
            if ((address ^ entry->page) >> entry->shift == 0 && (entry->asid == asid || entry->global))
                return entry;
            number = entry->next;
        }
    }
    return NULL;
}

static inline uint64_t tlb_apply(const tlb_entry *entry, uint64_t address)
{
    return entry->frame + (address - entry->page);
}

/* Returns the entry that it replaces, which may be empty. */
tlb_entry tlb_add(tlb *self, const tlb_entry *entry);
void tlb_drop(tlb *self, const tlb_entry *entry);
/* Drops the entries for any of these bytes: of one address space, which leaves the global ones, or of TLB_ALL_SPACES.
 */
void tlb_forget(tlb *self, uint64_t address, uint64_t size, uint32_t asid);

#endif
