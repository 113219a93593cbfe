#include "components/riscv/isa/paging.h"

#include <string.h>

#include "components/riscv/isa/privileged.h"

enum { VALID = 1, READS = 2, WRITES = 4, EXECUTES = 8, USERS = 16, GLOBAL = 32, ACCESSED = 64, DIRTY = 128 };
enum { PAGE_SHIFT = 12, NUMBER_SHIFT = 10, RESERVED_SHIFT = 54, SV39 = 8, SV48 = 9 };

/* Of the tables that a value of satp names; 0 for none. */
static uint32_t levels_of(const riscv_hart *hart, uint64_t satp)
{
    if (hart->xlen == 32)
        return satp >> 31 ? 2 : 0;
    return satp >> 60 == SV39 ? 3 : satp >> 60 == SV48 && hart->mmu->settings->paging == RISCV_SV48 ? 4 : 0;
}

bool riscv_supports_satp(const riscv_hart *hart, uint64_t satp)
{
    return satp >> 60 == 0 || levels_of(hart, satp);
}

static uint8_t accepted(const riscv_hart *hart, uint32_t mode, uint32_t rights, bool reaches_users)
{
    if (mode == RISCV_MACHINE || !levels_of(hart, hart->supervisor.satp))
        return 0;
    return (uint8_t)(mode == RISCV_USER ? rights : rights * TLB_SUPERVISOR | (reaches_users ? rights : 0));
}

void riscv_review_mode(riscv_hart *hart)
{
    pmp_review(hart);
    if (!hart->has_supervisor)
        return;
    const uint32_t data_mode = riscv_data_mode(hart);
    const uint32_t readable = WEFT_PAGE_READ | (hart->mstatus & RISCV_MXR ? WEFT_PAGE_EXECUTE : 0);
    const uint8_t accepts[RISCV_PURPOSES] = {accepted(hart, data_mode, readable, hart->mstatus & RISCV_SUM),
                                             accepted(hart, data_mode, WEFT_PAGE_WRITE, hart->mstatus & RISCV_SUM),
                                             accepted(hart, hart->mode, WEFT_PAGE_EXECUTE, false)};
    const uint64_t satp = hart->supervisor.satp;
    const uint16_t asid = (uint16_t)(hart->xlen == 32 ? satp >> 22 & 0x1ff : satp >> 44);
    hart->mapping += asid != hart->asid || memcmp(accepts, hart->accepts, sizeof accepts) != 0;
    memcpy(hart->accepts, accepts, sizeof accepts);
    hart->asid = asid;
}

void riscv_forget(riscv_hart *hart, uint64_t address, uint64_t size, uint32_t asid)
{
    riscv_mmu *mmu = hart->mmu;
    tlb_forget(&mmu->first[0], address, size, asid);
    tlb_forget(&mmu->first[1], address, size, asid);
    tlb_forget(&mmu->second, address, size, asid);
    mmu->flushes++;
    hart->mapping++;
}

/* A TLB gets its memory when it is first filled. */
static tlb_entry add(const riscv_mmu *mmu, tlb *level, uint64_t count, uint64_t ways, const tlb_entry *entry)
{
    if (level->shifts || tlb_create(level, count, ways, mmu->instance))
        return tlb_add(level, entry);
    weft_process *process = weft_only_process(mmu->instance);
    weft_fault(process, weft_now(process), "the host has no memory left for its TLBs");
    return (tlb_entry){0};
}

static void fill_first(riscv_hart *hart, const tlb_entry *entry)
{
    riscv_mmu *mmu = hart->mmu;
    const bool fetches = mmu->walk.purpose == RISCV_TO_FETCH;
    const uint64_t count = fetches ? mmu->settings->itlb_entries : mmu->settings->dtlb_entries;
    mmu->displaced = add(mmu, &mmu->first[fetches], count, count, entry);
    /* It may hide a stale entry. */
    hart->mapping += entry->shift != PAGE_SHIFT;
}

