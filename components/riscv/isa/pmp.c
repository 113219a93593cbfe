/* Physical memory protection: 16 entries with a grain of 4 bytes. */
#include "components/riscv/isa/privileged.h"

enum { RIGHTS = PMP_READ | PMP_WRITE | PMP_EXECUTE, MODE = 3 << 3, TOP_OF_RANGE = 1 << 3, FOUR_BYTES = 2 << 3 };
enum { LOCKED = 1 << 7, PHYSICAL_BITS = 56 };

uint64_t pmp_read_config(const riscv_hart *hart, uint32_t index)
{
    uint64_t value = 0;
    for (uint32_t i = 0; i < hart->xlen / 8 && 4 * index + i < RISCV_PMP_ENTRIES; i++)
        value |= (uint64_t)hart->pmpcfg[4 * index + i] << 8 * i;
    return value;
}

void pmp_write_config(riscv_hart *hart, uint32_t index, uint64_t value)
{
    for (uint32_t i = 0; i < hart->xlen / 8 && 4 * index + i < RISCV_PMP_ENTRIES; i++) {
        const uint64_t config = value >> 8 * i;
        /* Writing without reading is a reserved combination. */
        const uint64_t writable = LOCKED | MODE | PMP_EXECUTE | PMP_READ | (config & PMP_READ ? PMP_WRITE : 0);
        if (!(hart->pmpcfg[4 * index + i] & LOCKED))
            hart->pmpcfg[4 * index + i] = (uint8_t)(config & writable);
    }
    hart->protection++;
    pmp_review(hart);
}

void pmp_write_address(riscv_hart *hart, uint32_t index, uint64_t value)
{
    if (index >= RISCV_PMP_ENTRIES || hart->pmpcfg[index] & LOCKED)
        return;
    if (index + 1 < RISCV_PMP_ENTRIES && (hart->pmpcfg[index + 1] & (LOCKED | MODE)) == (LOCKED | TOP_OF_RANGE))
        return;
    hart->pmpaddr[index] = value & ((UINT64_C(1) << (PHYSICAL_BITS - 2)) - 1);
    hart->protection++;
    pmp_review(hart);
}

/* False if the entry covers nothing. */
static bool range_of(const riscv_hart *hart, uint32_t entry, uint64_t *low, uint64_t *high)
{
    const uint64_t address = hart->pmpaddr[entry];
    const uint32_t mode = hart->pmpcfg[entry] & MODE;
    if (mode == TOP_OF_RANGE) {
        *low = entry ? hart->pmpaddr[entry - 1] << 2 : 0;
        *high = address << 2;
    } else {
        const uint64_t low_bits = mode == FOUR_BYTES ? 0 : address ^ (address + 1);
        *low = (address & ~low_bits) << 2;
        *high = *low + ((low_bits + 1) << 2);
    }
    return mode && *low < *high;
}

/* To these entries the supervisor is a user too. */
static bool accesses_as_user(const riscv_hart *hart)
{
    return riscv_data_mode(hart) != RISCV_MACHINE;
}

void pmp_review(riscv_hart *hart)
{
    uint64_t low, high;
    const bool opens_all = (hart->pmpcfg[0] & RIGHTS) == RIGHTS && range_of(hart, 0, &low, &high) && low == 0 &&
                           high >> (hart->xlen == 32 ? 32 : PHYSICAL_BITS);
    uint32_t any = 0;
    for (uint32_t entry = 0; entry < RISCV_PMP_ENTRIES; entry++)
        any |= hart->pmpcfg[entry];
    /* Even an unlocked entry refuses machine mode an access that lies only partly in it. */
    hart->guarded = !opens_all && (accesses_as_user(hart) || any & MODE);
    const uint8_t mode = (uint8_t)(hart->guarded ? 1 + (hart->mode != RISCV_MACHINE) + accesses_as_user(hart) : 0);
    hart->protection += mode != hart->reviewed_mode;
    hart->reviewed_mode = mode;
}

bool pmp_permits(const riscv_hart *hart, uint64_t address, uint32_t size, uint32_t rights)
{
    const bool user = rights == PMP_EXECUTE ? hart->mode != RISCV_MACHINE : accesses_as_user(hart);
    for (uint32_t entry = 0; entry < RISCV_PMP_ENTRIES; entry++) {
        uint64_t low, high;
        if (!range_of(hart, entry, &low, &high) || address >= high || address + size <= low)
            continue;
        if (address < low || address + size > high)
            return false;
        return (hart->pmpcfg[entry] & rights) == rights || !(user || hart->pmpcfg[entry] & LOCKED);
    }
    return !user;
}
