/* The arithmetic of RISC-V's F and D extensions, exact in every rounding mode and flag.
 *
 * Operands and results are the contents of 64-bit floating-point registers: a single is NaN-boxed, and
 * one that is not counts as the canonical NaN. Flags are ORed into `*flags`, which should be the hart's
 * own accrued fflags: once inexact is set there, most operations take a shortcut. */
#ifndef WEFT_RISCV_FPU_FPU_H
#define WEFT_RISCV_FPU_FPU_H

#include <stdbool.h>
#include <stdint.h>

/* The values of all these enumerations are those of the instructions' own fields. */

typedef enum fpu_format { FPU_SINGLE, FPU_DOUBLE } fpu_format;

/* The core resolves the dynamic mode, and traps on the reserved ones. */
typedef enum fpu_rounding { FPU_NEAREST_EVEN, FPU_TO_ZERO, FPU_DOWN, FPU_UP, FPU_NEAREST_AWAY } fpu_rounding;

enum { FPU_INEXACT = 1, FPU_UNDERFLOW = 2, FPU_OVERFLOW = 4, FPU_DIVIDE_BY_ZERO = 8, FPU_INVALID = 16 };

/* Bits 3:2 of the opcode. */
typedef enum fpu_fusion { FPU_MADD, FPU_MSUB, FPU_NMSUB, FPU_NMADD } fpu_fusion;
/* funct3. */
typedef enum fpu_injection { FPU_COPY_SIGN, FPU_NEGATE_SIGN, FPU_XOR_SIGN } fpu_injection;
typedef enum fpu_relation { FPU_LESS_EQUAL, FPU_LESS, FPU_EQUAL } fpu_relation;
/* rs2. */
typedef enum fpu_integer { FPU_INT32, FPU_UINT32, FPU_INT64, FPU_UINT64 } fpu_integer;

/* For flw and fmv.w.x. */
static inline uint64_t fpu_box(uint32_t single)
{
    return UINT64_C(0xffffffff00000000) | single;
}

uint64_t fpu_add(fpu_format format, uint64_t a, uint64_t b, fpu_rounding rounding, uint32_t *flags);
uint64_t fpu_subtract(fpu_format format, uint64_t a, uint64_t b, fpu_rounding rounding, uint32_t *flags);
uint64_t fpu_multiply(fpu_format format, uint64_t a, uint64_t b, fpu_rounding rounding, uint32_t *flags);
uint64_t fpu_divide(fpu_format format, uint64_t a, uint64_t b, fpu_rounding rounding, uint32_t *flags);
uint64_t fpu_square_root(fpu_format format, uint64_t a, fpu_rounding rounding, uint32_t *flags);
uint64_t fpu_fused(fpu_format format, fpu_fusion fusion, uint64_t a, uint64_t b, uint64_t c, fpu_rounding rounding,
                   uint32_t *flags);

uint64_t fpu_inject_sign(fpu_format format, fpu_injection injection, uint64_t a, uint64_t b);
uint64_t fpu_min_max(fpu_format format, bool maximum, uint64_t a, uint64_t b, uint32_t *flags);
bool fpu_compare(fpu_format format, fpu_relation relation, uint64_t a, uint64_t b, uint32_t *flags);
uint32_t fpu_classify(fpu_format format, uint64_t a);

/* To `format` from the other one. */
uint64_t fpu_convert(fpu_format format, uint64_t a, fpu_rounding rounding, uint32_t *flags);
/* A 32-bit result is sign-extended, even an unsigned one. */
uint64_t fpu_to_integer(fpu_format format, fpu_integer type, uint64_t a, fpu_rounding rounding, uint32_t *flags);
/* Of a 32-bit `value`, only the low half counts. */
uint64_t fpu_from_integer(fpu_format format, fpu_integer type, uint64_t value, fpu_rounding rounding, uint32_t *flags);

#endif
