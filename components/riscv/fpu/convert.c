/* Conversions between the two formats and to and from integers. */
#include "components/riscv/fpu/number.h"

static bool is_signed(fpu_integer type)
{
    return type == FPU_INT32 || type == FPU_INT64;
}

static uint64_t sign_extend(uint64_t word)
{
    return (uint64_t)(int64_t)(int32_t)word;
}

uint64_t fpu_convert(fpu_format format, uint64_t a, fpu_rounding rounding, uint32_t *flags)
{
    return number_pack(format, number_unpack(format == FPU_SINGLE ? FPU_DOUBLE : FPU_SINGLE, a), rounding, flags);
}

uint64_t fpu_to_integer(fpu_format format, fpu_integer type, uint64_t a, fpu_rounding rounding, uint32_t *flags)
{
    const number x = number_unpack(format, a);
    if (x.kind == NUMBER_ZERO)
        return 0;
    const bool narrow = type <= FPU_UINT32, negative = x.negative && !number_is_nan(x);
    const uint64_t most = UINT64_MAX >> ((narrow ? 32 : 0) + is_signed(type));
    const uint64_t limit = !negative ? most : is_signed(type) ? most + 1 : 0;

    bool inexact = false;
    const bool near = x.kind == NUMBER_FINITE && x.exponent <= 64;
    number_wide magnitude = near ? number_round(x, 0, rounding, &inexact) : ~(number_wide)0;
    if (magnitude > limit) {
        magnitude = limit;
        *flags |= FPU_INVALID;
    } else if (inexact) {
        *flags |= FPU_INEXACT;
    }
    const uint64_t value = negative ? -(uint64_t)magnitude : (uint64_t)magnitude;
    return narrow ? sign_extend(value) : value;
}

uint64_t fpu_from_integer(fpu_format format, fpu_integer type, uint64_t value, fpu_rounding rounding, uint32_t *flags)
{
    if (type <= FPU_UINT32)
        value = is_signed(type) ? sign_extend(value) : (uint32_t)value;
    const bool negative = is_signed(type) && value >> 63;
    const number x = {
        .significand = negative ? 0 - value : value,
        .kind = value != 0 ? NUMBER_FINITE : NUMBER_ZERO,
        .negative = negative,
    };
    return number_pack(format, x, rounding, flags);
}
