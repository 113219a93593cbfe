/* Integer arithmetic that the meanings of instructions share. */
#ifndef WEFT_RISCV_ISA_ARITHMETIC_H
#define WEFT_RISCV_ISA_ARITHMETIC_H

#include <stdint.h>

typedef __int128 riscv_wide;
typedef unsigned __int128 riscv_unsigned_wide;

/* The low 32 bits, sign-extended. */
static inline uint64_t riscv_word(uint64_t value)
{
    return (uint64_t)(int64_t)(int32_t)value;
}

/* Division by 0 gives all ones, and the one quotient that overflows wraps round. */
static inline uint64_t riscv_quotient(uint64_t a, uint64_t b)
{
    if (b == 0)
        return UINT64_MAX;
    return b == UINT64_MAX ? 0 - a : (uint64_t)((int64_t)a / (int64_t)b);
}

static inline uint32_t riscv_word_quotient(uint64_t a, uint64_t b)
{
    if ((uint32_t)b == 0)
        return UINT32_MAX;
    return (uint32_t)b == UINT32_MAX ? 0 - (uint32_t)a : (uint32_t)((int32_t)a / (int32_t)b);
}

static inline uint32_t riscv_unsigned_quotient(uint64_t a, uint64_t b)
{
    return (uint32_t)b ? (uint32_t)a / (uint32_t)b : UINT32_MAX;
}

#endif
