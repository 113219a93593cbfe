#include "components/riscv/isa/hart.h"

#include "components/riscv/isa/floating.h"
#include "components/riscv/isa/privileged.h"

void riscv_reset(riscv_hart *hart, uint32_t xlen, uint64_t id, uint64_t entry, weft_time timebase)
{
    static const uint64_t no_offset = 0;
    *hart = (riscv_hart){.pc = entry,
                         .xlen = xlen,
                         .address_mask = UINT64_MAX >> (64 - xlen),
                         .id = id,
                         .timebase = timebase,
                         .time_offset = &no_offset};
    hart->registers[RISCV_A0] = riscv_narrow(hart, id);
}

static riscv_effect retire_to(riscv_hart *hart, uint64_t pc, riscv_effect effect)
{
    hart->pc = pc & hart->address_mask;
    hart->retired++;
    return effect;
}

static riscv_effect enter_handler(riscv_hart *hart, uint64_t cause, uint64_t value, uint64_t vector)
{
    hart->mepc = hart->pc;
    hart->mcause = cause;
    hart->mtval = value;
    if (!hart->has_handler)
        return RISCV_STUCK;
    hart->mstatus = (hart->mstatus & ~(uint32_t)(RISCV_MIE | RISCV_MPIE | RISCV_MPP)) |
                    (hart->mstatus & RISCV_MIE ? RISCV_MPIE : 0) | (hart->user ? 0 : RISCV_MPP);
    hart->user = false;
    hart->reserved = false;
    hart->pc = ((hart->mtvec & ~UINT64_C(3)) + (hart->mtvec & 1 ? 4 * vector : 0)) & hart->address_mask;
    pmp_review(hart);
    return RISCV_TRAPPED;
}

riscv_effect riscv_trap(riscv_hart *hart, uint64_t cause, uint64_t value)
{
    /* A handler whose first instruction traps would loop for ever. The trap that led there is the news. */
    if (hart->has_handler && !hart->user && hart->pc == (hart->mtvec & ~UINT64_C(3))) {
        if (hart->mcause == 0)
            enter_handler(hart, cause, value, 0);
        return RISCV_STUCK;
    }
    return enter_handler(hart, cause, value, 0);
}

static bool only_reads(const riscv_access *access)
{
    return access->command == WEFT_READ || access->command == WEFT_LOAD_RESERVED;
}

riscv_effect riscv_refuse(riscv_hart *hart, const riscv_access *access)
{
    return riscv_trap(hart, only_reads(access) ? RISCV_LOAD_FAULT : RISCV_STORE_FAULT, access->address);
}

riscv_effect riscv_take_interrupt(riscv_hart *hart)
{
    const uint32_t due = hart->lines & hart->mie;
    const uint32_t number = due >> RISCV_EXTERNAL_INTERRUPT & 1   ? RISCV_EXTERNAL_INTERRUPT
                            : due >> RISCV_SOFTWARE_INTERRUPT & 1 ? RISCV_SOFTWARE_INTERRUPT
                                                                  : RISCV_TIMER_INTERRUPT;
    return enter_handler(hart, UINT64_C(1) << (hart->xlen - 1) | number, 0, number);
}

static riscv_effect leave_handler(riscv_hart *hart)
{
    hart->user = !(hart->mstatus & RISCV_MPP);
    hart->mstatus = (hart->mstatus & ~(uint32_t)(RISCV_MIE | RISCV_MPP | (hart->user ? RISCV_MPRV : 0))) | RISCV_MPIE |
                    (hart->mstatus & RISCV_MPIE ? RISCV_MIE : 0);
    pmp_review(hart);
    return retire_to(hart, hart->mepc, RISCV_JUMPED);
}

