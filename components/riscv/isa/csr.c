/* Control and status registers. */
#include "components/riscv/isa/privileged.h"

enum {
    FFLAGS = 0x001,
    FRM = 0x002,
    FCSR = 0x003,
    SSTATUS = 0x100,
    MSTATUS = 0x300,
    MISA = 0x301,
    MIE = 0x304,
    MTVEC = 0x305,
    MCOUNTEREN = 0x306,
    MENVCFG = 0x30a,
    MSTATUSH = 0x310,
    MENVCFGH = 0x31a,
    MCOUNTINHIBIT = 0x320,
    MHPMEVENT3 = 0x323,
    MSCRATCH = 0x340,
    MEPC = 0x341,
    MCAUSE = 0x342,
    MTVAL = 0x343,
    MIP = 0x344,
    PMPCFG0 = 0x3a0,
    PMPADDR0 = 0x3b0,
    TSELECT = 0x7a0,
    TDATA3 = 0x7a3,
    MCYCLE = 0xb00,
    CYCLE = 0xc00,
    MVENDORID = 0xf11,
    MHARTID = 0xf14,
    MCONFIGPTR = 0xf15,
};

/* A counter's CSR is that of the cycles plus its number; on RV32 the upper half is further on. */
enum { COUNTER_CYCLE, COUNTER_TIME, COUNTER_INSTRET, COUNTER_NUMBER = 31, COUNTER_UPPER = 0x80 };

enum { SUPERVISOR_STATUS = RISCV_SIE | RISCV_SPIE | RISCV_SPP | RISCV_SUM | RISCV_MXR | RISCV_FS };

#define LETTER(letter) (UINT64_C(1) << ((letter) - 'A'))
#define EXTENSIONS                                                                                                     \
    (LETTER('I') | LETTER('M') | LETTER('A') | LETTER('F') | LETTER('D') | LETTER('C') | LETTER('B') | LETTER('U'))

static bool is_counter(uint32_t number, uint32_t first)
{
    return (number & ~(uint32_t)(COUNTER_NUMBER | COUNTER_UPPER)) == first;
}

/* What mcycle or minstret has counted while `ahead` more instructions retire, in a cycle each. */
static uint64_t counted(const riscv_hart *hart, uint32_t counter, uint64_t ahead)
{
    if (hart->mcountinhibit >> counter & 1)
        return 0;
    return (counter == COUNTER_CYCLE ? hart->cycle : hart->retired) + ahead;
}

static uint64_t read_counter(const riscv_hart *hart, uint32_t counter)
{
    if (counter == COUNTER_TIME)
        return hart->now / hart->timebase + *hart->time_offset;
    return counter > COUNTER_INSTRET ? 0 : hart->counter_bias[counter / 2] + counted(hart, counter, 0);
}

static void write_counter(riscv_hart *hart, uint32_t number, uint64_t value, uint64_t ahead)
{
    const uint32_t counter = number & COUNTER_NUMBER;
    if (counter > COUNTER_INSTRET)
        return;
    if (hart->xlen == 32) {
        const uint64_t old = read_counter(hart, counter);
        value = number & COUNTER_UPPER ? value << 32 | (uint32_t)old : old >> 32 << 32 | value;
    }
    hart->counter_bias[counter / 2] = value - counted(hart, counter, ahead);
}

static void inhibit(riscv_hart *hart, uint64_t counters, uint64_t ahead)
{
    hart->counter_bias[0] += counted(hart, COUNTER_CYCLE, ahead);
    hart->counter_bias[1] += counted(hart, COUNTER_INSTRET, ahead);
    hart->mcountinhibit = counters & (1 << COUNTER_CYCLE | 1 << COUNTER_INSTRET);
    hart->counter_bias[0] -= counted(hart, COUNTER_CYCLE, ahead);
    hart->counter_bias[1] -= counted(hart, COUNTER_INSTRET, ahead);
}

