#include "components/riscv/isa/hart.h"

#include "components/riscv/isa/floating.h"
#include "components/riscv/isa/paging.h"
#include "components/riscv/isa/privileged.h"

void riscv_reset(riscv_hart *hart, uint32_t xlen, uint64_t id, uint64_t entry, weft_time timebase)
{
    static const uint64_t no_offset = 0;
    *hart = (riscv_hart){.pc = entry,
                         .xlen = xlen,
                         .mode = RISCV_MACHINE,
                         .timer_due = WEFT_NEVER,
                         .supervisor.stimecmp = UINT64_MAX,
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

static bool only_reads(const riscv_access *access)
{
    return access->command == WEFT_READ || access->command == WEFT_LOAD_RESERVED;
}

riscv_effect riscv_refuse(riscv_hart *hart, const riscv_access *access, uint32_t done)
{
    return riscv_trap(hart, only_reads(access) ? RISCV_LOAD_FAULT : RISCV_STORE_FAULT,
                      (access->address + access->bias + done) & hart->address_mask);
}

/* Each of its two pages is looked up and protected on its own. */
static riscv_effect ask_in_pages(riscv_hart *hart, riscv_access *access, riscv_purpose purpose, uint32_t rights)
{
    const uint64_t first = access->address;
    const uint32_t part = (uint32_t)weft_min(access->size, WEFT_PAGE - first % WEFT_PAGE);
    for (uint32_t done = 0; done < access->size; done = done ? access->size : part) {
        const uint64_t virtual = (first + done) & hart->address_mask;
        const uint64_t physical = riscv_translate(hart, virtual, purpose);
        if (physical == WEFT_NO_ADDRESS) {
            riscv_miss(hart, virtual, purpose);
            return RISCV_MISSES;
        }
        if (done == 0)
            access->address = physical, access->bias = virtual - physical;
        access->gap = physical - (access->address + done);
        if (hart->guarded && !pmp_permits(hart, physical, done ? access->size - part : part, rights))
            return riscv_refuse(hart, access, done);
    }
    return RISCV_ACCESSES;
}

static riscv_effect ask(riscv_hart *hart, riscv_access *access)
{
    access->address &= hart->address_mask;
    const uint32_t rights = only_reads(access) ? PMP_READ : PMP_WRITE;
    if (hart->accepts[RISCV_TO_LOAD])
        return ask_in_pages(hart, access, only_reads(access) ? RISCV_TO_LOAD : RISCV_TO_STORE, rights);
    if (hart->guarded && !pmp_permits(hart, access->address, access->size, rights))
        return riscv_refuse(hart, access, 0);
    return RISCV_ACCESSES;
}

static riscv_effect ask_atomic(riscv_hart *hart, const riscv_instruction *instruction, riscv_access *access)
{
    const uint64_t address = access->address;
    const bool reserves = access->command == WEFT_LOAD_RESERVED, releases = access->command == WEFT_STORE_CONDITIONAL;
    access->size = (uint8_t)(1 << riscv_field(instruction->bits, 12, 1) << 2);
    if (address & (access->size - 1U))
        return riscv_trap(hart, reserves ? RISCV_LOAD_MISALIGNED : RISCV_STORE_MISALIGNED,
                          address & hart->address_mask);
    if (releases && !(hart->reserved && hart->reservation == address)) {
        hart->reserved = false;
        riscv_complete(hart, instruction, 1);
        return RISCV_STEPPED;
    }
    const riscv_effect effect = ask(hart, access);
    if (effect == RISCV_ACCESSES && (reserves || releases)) {
        hart->reserved = reserves;
        hart->reservation = address;
    }
    return effect;
}

/* Whether an instruction of the supervisor's may run, which machine mode can forbid by a bit of mstatus. */
static bool may_supervise(const riscv_hart *hart, uint32_t forbidden_by)
{
    return hart->has_supervisor &&
           (hart->mode == RISCV_MACHINE || (hart->mode == RISCV_SUPERVISOR && !(hart->mstatus & forbidden_by)));
}

static bool may_wait(const riscv_hart *hart)
{
    return hart->has_supervisor ? may_supervise(hart, RISCV_TW)
                                : hart->mode == RISCV_MACHINE || !(hart->mstatus & RISCV_TW);
}

/* The offset of the first half that may not be executed, or the length. The two may lie under different entries. */
static uint32_t executable_part(const riscv_hart *hart, const riscv_instruction *instruction)
{
    if (hart->pc % WEFT_PAGE != WEFT_PAGE - 2 &&
        pmp_permits(hart, riscv_translate(hart, hart->pc, RISCV_TO_FETCH), instruction->length, PMP_EXECUTE))
        return instruction->length;
    uint32_t half = 0;
    while (half < instruction->length &&
           pmp_permits(hart, riscv_translate(hart, (hart->pc + half) & hart->address_mask, RISCV_TO_FETCH), 2,
                       PMP_EXECUTE))
        half += 2;
    return half;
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
    const uint32_t allowed = hart->guarded ? executable_part(hart, instruction) : instruction->length;
    if (allowed < instruction->length)
        return riscv_trap(hart, RISCV_FETCH_FAULT, hart->pc + allowed);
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
        if (hart->mode != RISCV_MACHINE)
            break;
        return retire_to(hart, riscv_leave_machine(hart), RISCV_JUMPED);
    case RISCV_SRET:
        if (!may_supervise(hart, RISCV_TSR))
            break;
        return retire_to(hart, riscv_leave_supervisor(hart), RISCV_JUMPED);
    case RISCV_SFENCE_VMA:
        if (!may_supervise(hart, RISCV_TVM))
            break;
        riscv_forget(hart, instruction->rs1 ? a & hart->address_mask : 0, instruction->rs1 ? 1 : UINT64_MAX,
                     instruction->rs2 ? (uint32_t)rs2 & (hart->xlen == 32 ? 0x1ff : 0xffff) : TLB_ALL_SPACES);
        return retire_to(hart, next, RISCV_STEPPED);
    case RISCV_WFI:
        if (!may_wait(hart))
            break;
        return retire_to(hart, next,
                         hart->has_supervisor && riscv_pending(hart) & hart->mie ? RISCV_STEPPED : RISCV_WAITS);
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
