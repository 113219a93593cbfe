/* The common operations on doubles, done by the host's own FPU inside a handler. That gives the same bits and raises no
 * new flag if rounding is to nearest, inexact is already set, and the result is an exact zero or far from both ends of
 * the range. The twin is fpu/, which does all other cases. */
#ifndef WEFT_RISCV_INTERPRETER_QUICK_H
#define WEFT_RISCV_INTERPRETER_QUICK_H

#include "components/riscv/isa/floating.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define QUICK static inline __attribute__((always_inline))

/* Whether an instruction may try this at all, and whether the hart is in the state for it. */
static inline bool quick_suits(uint32_t operation, uint32_t bits)
{
    const uint32_t mode = riscv_field(bits, 12, 3);
    const bool is_signed = riscv_field(bits, 20, 1) == 0;
    if (FLT_EVAL_METHOD != 0 || riscv_field(bits, 25, 1) != FPU_DOUBLE)
        return false;
    if (operation == RISCV_FSGNJ || operation == RISCV_FCMP || operation == RISCV_FMVFX)
        return true;
    if (operation == RISCV_FMVXF || operation == RISCV_FCVTXF)
        return operation == RISCV_FMVXF ? mode == 0 : mode == FPU_TO_ZERO && is_signed;
    return (mode == FPU_NEAREST_EVEN || mode == RISCV_DYNAMIC_ROUNDING) && (operation != RISCV_FCVTFX || is_signed);
}

static inline bool quick_is_ready(const riscv_hart *hart)
{
    return (hart->mstatus & RISCV_FS) == RISCV_FS && hart->frm == FPU_NEAREST_EVEN && hart->fflags & FPU_INEXACT;
}

QUICK double quick_number(uint64_t bits)
{
    double number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

/* Stores the number's bits. Whether it is finite, and its exponent's field is at least `least`. */
QUICK bool quick_keep(double number, uint64_t least, uint64_t *result)
{
    memcpy(result, &number, sizeof number);
    return (*result >> 52 & 0x7ff) - least < 0x7ff - least;
}

QUICK bool quick_fuse(double x, double y, double z, uint64_t *result)
{
    /* With an addend this large, no remainder is small enough to round to zero. */
    enum { LARGE = 200 };
    double sum = z;
#if defined(__x86_64__) && !defined(FP_FAST_FMA)
    /* A call to fma() would cost every handler that has one a stack frame. */
    if (!__builtin_cpu_supports("fma"))
        return false;
    __asm__("vfmadd231sd %2, %1, %0" : "+x"(sum) : "x"(x), "x"(y));
#else
    sum = fma(x, y, z);
#endif
    uint64_t unused;
    return quick_keep(sum, 2, result) || (*result << 1 == 0 && (x == 0 || y == 0 || quick_keep(z, LARGE, &unused)));
}

/* Gives rd from rs1, rs2 and rs3, or returns false. */
QUICK bool quick_float(uint32_t operation, uint32_t bits, uint64_t a, uint64_t b, uint64_t c, uint64_t *result)
{
    const double x = quick_number(a), y = quick_number(b), z = quick_number(c);
    const uint32_t variant = riscv_field(bits, 12, 2), wide = riscv_field(bits, 21, 1);
    const uint64_t sign = UINT64_C(1) << 63;
    switch (operation) {
    case RISCV_FADD:
    case RISCV_FSUB: /* a tiny sum is exact */
        return quick_keep(operation == RISCV_FADD ? x + y : x - y, 0, result);
    case RISCV_FMUL:
        return quick_keep(x * y, 2, result) || (*result << 1 == 0 && (x == 0 || y == 0));
    case RISCV_FDIV:
        return quick_keep(x / y, 2, result);
    case RISCV_FMADD:
        return quick_fuse(x, y, z, result);
    case RISCV_FMSUB:
        return quick_fuse(x, y, -z, result);
    case RISCV_FNMSUB:
        return quick_fuse(-x, y, z, result);
    case RISCV_FNMADD:
        return quick_fuse(-x, y, -z, result);
    case RISCV_FSGNJ:
        *result = (a & ~sign) | ((variant == FPU_COPY_SIGN ? b : variant == FPU_NEGATE_SIGN ? ~b : a ^ b) & sign);
        return true;
    case RISCV_FCMP:
        *result = (uint64_t)((isless(x, y) & (variant != FPU_EQUAL)) | ((x == y) & (variant != FPU_LESS)));
        return !isunordered(x, y);
    case RISCV_FCVTXF:
        if (!isless(fabs(x), wide ? 0x1p63 : 0x1p31))
            return false;
        *result = (uint64_t)(int64_t)x;
        return true;
    case RISCV_FCVTFX:
        return quick_keep((double)(int64_t)(wide ? a : riscv_word(a)), 0, result);
    case RISCV_FMVXF:
    case RISCV_FMVFX:
        *result = a;
        return true;
    default:
        return false;
    }
}

#endif
