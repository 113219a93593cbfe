/* The operations that do not round: signs, order and classes. */
#include "components/riscv/fpu/number.h"

static uint64_t magnitude(fpu_format format, uint64_t bits)
{
    return bits & (number_sign_bit(format) - 1);
}

static bool is_nan(fpu_format format, uint64_t bits)
{
    return magnitude(format, bits) > number_infinity(format);
}

static bool is_signalling(fpu_format format, uint64_t bits)
{
    return is_nan(format, bits) && magnitude(format, bits) < number_canonical_nan(format);
}

/* Rises with the number; both zeros give 0. */
static int64_t rank(fpu_format format, uint64_t bits)
{
    const int64_t size = (int64_t)magnitude(format, bits);
    return bits & number_sign_bit(format) ? -size : size;
}

uint64_t fpu_inject_sign(fpu_format format, fpu_injection injection, uint64_t a, uint64_t b)
{
    a = number_unbox(format, a);
    b = number_unbox(format, b);
    const uint64_t sign = injection == FPU_COPY_SIGN ? b : injection == FPU_NEGATE_SIGN ? ~b : a ^ b;
    return number_box(format, magnitude(format, a) | (sign & number_sign_bit(format)));
}

uint64_t fpu_min_max(fpu_format format, bool maximum, uint64_t a, uint64_t b, uint32_t *flags)
{
    a = number_unbox(format, a);
    b = number_unbox(format, b);
    if (is_signalling(format, a) || is_signalling(format, b))
        *flags |= FPU_INVALID;
    if (is_nan(format, b))
        return number_box(format, is_nan(format, a) ? number_canonical_nan(format) : a);
    if (is_nan(format, a))
        return number_box(format, b);
    /* Of equal ranks only the zeros differ, and the negative one has the larger pattern. */
    const bool less = rank(format, a) != rank(format, b) ? rank(format, a) < rank(format, b) : a > b;
    return number_box(format, less == maximum ? b : a);
}

bool fpu_compare(fpu_format format, fpu_relation relation, uint64_t a, uint64_t b, uint32_t *flags)
{
    a = number_unbox(format, a);
    b = number_unbox(format, b);
    if (is_nan(format, a) || is_nan(format, b)) {
        if (relation != FPU_EQUAL || is_signalling(format, a) || is_signalling(format, b))
            *flags |= FPU_INVALID;
        return false;
    }
    const int64_t x = rank(format, a), y = rank(format, b);
    return relation == FPU_EQUAL ? x == y : relation == FPU_LESS ? x < y : x <= y;
}

uint32_t fpu_classify(fpu_format format, uint64_t a)
{
    a = number_unbox(format, a);
    if (is_nan(format, a))
        return is_signalling(format, a) ? 1U << 8 : 1U << 9;
    /* Bits 4 to 7 are zero, subnormal, normal and infinite; bits 3 to 0 are their negatives. */
    const uint64_t size = magnitude(format, a);
    const int step = (size != 0) + (size >> number_fraction_bits(format) != 0) + (size == number_infinity(format));
    return a & number_sign_bit(format) ? 8U >> step : 16U << step;
}