void riscv_fill(riscv_hart *hart, const tlb_entry *entry)
{
    riscv_mmu *mmu = hart->mmu;
    if (mmu->settings->l2_tlb_entries)
        add(mmu, &mmu->second, mmu->settings->l2_tlb_entries, mmu->settings->l2_tlb_ways, entry);
    fill_first(hart, entry);
}

bool riscv_refill(riscv_hart *hart)
{
    riscv_mmu *mmu = hart->mmu;
    const riscv_walk *walk = &mmu->walk;
    tlb *first = &mmu->first[walk->purpose == RISCV_TO_FETCH];
    mmu->misses[walk->purpose == RISCV_TO_FETCH]++;
    for (const tlb_entry *stale; (stale = tlb_find(first, walk->address, hart->asid)); hart->mapping++)
        tlb_drop(first, stale);
    const tlb_entry *entry = tlb_find(&mmu->second, walk->address, hart->asid);
    if (entry && entry->rights & hart->accepts[walk->purpose]) {
        fill_first(hart, entry);
        return true;
    }
    if (entry)
        tlb_drop(&mmu->second, entry);
    mmu->walks++;
    return false;
}

/* The walk itself. */

typedef enum finding { FOUND_NOTHING, FOUND_TABLE, FOUND_PAGE } finding;

static uint32_t index_bits(const riscv_hart *hart)
{
    return hart->xlen == 32 ? 10 : 9;
}

static void enter_table(const riscv_hart *hart, riscv_walk *walk, uint64_t table)
{
    walk->shift -= (uint8_t)index_bits(hart);
    walk->place = table + (walk->address >> walk->shift & ((1U << index_bits(hart)) - 1)) * (hart->xlen / 8);
}

/* False if the address is beyond the tables. */
static bool enter_root(const riscv_hart *hart, riscv_walk *walk)
{
    const uint64_t satp = hart->supervisor.satp;
    const uint32_t bits = PAGE_SHIFT + levels_of(hart, satp) * index_bits(hart);
    walk->shift = (uint8_t)bits;
    walk->global = false;
    enter_table(hart, walk, (satp & ((UINT64_C(1) << (hart->xlen == 32 ? 22 : 44)) - 1)) << PAGE_SHIFT);
    return hart->xlen == 32 || (uint64_t)((int64_t)walk->address >> (bits - 1)) + 1 <= 1;
}

static uint64_t frame_of(uint64_t pte)
{
    return pte >> NUMBER_SHIFT << PAGE_SHIFT;
}

static finding follow(const riscv_hart *hart, riscv_walk *walk, uint64_t pte)
{
    walk->pte = pte;
    walk->global |= !!(pte & GLOBAL);
    if (!(pte & VALID) || (pte & (READS | WRITES)) == WRITES || pte >> RESERVED_SHIFT)
        return FOUND_NOTHING;
    if (pte & (READS | EXECUTES))
        return frame_of(pte) & ((UINT64_C(1) << walk->shift) - 1) ? FOUND_NOTHING : FOUND_PAGE;
    if (walk->shift < PAGE_SHIFT + index_bits(hart) || pte & (USERS | ACCESSED | DIRTY))
        return FOUND_NOTHING;
    enter_table(hart, walk, frame_of(pte));
    return FOUND_TABLE;
}

static tlb_entry entry_of(const riscv_hart *hart, const riscv_walk *walk)
{
    const uint64_t pte = walk->pte, rights = (pte & (READS | EXECUTES | (pte & DIRTY ? WRITES : 0))) / READS;
    return (tlb_entry){.page = walk->address >> walk->shift << walk->shift,
                       .frame = frame_of(pte),
                       .asid = hart->asid,
                       .shift = walk->shift,
                       .rights = (uint8_t)(pte & USERS ? rights : rights * TLB_SUPERVISOR),
                       .global = walk->global};
}