static uint64_t read_status(const riscv_hart *hart, bool whole)
{
    const uint64_t dirty = (hart->mstatus & RISCV_FS) == RISCV_FS;
    const uint64_t widths = hart->xlen == 32 ? 0 : (whole && hart->has_supervisor ? UINT64_C(0xa) : 2) << 32;
    return (whole ? hart->mstatus : hart->mstatus & SUPERVISOR_STATUS) | widths | dirty << (hart->xlen - 1);
}

/* The CSRs that come in numbered rows, and those that are always 0. */
static bool read_numbered(const riscv_hart *hart, uint32_t number, uint64_t *value)
{
    *value = 0;
    if (is_counter(number, CYCLE) || is_counter(number, MCYCLE)) {
        const uint32_t counter = number & COUNTER_NUMBER;
        *value = read_counter(hart, counter) >> (number & COUNTER_UPPER ? 32 : 0);
        return (hart->xlen == 32 || !(number & COUNTER_UPPER)) && (number >= CYCLE || counter != COUNTER_TIME);
    }
    if (number >= PMPCFG0 && number < PMPADDR0) {
        *value = pmp_read_config(hart, number - PMPCFG0);
        return hart->xlen == 32 || number % 2 == 0;
    }
    if (number >= PMPADDR0 && number < PMPADDR0 + 64) {
        *value = number < PMPADDR0 + RISCV_PMP_ENTRIES ? hart->pmpaddr[number - PMPADDR0] : 0;
        return true;
    }
    if (number == MSTATUSH || number == MENVCFGH)
        return hart->xlen == 32;
    return number == MENVCFG || (number >= MHPMEVENT3 && number < MSCRATCH) ||
           (number >= TSELECT && number <= TDATA3) || (number >= MVENDORID && number <= MCONFIGPTR);
}

#define READ(number, source)                                                                                           \
    case number:                                                                                                       \
        *value = (source);                                                                                             \
        break

bool riscv_read_csr(const riscv_hart *hart, uint32_t number, uint64_t *value)
{
    switch (number) {
        READ(FFLAGS, hart->fflags);
        READ(FRM, hart->frm);
        READ(FCSR, hart->frm << 5 | hart->fflags);
        READ(MSTATUS, read_status(hart, true));
        READ(MISA,
             (uint64_t)(hart->xlen / 32) << (hart->xlen - 2) | EXTENSIONS | (hart->has_supervisor ? LETTER('S') : 0));
        READ(MIE, hart->mie);
        READ(MTVEC, hart->mtvec);
        READ(MCOUNTEREN, hart->mcounteren);
        READ(MCOUNTINHIBIT, hart->mcountinhibit);
        READ(MSCRATCH, hart->mscratch);
        READ(MEPC, hart->mepc);
        READ(MCAUSE, hart->mcause);
        READ(MTVAL, hart->mtval);
        READ(MIP, riscv_pending(hart));
        READ(MHARTID, hart->id);
    case SSTATUS:
        *value = read_status(hart, false);
        return hart->has_supervisor;
    default:
        if (!(hart->has_supervisor && supervisor_read_csr(hart, number, value)) && !read_numbered(hart, number, value))
            return false;
    }
    *value &= hart->address_mask;
    return true;
}

static void write_status(riscv_hart *hart, uint64_t value)
{
    const uint32_t added = hart->has_supervisor ? SUPERVISOR_STATUS | RISCV_TVM | RISCV_TSR : 0, old = hart->mstatus;
    hart->mstatus = (uint32_t)value & (RISCV_MIE | RISCV_MPIE | RISCV_MPP | RISCV_FS | RISCV_MPRV | RISCV_TW | added);
    const uint32_t previous = (hart->mstatus & RISCV_MPP) >> MPP_SHIFT;
    if (previous != RISCV_MACHINE && (previous != RISCV_SUPERVISOR || !hart->has_supervisor))
        hart->mstatus &= ~(uint32_t)RISCV_MPP;
    if ((old ^ hart->mstatus) & (RISCV_MPP | RISCV_MPRV | RISCV_SUM | RISCV_MXR))
        riscv_review_mode(hart);
}

static void write_float(riscv_hart *hart, uint64_t frm, uint64_t fflags)
{
    hart->frm = frm & 7;
    hart->fflags = fflags & 31;
    if (hart->mstatus & RISCV_FS)
        hart->mstatus |= RISCV_FS;
}

