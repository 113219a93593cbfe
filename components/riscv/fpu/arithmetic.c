/* The operations that round.
 *
 * The host's own IEEE 754 arithmetic gives the right value when rounding to nearest, but its flags are
 * slow to read and differ between hosts. They are not needed where inexact is already set and the result
 * is far from both ends of the range, since no other flag can be raised. All else is done in integers. */
#include "components/riscv/fpu/number.h"

#include <float.h>
#include <math.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))

typedef enum operation { ADD, MULTIPLY, DIVIDE, ROOT, FUSED } operation;

__attribute__((noinline)) static uint64_t exactly(fpu_format format, operation what, uint64_t a, uint64_t b, uint64_t c,
                                                  fpu_rounding rounding, uint32_t *flags)
{
    const number x = number_unpack(format, a), y = number_unpack(format, b);
    number result;
    switch (what) {
    case ADD:
        result = number_sum(x, y, rounding);
        break;
    case MULTIPLY:
        result = number_product(x, y);
        break;
    case DIVIDE:
        result = number_quotient(x, y);
        if (x.kind == NUMBER_FINITE && y.kind == NUMBER_ZERO)
            *flags |= FPU_DIVIDE_BY_ZERO;
        break;
    case ROOT:
        result = number_root(x);
        break;
    default:
        result = number_sum(number_product(x, y), number_unpack(format, c), rounding);
    }
    return number_pack(format, result, rounding, flags);
}

ALWAYS_INLINE uint64_t on_host_single(operation what, uint64_t a, uint64_t b, uint64_t c)
{
    union {
        uint32_t bits;
        float value;
    } x = {(uint32_t)number_unbox(FPU_SINGLE, a)}, y = {(uint32_t)number_unbox(FPU_SINGLE, b)},
      z = {(uint32_t)number_unbox(FPU_SINGLE, c)};
    x.value = what == ADD        ? x.value + y.value
              : what == MULTIPLY ? x.value * y.value
              : what == DIVIDE   ? x.value / y.value
              : what == ROOT     ? sqrtf(x.value)
                                 : fmaf(x.value, y.value, z.value);
    return fpu_box(x.bits);
}

ALWAYS_INLINE uint64_t on_host_double(operation what, uint64_t a, uint64_t b, uint64_t c)
{
    union {
        uint64_t bits;
        double value;
    } x = {a}, y = {b}, z = {c};
    x.value = what == ADD        ? x.value + y.value
              : what == MULTIPLY ? x.value * y.value
              : what == DIVIDE   ? x.value / y.value
              : what == ROOT     ? sqrt(x.value)
                                 : fma(x.value, y.value, z.value);
    return x.bits;
}

/* Finite, and at least twice the smallest normal number. */
ALWAYS_INLINE bool is_ordinary(fpu_format format, uint64_t bits)
{
    const uint64_t least = UINT64_C(2) << number_fraction_bits(format);
    return (bits & number_infinity(format)) - least < number_infinity(format) - least;
}

ALWAYS_INLINE uint64_t compute(fpu_format format, operation what, uint64_t a, uint64_t b, uint64_t c,
                               fpu_rounding rounding, uint32_t *flags)
{
    if (FLT_EVAL_METHOD == 0 && rounding == FPU_NEAREST_EVEN && (*flags & FPU_INEXACT)) {
        if (format == FPU_DOUBLE) {
            const uint64_t result = on_host_double(what, a, b, c);
            if (is_ordinary(FPU_DOUBLE, result))
                return result;
        } else {
            const uint64_t result = on_host_single(what, a, b, c);
            if (is_ordinary(FPU_SINGLE, result))
                return result;
        }
    }
    return exactly(format, what, a, b, c, rounding, flags);
}

uint64_t fpu_add(fpu_format format, uint64_t a, uint64_t b, fpu_rounding rounding, uint32_t *flags)
{
    return compute(format, ADD, a, b, 0, rounding, flags);
}

uint64_t fpu_subtract(fpu_format format, uint64_t a, uint64_t b, fpu_rounding rounding, uint32_t *flags)
{
    return compute(format, ADD, a, b ^ number_sign_bit(format), 0, rounding, flags);
}

uint64_t fpu_multiply(fpu_format format, uint64_t a, uint64_t b, fpu_rounding rounding, uint32_t *flags)
{
    return compute(format, MULTIPLY, a, b, 0, rounding, flags);
}

uint64_t fpu_divide(fpu_format format, uint64_t a, uint64_t b, fpu_rounding rounding, uint32_t *flags)
{
    return compute(format, DIVIDE, a, b, 0, rounding, flags);
}

uint64_t fpu_square_root(fpu_format format, uint64_t a, fpu_rounding rounding, uint32_t *flags)
{
    return compute(format, ROOT, a, 0, 0, rounding, flags);
}

uint64_t fpu_fused(fpu_format format, fpu_fusion fusion, uint64_t a, uint64_t b, uint64_t c, fpu_rounding rounding,
                   uint32_t *flags)
{
    const uint64_t sign = number_sign_bit(format);
    const uint64_t product_sign = fusion == FPU_NMSUB || fusion == FPU_NMADD ? sign : 0;
    const uint64_t addend_sign = fusion == FPU_MSUB || fusion == FPU_NMADD ? sign : 0;
    return compute(format, FUSED, a ^ product_sign, b, c ^ addend_sign, rounding, flags);
}
