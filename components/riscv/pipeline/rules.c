#include "components/riscv/pipeline/rules.h"

/* Major opcodes. */
enum {
    LOAD = 0x03,
    LOAD_FP = 0x07,
    OP_IMM = 0x13,
    AUIPC = 0x17,
    OP_IMM_32 = 0x1b,
    STORE = 0x23,
    STORE_FP = 0x27,
    AMO = 0x2f,
    OP = 0x33,
    LUI = 0x37,
    OP_32 = 0x3b,
    MADD = 0x43,
    MSUB = 0x47,
    NMSUB = 0x4b,
    NMADD = 0x4f,
    OP_FP = 0x53,
    BRANCH = 0x63,
    JALR = 0x67,
    JAL = 0x6f,
    SYSTEM = 0x73,
};

/* RV64's, where there is one. */
#define ENCODING(name, rv64, rv32, ...) [RISCV_##name] = (rv64) + !(rv64) * (rv32),
static const uint32_t encodings[RISCV_OPERATIONS] = {RISCV_INSTRUCTIONS(ENCODING)};

static uint32_t funct3_of(const riscv_instruction *instruction)
{
    return riscv_field(encodings[instruction->operation], 12, 3);
}

static pipeline_demand computation(const pipeline_rules *rules, const riscv_instruction *instruction, uint8_t rs2)
{
    pipeline_demand demand = {.reads = {instruction->rs1, rs2}, .unit = UNIT_ALU, .cycles = 1};
    const uint32_t encoding = encodings[instruction->operation];
    if (instruction->cost == RISCV_COST_MULTIPLY) {
        demand.unit = UNIT_MULTIPLY;
        demand.cycles = (uint8_t)(rules->multiply_latency + (funct3_of(instruction) ? rules->high_multiply_extra : 0));
        demand.late = (uint8_t)rules->multiply_late;
    } else if (instruction->cost == RISCV_COST_DIVIDE) {
        demand.unit = UNIT_DIVIDE;
        demand.cycles = (uint8_t)rules->divide_latency;
        demand.late = (uint8_t)rules->divide_late;
    } else if (funct3_of(instruction) % 4 == 1 && riscv_field(encoding, 25, 5) == 0) {
        demand.late = (uint8_t)rules->shift_late;
    }
    return demand;
}

/* Where the field of rs2 picks a variant, the upper half of funct7 is one of these. */
static bool has_one_operand(const riscv_instruction *instruction)
{
    const uint32_t group = encodings[instruction->operation] >> 28;
    return group == 4 || group == 5 || group >= 12;
}

static pipeline_demand floating(const pipeline_rules *rules, const riscv_instruction *instruction, bool fused)
{
    const bool divides = instruction->cost == RISCV_COST_FLOAT_DIVIDE, moves = instruction->cost == RISCV_COST_ALU;
    const weft_cycles cycles = divides ? rules->float_divide_latency : rules->float_latency;
    return (pipeline_demand){
        .reads = {instruction->rs1, has_one_operand(instruction) ? 0 : instruction->rs2,
                  (uint8_t)(fused ? RISCV_F0 + (instruction->bits >> 27) : 0)},
        .unit = UNIT_FLOAT,
        .cycles = (uint8_t)(moves ? 1 : cycles),
        .late = (uint8_t)(moves ? 0 : rules->float_late),
    };
}

/* The counters that a program reads, and those of machine mode. */
static bool names_counter(const riscv_instruction *instruction)
{
    const uint32_t page = instruction->bits >> 28;
    return page == 0xb || page == 0xc;
}

static pipeline_demand control(const pipeline_rules *rules, const riscv_instruction *instruction)
{
    const uint32_t kind = funct3_of(instruction);
    const weft_cycles cycles = names_counter(instruction) ? rules->counter_latency : rules->csr_latency;
    return (pipeline_demand){.reads = {kind && kind < 4 ? instruction->rs1 : 0},
                             .unit = UNIT_SYSTEM,
                             .cycles = (uint8_t)(kind ? cycles : 1)};
}

static pipeline_demand jump(const riscv_instruction *instruction, bool indirect)
{
    const uint8_t returns = indirect && pipeline_is_link(instruction->rs1) ? DEMAND_RETURNS : 0;
    return (pipeline_demand){.reads = {indirect ? instruction->rs1 : 0},
                             .unit = indirect ? UNIT_INDIRECT : UNIT_JUMP,
                             .traits = pipeline_is_link(instruction->rd) ? DEMAND_CALLS : returns,
                             .cycles = 1};
}

