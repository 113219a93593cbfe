#include "components/riscv/fpu/number.h"

static int32_t bias(fpu_format format)
{
    return format == FPU_SINGLE ? 127 : 1023;
}

number number_unpack(fpu_format format, uint64_t contents)
{
    const int32_t width = number_fraction_bits(format);
    const uint64_t bits = number_unbox(format, contents), one = UINT64_C(1) << width, fraction = bits & (one - 1);
    const int32_t field = (int32_t)((bits & number_infinity(format)) >> width);
    number x = {.negative = bits & number_sign_bit(format)};
    if (field == 2 * bias(format) + 1) {
        x.kind = fraction == 0 ? NUMBER_INFINITE : fraction & one / 2 ? NUMBER_QUIET : NUMBER_SIGNALLING;
    } else if (field != 0 || fraction != 0) {
        x.kind = NUMBER_FINITE;
        x.significand = field != 0 ? fraction | one : fraction;
        x.exponent = (field != 0 ? field : 1) - bias(format) - width;
    }
    return x;
}

/* `rest` is the half bit and, below it, whether anything else was dropped. */
static bool rounds_up(fpu_rounding rounding, bool negative, bool odd, uint32_t rest)
{
    switch (rounding) {
    case FPU_NEAREST_EVEN:
        return rest + odd > 2;
    case FPU_NEAREST_AWAY:
        return rest >= 2;
    case FPU_DOWN:
        return negative && rest != 0;
    case FPU_UP:
        return !negative && rest != 0;
    default:
        return false;
    }
}

number_wide number_round(number x, int32_t place, fpu_rounding rounding, bool *inexact)
{
    const int32_t shift = place - 2 - x.exponent;
    const number_wide quarters = shift > 0 ? number_shift_sticky(x.significand, shift) : x.significand << -shift;
    const uint32_t rest = quarters & 3;
    *inexact = rest != 0;
    return (quarters >> 2) + rounds_up(rounding, x.negative, quarters & 4, rest);
}

static uint64_t pack_magnitude(fpu_format format, number x, fpu_rounding rounding, uint32_t *flags)
{
    const int32_t width = number_fraction_bits(format), least = 1 - bias(format);
    const int32_t top = x.exponent + number_top_bit(x.significand), scale = top > least ? top : least;
    bool inexact, unused;
    /* The leading bit, and a carry out of it, add to the exponent field. */
    const number_wide bits =
        ((number_wide)(scale - least) << width) + number_round(x, scale - width, rounding, &inexact);
    if (bits >= number_infinity(format)) {
        *flags |= FPU_OVERFLOW | FPU_INEXACT;
        return number_infinity(format) - !rounds_up(rounding, x.negative, false, 3);
    }
    if (inexact) {
        /* RISC-V detects tininess after rounding as if the exponent had no bound. */
        const bool tiny =
            top < least - 1 || (top < least && number_round(x, top - width, rounding, &unused) >> (width + 1) == 0);
        *flags |= tiny ? FPU_INEXACT | FPU_UNDERFLOW : FPU_INEXACT;
    }
    return (uint64_t)bits;
}

uint64_t number_pack(fpu_format format, number x, fpu_rounding rounding, uint32_t *flags)
{
    if (x.kind == NUMBER_SIGNALLING)
        *flags |= FPU_INVALID;
    if (number_is_nan(x))
        return number_box(format, number_canonical_nan(format));
    uint64_t bits = x.negative ? number_sign_bit(format) : 0;
    if (x.kind != NUMBER_ZERO)
        bits |= x.kind == NUMBER_INFINITE ? number_infinity(format) : pack_magnitude(format, x, rounding, flags);
    return number_box(format, bits);
}

static const number invalid = {.kind = NUMBER_SIGNALLING};

static number worse_nan(number a, number b)
{
    return a.kind > b.kind ? a : b;
}

static number with_top_bit(number x, int32_t position)
{
    const int32_t shift = position - number_top_bit(x.significand);
    x.significand <<= shift;
    x.exponent -= shift;
    return x;
}

number number_sum(number a, number b, fpu_rounding rounding)
{
    const number cancelled = {.negative = rounding == FPU_DOWN};
    if (number_is_nan(a) || number_is_nan(b))
        return worse_nan(a, b);
    if (a.kind != b.kind)
        return a.kind > b.kind ? a : b;
    if (a.kind != NUMBER_FINITE)
        return a.negative == b.negative ? a : a.kind == NUMBER_ZERO ? cancelled : invalid;

    /* A product has 106 bits, so the shift loses some only where at most one leading bit can cancel. */
    a = with_top_bit(a, 125);
    b = with_top_bit(b, 125);
    const bool swap = a.exponent != b.exponent ? a.exponent < b.exponent : a.significand < b.significand;
    number large = swap ? b : a;
    const number small = swap ? a : b;
    const number_wide aligned = number_shift_sticky(small.significand, large.exponent - small.exponent);
    large.significand = a.negative == b.negative ? large.significand + aligned : large.significand - aligned;
    return large.significand != 0 ? large : cancelled;
}

number number_product(number a, number b)
{
    if (number_is_nan(a) || number_is_nan(b))
        return worse_nan(a, b);
    const bool zero = a.kind == NUMBER_ZERO || b.kind == NUMBER_ZERO;
    const bool infinite = a.kind == NUMBER_INFINITE || b.kind == NUMBER_INFINITE;
    if (zero && infinite)
        return invalid;
    return (number){
        .significand = (number_wide)(uint64_t)a.significand * (uint64_t)b.significand,
        .exponent = a.exponent + b.exponent,
        .kind = zero       ? NUMBER_ZERO
                : infinite ? NUMBER_INFINITE
                           : NUMBER_FINITE,
        .negative = a.negative != b.negative,
    };
}

number number_quotient(number a, number b)
{
    if (number_is_nan(a) || number_is_nan(b))
        return worse_nan(a, b);
    number result = {.kind = NUMBER_FINITE, .negative = a.negative != b.negative};
    if (a.kind != b.kind) {
        result.kind = a.kind < b.kind ? NUMBER_ZERO : NUMBER_INFINITE;
        return result;
    }
    if (a.kind != NUMBER_FINITE)
        return invalid;
    a = with_top_bit(a, 125);
    b = with_top_bit(b, 63);
    const number_wide whole = a.significand / b.significand;
    result.significand = whole | (whole * b.significand != a.significand);
    result.exponent = a.exponent - b.exponent;
    return result;
}

number number_root(number a)
{
    if (number_is_nan(a) || a.kind == NUMBER_ZERO)
        return a;
    if (a.negative)
        return invalid;
    if (a.kind == NUMBER_INFINITE)
        return a;
    a = with_top_bit(a, 112);
    if (a.exponent % 2 != 0)
        a = with_top_bit(a, 113);
    /* Newton's iteration falls to the integer root from any value above it. */
    uint64_t root = UINT64_C(1) << 57;
    for (uint64_t next; (next = (root + (uint64_t)(a.significand / root)) / 2) < root;)
        root = next;
    a.significand = root | ((number_wide)root * root != a.significand);
    a.exponent /= 2;
    return a;
}
