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

/* To the right. */
static inline uint64_t riscv_rotate(uint64_t value, uint64_t places)
{
    return value >> (places & 63) | value << ((0 - places) & 63);
}

static inline uint64_t riscv_rotate_word(uint64_t value, uint64_t places)
{
    return riscv_word((uint32_t)value >> (places & 31) | (uint32_t)value << ((0 - places) & 31));
}

/* Makes each byte all ones, unless it is 0. */
static inline uint64_t riscv_fill_bytes(uint64_t value)
{
    const uint64_t low_bits = UINT64_C(0x7f7f7f7f7f7f7f7f);
    return (((((value & low_bits) + low_bits) | value) & ~low_bits) >> 7) * 0xff;
}

#endif
