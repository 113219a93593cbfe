/* Sv32, Sv39 and Sv48: the TLBs, and a page walker with no timing and no memory. After a miss:
 *
 *     spend the second level's latency;
 *     effect = riscv_refill(hart) ? RISCV_STEPPED : riscv_walk_begin(hart, &access);
 *     while effect is RISCV_ACCESSES:
 *         effect = riscv_walk_resume(hart, the result of that access, &access);
 *
 * An entry that lacks a right counts as a miss, so every page fault comes from the tables as they are then. */
#ifndef WEFT_RISCV_ISA_PAGING_H
#define WEFT_RISCV_ISA_PAGING_H

#include "components/riscv/isa/hart.h"
#include "components/riscv/isa/tlb.h"
#include "components/riscv/settings.h"

typedef struct riscv_walk {
    uint64_t address, place, pte; /* the address to translate; where the present entry is, and what was there */
    riscv_purpose purpose;
    uint8_t shift, command;
    bool global;
} riscv_walk;

typedef struct riscv_mmu {
    tlb first[2], second; /* for data, for code, and for both */
    riscv_walk walk;
    tlb_entry displaced; /* from the first level, by the last miss */
    const riscv_settings *settings;
    weft_instance *instance;
    uint64_t misses[2], walks, walk_accesses, page_faults, flushes;
} riscv_mmu;

#define RISCV_MMU_COUNTER(state, key, member, help_text)                                                               \
    {                                                                                                                  \
        .name = (key), .type = WEFT_STATISTIC_COUNTER, .offset = offsetof(state, mmu.member), .help = (help_text)      \
    }
#define RISCV_MMU_STATISTICS(state)                                                                                    \
    RISCV_MMU_COUNTER(state, "itlb_misses", misses[1], "fetches that missed in the first TLB"),                        \
        RISCV_MMU_COUNTER(state, "dtlb_misses", misses[0], "loads, stores and atomics that did"),                      \
        RISCV_MMU_COUNTER(state, "page_walks", walks, "those of either that the second TLB did not serve"),            \
        RISCV_MMU_COUNTER(state, "walk_accesses", walk_accesses, "the walker's accesses to the data cache"),           \
        RISCV_MMU_COUNTER(state, "walk_faults", page_faults, "walks that ended in a page fault"),                      \
        RISCV_MMU_COUNTER(state, "tlb_flushes", flushes,                                                               \
                          "`sfence.vma` instructions, and pages withdrawn from a Linux program")

/* The first level's entry for an address that is translated, if it serves the purpose; or NULL. */
static inline const tlb_entry *riscv_look_up(const riscv_hart *hart, uint64_t address, riscv_purpose purpose)
{
    const tlb_entry *entry = tlb_find(&hart->mmu->first[purpose == RISCV_TO_FETCH], address, hart->asid);
    return entry && entry->rights & hart->accepts[purpose] ? entry : NULL;
}

/* The physical address, or WEFT_NO_ADDRESS on a miss. It changes nothing. */
static inline uint64_t riscv_translate(const riscv_hart *hart, uint64_t address, riscv_purpose purpose)
{
    if (!hart->accepts[purpose])
        return address;
    const tlb_entry *entry = riscv_look_up(hart, address, purpose);
    return entry ? tlb_apply(entry, address) : WEFT_NO_ADDRESS;
}

/* Says what the next walk is for. RISCV_MISSES has done so. */
static inline void riscv_miss(riscv_hart *hart, uint64_t address, riscv_purpose purpose)
{
    hart->mmu->walk = (riscv_walk){.address = address, .purpose = purpose};
}

/* Counts the miss. True if the second level has served it. */
bool riscv_refill(riscv_hart *hart);
/* These return RISCV_ACCESSES, RISCV_STEPPED once the TLBs are filled, or what riscv_trap() does. */
riscv_effect riscv_walk_begin(riscv_hart *hart, riscv_access *access);
riscv_effect riscv_walk_resume(riscv_hart *hart, uint64_t result, riscv_access *access);
/* Traps with an access fault, after the walker's access was refused; or with a page fault. */
riscv_effect riscv_walk_refuse(riscv_hart *hart);
riscv_effect riscv_walk_fault(riscv_hart *hart);
/* Instead of a walk, for an environment that keeps the tables itself. */
void riscv_fill(riscv_hart *hart, const tlb_entry *entry);
/* tlb_forget() for all levels. */
void riscv_forget(riscv_hart *hart, uint64_t address, uint64_t size, uint32_t asid);

bool riscv_supports_satp(const riscv_hart *hart, uint64_t satp);

/* For debuggers: the physical address that the tables give, whatever the rights; or WEFT_NO_ADDRESS. */
typedef bool riscv_reader(const void *context, uint64_t address, void *bytes, size_t size);
uint64_t riscv_find_physical(const riscv_hart *hart, uint64_t address, riscv_reader *read, const void *context);

#endif