static riscv_effect ask(riscv_hart *hart, riscv_access *access)
{
    access->address &= hart->address_mask;
    const uint32_t rights = only_reads(access) ? PMP_READ : PMP_WRITE;
    if (hart->guarded && !pmp_permits(hart, access->address, access->size, rights))
        return riscv_refuse(hart, access);
    return RISCV_ACCESSES;
}

static riscv_effect ask_atomic(riscv_hart *hart, const riscv_instruction *instruction, riscv_access *access)
{
    access->size = (uint8_t)(1 << riscv_field(instruction->bits, 12, 2));
    if (access->address % access->size)
        return riscv_trap(hart, only_reads(access) ? RISCV_LOAD_MISALIGNED : RISCV_STORE_MISALIGNED,
                          access->address & hart->address_mask);
    if (access->command == WEFT_LOAD_RESERVED) {
        hart->reserved = true;
        hart->reservation = access->address;
    } else if (access->command == WEFT_STORE_CONDITIONAL) {
        const bool matches = hart->reserved && hart->reservation == access->address;
        hart->reserved = false;
        if (!matches) {
            riscv_complete(hart, instruction, 1);
            return RISCV_STEPPED;
        }
    }
    return ask(hart, access);
}

static riscv_effect jump(riscv_hart *hart, const riscv_instruction *instruction, uint64_t target)
{
    hart->registers[instruction->rd] = riscv_narrow(hart, hart->pc + instruction->length);
    return retire_to(hart, target & ~UINT64_C(1), RISCV_JUMPED);
}

#define FLOAT_MEANING(name, ...) [RISCV_##name] = riscv_float_##name,
static uint64_t (*const float_meanings[])(riscv_hart *, uint32_t, uint64_t, uint64_t) = {RISCV_FLOATS(FLOAT_MEANING)};

#define OPERAND_R rs2
#define OPERAND_I immediate
#define OPERAND_U immediate
#define COMPUTE(name, rv64, rv32, format, cost, meaning)                                                               \
    case RISCV_##name:                                                                                                 \
        b = OPERAND_##format;                                                                                          \
        *rd = (uint64_t)(meaning);                                                                                     \
        return retire_to(hart, next, RISCV_STEPPED);
#define BRANCH(name, rv64, rv32, format, cost, meaning)                                                                \
    case RISCV_##name:                                                                                                 \
        return (meaning) ? retire_to(hart, hart->pc + immediate, RISCV_JUMPED) : retire_to(hart, next, RISCV_STEPPED);
#define LOAD(name, rv64, rv32, format, cost, bytes, meaning)                                                           \
    case RISCV_##name:                                                                                                 \
        *access = (riscv_access){.address = a + immediate, .size = (bytes), .command = WEFT_READ};                     \
        return ask(hart, access);
#define STORE(name, rv64, rv32, format, cost, bytes)                                                                   \
    case RISCV_##name:                                                                                                 \
        *access = (riscv_access){.address = a + immediate, .value = b, .size = (bytes), .command = WEFT_WRITE};        \
        return ask(hart, access);
#define ATOMIC(name, rv64, rv32, format, cost, request, action)                                                        \
    case RISCV_##name:                                                                                                 \
        *access = (riscv_access){.address = a, .value = b, .command = (request), .operation = (action)};               \
        return ask_atomic(hart, instruction, access);
#define LABEL(name, ...) case RISCV_##name:

riscv_effect riscv_execute(riscv_hart *hart, const riscv_instruction *instruction, riscv_access *access)
{
    /* The halves of an instruction may lie under different entries. */
    for (uint32_t half = 0; hart->guarded && half < instruction->length; half += 2)
        if (!pmp_permits(hart, hart->pc + half, 2, PMP_EXECUTE))
            return riscv_trap(hart, RISCV_FETCH_FAULT, hart->pc + half);
    if (instruction->floating && !(hart->mstatus & RISCV_FS))
        return riscv_trap(hart, RISCV_ILLEGAL_INSTRUCTION, instruction->bits);

    const uint64_t a = hart->registers[instruction->rs1], rs2 = hart->registers[instruction->rs2];
    const uint64_t immediate = (uint64_t)(int64_t)instruction->immediate, next = hart->pc + instruction->length;
    uint64_t b = rs2, *rd = &hart->registers[instruction->rd];
    /* NOLINTBEGIN(bugprone-branch-clone): rows of the list may share a meaning */
    switch (instruction->operation) {
        RISCV_COMPUTATIONS(COMPUTE)
        RISCV_BRANCHES(BRANCH)
        RISCV_LOADS(LOAD)
        RISCV_STORES(STORE)
        RISCV_ATOMICS(ATOMIC)
        RISCV_FLOATS(LABEL)
        if (instruction->rounds && riscv_rounding(hart, instruction->bits) > FPU_NEAREST_AWAY)
            break;
        *rd = float_meanings[instruction->operation](hart, instruction->bits, a, b);
        hart->mstatus |= RISCV_FS;
        return retire_to(hart, next, RISCV_STEPPED);
    case RISCV_AUIPC:
        *rd = riscv_narrow(hart, hart->pc + immediate);
        return retire_to(hart, next, RISCV_STEPPED);
    case RISCV_JAL:
        return jump(hart, instruction, hart->pc + immediate);
    case RISCV_JALR:
        return jump(hart, instruction, a + immediate);
    case RISCV_FENCE:
        return retire_to(hart, next, RISCV_FENCED);
    case RISCV_FENCE_I:
        return retire_to(hart, next, RISCV_FENCED_CODE);
    case RISCV_ECALL:
        return RISCV_CALLS;
    case RISCV_EBREAK:
        return RISCV_BREAKS;
    case RISCV_MRET:
        if (hart->user)
            break;
        return leave_handler(hart);
    case RISCV_WFI:
        if (hart->user && hart->mstatus & RISCV_TW)
            break;
        return retire_to(hart, next, RISCV_WAITS);
    case RISCV_CSRRW:
    case RISCV_CSRRS:
    case RISCV_CSRRC:
    case RISCV_CSRRWI:
    case RISCV_CSRRSI:
    case RISCV_CSRRCI:
        if (!riscv_execute_csr(hart, instruction))
            break;
        return retire_to(hart, next, RISCV_STEPPED);
    default:
        break;
    }
    /* NOLINTEND(bugprone-branch-clone) */
    return riscv_trap(hart, RISCV_ILLEGAL_INSTRUCTION, instruction->bits);
}

#define LOADED(name, rv64, rv32, format, cost, bytes, meaning)                                                         \
    case RISCV_##name:                                                                                                 \
        *rd = (uint64_t)(meaning);                                                                                     \
        break;

void riscv_complete(riscv_hart *hart, const riscv_instruction *instruction, uint64_t result)
{
    uint64_t *rd = &hart->registers[instruction->rd];
    const uint64_t a = result;
    /* NOLINTBEGIN(bugprone-branch-clone): rows of the list may share a meaning */
    switch (instruction->operation) {
        RISCV_LOADS(LOADED)
        RISCV_ATOMICS(LABEL)
        *rd = riscv_field(instruction->bits, 12, 1) ? a : riscv_word(a);
        break;
    default:
        retire_to(hart, hart->pc + instruction->length, RISCV_STEPPED);
        return;
    }
    /* NOLINTEND(bugprone-branch-clone) */
    if (instruction->floating)
        hart->mstatus |= RISCV_FS;
    retire_to(hart, hart->pc + instruction->length, RISCV_STEPPED);
}

void riscv_complete_call(riscv_hart *hart, const riscv_instruction *instruction, uint64_t result)
{
    if (instruction->operation == RISCV_EBREAK || instruction->operation == RISCV_ECALL)
        hart->registers[RISCV_A0] = riscv_narrow(hart, result);
    retire_to(hart, hart->pc + instruction->length, RISCV_STEPPED);
}
