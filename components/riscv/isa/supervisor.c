/* The CSRs that supervisor mode and Sstc add, apart from sstatus. */
#include "components/riscv/isa/paging.h"
#include "components/riscv/isa/privileged.h"

enum {
    SIE = 0x104,
    STVEC = 0x105,
    SCOUNTEREN = 0x106,
    SENVCFG = 0x10a,
    SSCRATCH = 0x140,
    SEPC = 0x141,
    SCAUSE = 0x142,
    STVAL = 0x143,
    SIP = 0x144,
    STIMECMP = 0x14d,
    STIMECMPH = 0x15d,
    SATP = 0x180,
    MEDELEG = 0x302,
    MIDELEG = 0x303,
    MENVCFG = 0x30a,
    MENVCFGH = 0x31a,
    MIP = 0x344,
};
enum { INTERRUPTS = RISCV_SSIP | RISCV_STIP | RISCV_SEIP, EXCEPTIONS = 0xb3ff, FIOM = 1, COUNTS_TIME = 2 };
#define STCE (UINT64_C(1) << 63)

void riscv_review_timer(riscv_hart *hart)
{
    const uint64_t ticks = hart->now / hart->timebase, time = ticks + *hart->time_offset;
    const uint64_t compare = hart->supervisor.stimecmp;
    if (!(hart->supervisor.menvcfg & STCE) || (compare > time && compare - time >= WEFT_NEVER / hart->timebase))
        hart->timer_due = WEFT_NEVER;
    else
        hart->timer_due = compare <= time ? hart->now : weft_min((ticks + compare - time) * hart->timebase, WEFT_NEVER);
}

bool supervisor_may_use(const riscv_hart *hart, uint32_t number)
{
    if (number == STIMECMP || number == STIMECMPH)
        return hart->supervisor.menvcfg & STCE && hart->mcounteren & COUNTS_TIME;
    return number != SATP || !(hart->mstatus & RISCV_TVM);
}

#define READ(number, source)                                                                                           \
    case number:                                                                                                       \
        *value = (source);                                                                                             \
        return true

bool supervisor_read_csr(const riscv_hart *hart, uint32_t number, uint64_t *value)
{
    const riscv_supervisor *own = &hart->supervisor;
    switch (number) {
        READ(SIE, hart->mie & own->mideleg);
        READ(STVEC, own->stvec);
        READ(SCOUNTEREN, own->scounteren);
        READ(SENVCFG, own->senvcfg);
        READ(SSCRATCH, own->sscratch);
        READ(SEPC, own->sepc);
        READ(SCAUSE, own->scause);
        READ(STVAL, own->stval);
        READ(SIP, riscv_pending(hart) & own->mideleg);
        READ(STIMECMP, own->stimecmp);
        READ(SATP, own->satp);
        READ(MEDELEG, own->medeleg);
        READ(MIDELEG, own->mideleg);
        READ(MENVCFG, own->menvcfg);
    case STIMECMPH:
    case MENVCFGH:
        *value = (number == STIMECMPH ? own->stimecmp : own->menvcfg) >> 32;
        return hart->xlen == 32;
    default:
        return false;
    }
}

static uint64_t merged(uint64_t old, uint64_t value, uint64_t mask)
{
    return (old & ~mask) | (value & mask);
}

/* RV32 writes these in halves. */
static void write_timer(riscv_hart *hart, uint32_t number, uint64_t value)
{
    riscv_supervisor *own = &hart->supervisor;
    const uint32_t shift = number == STIMECMPH || number == MENVCFGH ? 32 : 0;
    if (number == STIMECMP || number == STIMECMPH)
        own->stimecmp = merged(own->stimecmp, value << shift, hart->address_mask << shift);
    else
        own->menvcfg = merged(own->menvcfg, value << shift, hart->address_mask << shift) & (STCE | FIOM);
    if (own->menvcfg & STCE)
        own->raised &= ~(uint32_t)RISCV_STIP;
    riscv_review_timer(hart);
}

static void write_satp(riscv_hart *hart, uint64_t value)
{
    if (riscv_supports_satp(hart, value))
        hart->supervisor.satp = value;
    riscv_review_mode(hart);
}

#define WRITE(number, field, source)                                                                                   \
    case number:                                                                                                       \
        (field) = (source);                                                                                            \
        return true

bool supervisor_write_csr(riscv_hart *hart, uint32_t number, uint64_t value)
{
    riscv_supervisor *own = &hart->supervisor;
    switch (number) {
        WRITE(SIE, hart->mie, (uint32_t)merged(hart->mie, value, own->mideleg));
        WRITE(STVEC, own->stvec, value & ~UINT64_C(2));
        WRITE(SCOUNTEREN, own->scounteren, (uint32_t)value);
        WRITE(SENVCFG, own->senvcfg, value & FIOM);
        WRITE(SSCRATCH, own->sscratch, value);
        WRITE(SEPC, own->sepc, value & ~UINT64_C(1));
        WRITE(SCAUSE, own->scause, value);
        WRITE(STVAL, own->stval, value);
        WRITE(SIP, own->raised, (uint32_t)merged(own->raised, value, own->mideleg & RISCV_SSIP));
        WRITE(MEDELEG, own->medeleg, value & EXCEPTIONS);
        WRITE(MIDELEG, own->mideleg, value & INTERRUPTS);
        WRITE(MIP, own->raised, (uint32_t)value & (own->menvcfg & STCE ? RISCV_SSIP | RISCV_SEIP : INTERRUPTS));
    case SATP:
        write_satp(hart, value);
        return true;
    case STIMECMP:
    case STIMECMPH:
    case MENVCFG:
    case MENVCFGH:
        write_timer(hart, number, value);
        return true;
    default:
        return false;
    }
}