riscv_effect riscv_walk_refuse(riscv_hart *hart)
{
    static const uint8_t causes[] = {RISCV_LOAD_FAULT, RISCV_STORE_FAULT, RISCV_FETCH_FAULT};
    return riscv_trap(hart, causes[hart->mmu->walk.purpose], hart->mmu->walk.address);
}

riscv_effect riscv_walk_fault(riscv_hart *hart)
{
    static const uint8_t causes[] = {RISCV_LOAD_PAGE_FAULT, RISCV_STORE_PAGE_FAULT, RISCV_FETCH_PAGE_FAULT};
    hart->mmu->page_faults++;
    return riscv_trap(hart, causes[hart->mmu->walk.purpose], hart->mmu->walk.address);
}

static riscv_effect ask(riscv_hart *hart, weft_command command, riscv_access *access)
{
    riscv_walk *walk = &hart->mmu->walk;
    const uint32_t rights = command == WEFT_READ ? PMP_READ : PMP_WRITE;
    *access = (riscv_access){
        .address = walk->place, .value = walk->pte, .size = (uint8_t)(hart->xlen / 8), .command = (uint8_t)command};
    if (walk->place > hart->address_mask || (hart->guarded && !pmp_permits(hart, walk->place, access->size, rights)))
        return riscv_walk_refuse(hart);
    walk->command = (uint8_t)command;
    hart->mmu->walk_accesses++;
    return RISCV_ACCESSES;
}

riscv_effect riscv_walk_begin(riscv_hart *hart, riscv_access *access)
{
    return enter_root(hart, &hart->mmu->walk) ? ask(hart, WEFT_READ, access) : riscv_walk_fault(hart);
}

static uint64_t marks_of(const riscv_walk *walk)
{
    return ACCESSED | (walk->purpose == RISCV_TO_STORE ? DIRTY : 0);
}

/* An entry that lacks its marks gets them by a load-reserved and a store-conditional. */
static riscv_effect take_page(riscv_hart *hart, riscv_access *access)
{
    riscv_walk *walk = &hart->mmu->walk;
    const bool marked = (walk->pte & marks_of(walk)) == marks_of(walk);
    walk->pte |= marks_of(walk);
    const tlb_entry entry = entry_of(hart, walk);
    if (!(entry.rights & hart->accepts[walk->purpose]))
        return riscv_walk_fault(hart);
    if (entry.frame > hart->address_mask)
        return riscv_walk_refuse(hart);
    if (marked) {
        riscv_fill(hart, &entry);
        return RISCV_STEPPED;
    }
    hart->reserved = false;
    return ask(hart, walk->command == WEFT_READ ? WEFT_LOAD_RESERVED : WEFT_STORE_CONDITIONAL, access);
}

riscv_effect riscv_walk_resume(riscv_hart *hart, uint64_t result, riscv_access *access)
{
    riscv_walk *walk = &hart->mmu->walk;
    if (walk->command == WEFT_STORE_CONDITIONAL)
        return result ? ask(hart, WEFT_LOAD_RESERVED, access) : take_page(hart, access);
    const finding found = follow(hart, walk, result);
    if (found == FOUND_TABLE)
        return ask(hart, WEFT_READ, access);
    return found == FOUND_PAGE ? take_page(hart, access) : riscv_walk_fault(hart);
}

uint64_t riscv_find_physical(const riscv_hart *hart, uint64_t address, riscv_reader *read, const void *context)
{
    riscv_walk walk = {.address = address};
    finding found = enter_root(hart, &walk) ? FOUND_TABLE : FOUND_NOTHING;
    for (uint64_t pte = 0; found == FOUND_TABLE;)
        found = read(context, walk.place, &pte, hart->xlen / 8) ? follow(hart, &walk, pte) : FOUND_NOTHING;
    const tlb_entry entry = entry_of(hart, &walk);
    return found == FOUND_PAGE ? tlb_apply(&entry, address) : WEFT_NO_ADDRESS;
}