/* Of a CSR that exists. A counter holds `value` once `ahead` more instructions have retired. */
static bool write_csr(riscv_hart *hart, uint32_t number, uint64_t value, uint64_t ahead)
{
    value &= hart->address_mask;
    switch (number) {
    case FFLAGS:
        write_float(hart, hart->frm, value);
        break;
    case FRM:
        write_float(hart, value, hart->fflags);
        break;
    case FCSR:
        write_float(hart, value >> 5, value);
        break;
    case MSTATUS:
        write_status(hart, value);
        break;
    case SSTATUS:
        write_status(hart, (hart->mstatus & ~(uint32_t)SUPERVISOR_STATUS) | (value & SUPERVISOR_STATUS));
        break;
    case MIE:
        hart->mie = (uint32_t)value &
                    (1 << RISCV_SOFTWARE_INTERRUPT | 1 << RISCV_TIMER_INTERRUPT | 1 << RISCV_EXTERNAL_INTERRUPT |
                     (hart->has_supervisor ? RISCV_SSIP | RISCV_STIP | RISCV_SEIP : 0U));
        break;
    case MTVEC:
        hart->mtvec = value & ~UINT64_C(2);
        hart->has_handler = true;
        break;
    case MCOUNTEREN:
        hart->mcounteren = (uint32_t)value;
        break;
    case MCOUNTINHIBIT:
        inhibit(hart, value, ahead);
        break;
    case MSCRATCH:
        hart->mscratch = value;
        break;
    case MEPC:
        hart->mepc = value & ~UINT64_C(1);
        break;
    case MCAUSE:
        hart->mcause = value;
        break;
    case MTVAL:
        hart->mtval = value;
        break;
    default:
        if (hart->has_supervisor && supervisor_write_csr(hart, number, value))
            break;
        if (is_counter(number, MCYCLE))
            write_counter(hart, number, value, ahead);
        else if (number >= PMPCFG0 && number < PMPADDR0)
            pmp_write_config(hart, number - PMPCFG0, value);
        else if (number >= PMPADDR0)
            pmp_write_address(hart, number - PMPADDR0, value);
    }
    return number < CYCLE;
}

bool riscv_write_csr(riscv_hart *hart, uint32_t number, uint64_t value)
{
    uint64_t old;
    return riscv_read_csr(hart, number, &old) && write_csr(hart, number, value, 0);
}

static bool is_reachable(const riscv_hart *hart, uint32_t number)
{
    if (number <= FCSR)
        return hart->mstatus & RISCV_FS;
    if (hart->mode == RISCV_MACHINE)
        return true;
    if (!is_counter(number, CYCLE))
        return hart->mode == RISCV_SUPERVISOR && number >> 8 == SSTATUS >> 8 && supervisor_may_use(hart, number);
    const uint32_t enabled =
        hart->mode == RISCV_USER && hart->has_supervisor ? hart->supervisor.scounteren : UINT32_MAX;
    return (hart->mcounteren & enabled) >> (number & COUNTER_NUMBER) & 1;
}

bool riscv_execute_csr(riscv_hart *hart, const riscv_instruction *instruction)
{
    enum { SWAP = 1, SET, CLEAR };
    const uint32_t number = instruction->bits >> 20, action = riscv_field(instruction->bits, 12, 2);
    const uint64_t operand =
        riscv_field(instruction->bits, 14, 1) ? instruction->rs1 : hart->registers[instruction->rs1];
    uint64_t old;
    if (!is_reachable(hart, number) || !riscv_read_csr(hart, number, &old))
        return false;
    /* What comes from outside is read, but not written back. */
    const uint64_t own = number == MIP ? hart->supervisor.raised : old;
    const uint64_t value = action == SWAP ? operand : action == SET ? own | operand : own & ~operand;
    if ((action == SWAP || instruction->rs1) && !write_csr(hart, number, value, 1))
        return false;
    hart->registers[instruction->rd] = riscv_narrow(hart, old);
    return true;
}