static __attribute__((noinline)) pipeline_demand classify(const pipeline_rules *rules,
                                                          const riscv_instruction *instruction, uint32_t opcode)
{
    const uint8_t rs1 = instruction->rs1, rs2 = instruction->rs2;
    switch (opcode) {
    case LUI:
    case AUIPC:
        return (pipeline_demand){.unit = UNIT_ALU, .cycles = 1};
    case OP_IMM:
    case OP_IMM_32:
        return computation(rules, instruction, 0);
    case OP:
    case OP_32:
        return computation(rules, instruction, rs2);
    case AMO:
        return (pipeline_demand){
            .reads = {rs1, rs2}, .unit = UNIT_SYSTEM, .cycles = 1, .late = (uint8_t)rules->load_late};
    case MADD:
    case MSUB:
    case NMSUB:
    case NMADD:
    case OP_FP:
        return floating(rules, instruction, opcode != OP_FP);
    case BRANCH:
        return (pipeline_demand){.reads = {rs1, rs2},
                                 .unit = UNIT_BRANCH,
                                 .traits = instruction->immediate < 0 ? DEMAND_BACKWARD : 0,
                                 .cycles = 1};
    case JAL:
    case JALR:
        return jump(instruction, opcode == JALR);
    case SYSTEM:
        return control(rules, instruction);
    default:
        return (pipeline_demand){.unit = UNIT_SYSTEM, .cycles = 1};
    }
}

/* Every miss comes here, so loads and stores go first. */
void pipeline_find_demand(const pipeline_rules *rules, const riscv_instruction *instruction, pipeline_demand *demand)
{
    const uint32_t opcode = encodings[instruction->operation] & 0x7f;
    const bool loads = opcode == LOAD || opcode == LOAD_FP, stores = opcode == STORE || opcode == STORE_FP;
    if (loads || stores) {
        *demand = (pipeline_demand){.reads = {instruction->rs1, stores ? instruction->rs2 : 0},
                                    .unit = UNIT_MEMORY,
                                    .traits = loads ? DEMAND_LOADS : 0,
                                    .cycles = (uint8_t)(loads ? rules->load_latency : rules->store_latency),
                                    .late = (uint8_t)(loads ? rules->load_late : 0)};
    } else {
        *demand = classify(rules, instruction, opcode);
    }
    demand->writes = stores || opcode == BRANCH || instruction->rd == RISCV_SINK ? 0 : instruction->rd;
    demand->length = instruction->length;
}

uint32_t pipeline_operand_cycles(const pipeline_rules *rules, const riscv_instruction *instruction,
                                 const riscv_hart *hart)
{
    if (!rules->divide_early_out || instruction->cost != RISCV_COST_DIVIDE)
        return 0;
    const uint32_t width = (encodings[instruction->operation] & 0x7f) == OP_32 ? 32 : 64;
    const uint64_t divisor = hart->registers[instruction->rs2] << (64 - width);
    const bool negative = funct3_of(instruction) % 2 == 0 && (int64_t)divisor < 0;
    const uint64_t digits = negative ? ~divisor : divisor;
    return (digits ? (uint32_t)__builtin_clzll(digits) : width) - negative;
}

uint32_t pipeline_access_cycles(const pipeline_rules *rules, const riscv_access *access, uint32_t xlen, uint64_t line)
{
    if (access->command != WEFT_READ && access->command != WEFT_WRITE)
        return 0;
    const uint64_t address = access->address, last = address + access->size - 1;
    uint64_t cycles = (access->command == WEFT_READ ? rules->load_latency : rules->store_latency) - 1;
    /* Across a line, the second step has been one of them. */
    if (rules->misaligned_penalty && address & (access->size - 1U) && (address ^ last) >= xlen / 8)
        cycles += rules->misaligned_penalty - ((address ^ last) >= line);
    return (uint32_t)cycles;
}

uint32_t pipeline_penalty(const pipeline_rules *rules, const pipeline_demand *demand, bool taken, bool wrong)
{
    if (!pipeline_steers(demand))
        return taken ? pipeline_trap_penalty(rules) : 0;
    const bool branches = demand->unit == UNIT_BRANCH;
    if (rules->predictor == PREDICT_STATIC)
        wrong = branches ? taken != !!(demand->traits & DEMAND_BACKWARD) : demand->unit == UNIT_INDIRECT;
    if (wrong)
        return (uint32_t)rules->mispredict_penalty;
    const weft_cycles saved = branches ? 0 : weft_min(rules->jump_saving, rules->branch_penalty);
    return taken ? (uint32_t)(rules->branch_penalty - saved) : 0;
}
