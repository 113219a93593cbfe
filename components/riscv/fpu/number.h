/* Floating-point numbers taken apart, and put together again with rounding. Integers only. */
#ifndef WEFT_RISCV_FPU_NUMBER_H
#define WEFT_RISCV_FPU_NUMBER_H

#include "components/riscv/fpu/fpu.h"

typedef unsigned __int128 number_wide;

typedef enum number_kind { NUMBER_ZERO, NUMBER_FINITE, NUMBER_INFINITE, NUMBER_QUIET, NUMBER_SIGNALLING } number_kind;

/* A finite one is significand * 2^exponent, and is not zero. An inexact significand has its lowest bit
 * set, at least two bits below those that rounding keeps. */
typedef struct number {
    number_wide significand;
    int32_t exponent;
    number_kind kind;
    bool negative;
} number;

static inline int32_t number_fraction_bits(fpu_format format)
{
    return format == FPU_SINGLE ? 23 : 52;
}

static inline uint64_t number_sign_bit(fpu_format format)
{
    return UINT64_C(1) << (format == FPU_SINGLE ? 31 : 63);
}

/* Positive infinity, which is also the mask of the exponent. */
static inline uint64_t number_infinity(fpu_format format)
{
    return format == FPU_SINGLE ? 0x7f800000 : UINT64_C(0x7ff0000000000000);
}

static inline uint64_t number_canonical_nan(fpu_format format)
{
    return number_infinity(format) | UINT64_C(1) << (number_fraction_bits(format) - 1);
}

static inline uint64_t number_unbox(fpu_format format, uint64_t contents)
{
    if (format == FPU_DOUBLE)
        return contents;
    return contents >> 32 == UINT32_MAX ? (uint32_t)contents : number_canonical_nan(format);
}

static inline uint64_t number_box(fpu_format format, uint64_t bits)
{
    return format == FPU_SINGLE ? fpu_box((uint32_t)bits) : bits;
}

static inline bool number_is_nan(number x)
{
    return x.kind >= NUMBER_QUIET;
}

/* The position of the highest set bit. */
static inline int32_t number_top_bit(number_wide value)
{
    const uint64_t high = (uint64_t)(value >> 64);
    return high ? 127 - __builtin_clzll(high) : 63 - __builtin_clzll((uint64_t)value);
}

/* Shifts right, and keeps in the lowest bit whether any bit was lost. */
static inline number_wide number_shift_sticky(number_wide value, int32_t count)
{
    if (count >= 128)
        return value != 0;
    return value >> count | ((value & (((number_wide)1 << count) - 1)) != 0);
}

number number_unpack(fpu_format format, uint64_t contents);
/* Returns the register's contents. A signalling NaN raises the invalid flag. */
uint64_t number_pack(fpu_format format, number x, fpu_rounding rounding, uint32_t *flags);
/* The magnitude of a finite `x` as a rounded multiple of 2^place, which must be below 2^126. */
number_wide number_round(number x, int32_t place, fpu_rounding rounding, bool *inexact);

/* An invalid operation gives a signalling NaN. */
number number_sum(number a, number b, fpu_rounding rounding);
number number_product(number a, number b);
number number_quotient(number a, number b);
number number_root(number a);

#endif
