/* Decoding RV32 and RV64 IMAFDC, Zicsr, Zifencei, Zba, Zbb, Zbs and Zicond. */
#ifndef WEFT_RISCV_ISA_DECODE_H
#define WEFT_RISCV_ISA_DECODE_H

#include <stdbool.h>

#include "components/riscv/isa/instructions.h"

#define RISCV_OPERATION(name, ...) RISCV_##name,
typedef enum riscv_operation { RISCV_ILLEGAL, RISCV_INSTRUCTIONS(RISCV_OPERATION) RISCV_OPERATIONS } riscv_operation;
#undef RISCV_OPERATION

/* Which latency applies. */
typedef enum riscv_cost {
    RISCV_COST_ALU,
    RISCV_COST_MULTIPLY,
    RISCV_COST_DIVIDE,
    RISCV_COST_FLOAT,
    RISCV_COST_FLOAT_DIVIDE,
    RISCV_COSTS,
} riscv_cost;

/* One file holds x0 to x31, then f0 to f31, then a sink that takes what is written to x0. */
enum { RISCV_A0 = 10, RISCV_A1 = 11, RISCV_F0 = 32, RISCV_SINK = 64, RISCV_REGISTERS = 65 };

typedef struct riscv_instruction {
    uint32_t bits; /* as fetched */
    int32_t immediate;
    uint8_t operation; /* riscv_operation */
    uint8_t rd, rs1, rs2;
    uint8_t length; /* 2 or 4 */
    uint8_t cost;   /* riscv_cost */
    bool floating;  /* needs the FPU switched on */
    bool rounds;    /* funct3 is a rounding mode */
} riscv_instruction;

/* From an instruction's first byte. */
static inline uint32_t riscv_length(uint32_t bits)
{
    return (bits & 3) == 3 ? 4 : 2;
}

/* The upper half of `bits` is ignored after a compressed instruction. */
riscv_instruction riscv_decode(uint32_t bits, uint32_t xlen);
/* The full instruction that a compressed one stands for, or 0. */
uint32_t riscv_expand(uint32_t bits, uint32_t xlen);

/* `count` bits from position `low` up. */
static inline uint32_t riscv_field(uint32_t bits, uint32_t low, uint32_t count)
{
    return bits >> low & ((1U << count) - 1);
}

#endif
