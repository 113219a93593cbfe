/* The FPU against the host's own, on seeded operands that crowd the edges of each format. */
#include "components/riscv/fpu/fpu.h"
#include "tests/support/support.h"

#include <fenv.h>
#include <inttypes.h>
#include <math.h>

typedef enum operation { ADD, SUBTRACT, MULTIPLY, DIVIDE, ROOT, FUSED, CONVERT, FROM_INTEGER, OPERATIONS } operation;

typedef struct trial {
    fpu_format format;
    operation what;
    uint32_t variant; /* the fusion, or the integer type */
    uint64_t a, b, c;
} trial;

typedef union single_bits {
    uint32_t bits;
    float value;
} single_bits;

typedef union double_bits {
    uint64_t bits;
    double value;
} double_bits;

static const int host_modes[] = {FE_TONEAREST, FE_TOWARDZERO, FE_DOWNWARD, FE_UPWARD};

static uint32_t trials(void)
{
    return thorough() ? 5000000 : 150000;
}

static float as_single(uint64_t bits)
{
    return (single_bits){(uint32_t)bits}.value;
}

static double as_double(uint64_t bits)
{
    return (double_bits){bits}.value;
}

static long double widen(fpu_format format, uint64_t bits)
{
    return format == FPU_SINGLE ? (long double)as_single(bits) : (long double)as_double(bits);
}

/* Runs of ones and zeros make ties, carries and exact results likely. */
static uint64_t pattern(weft_random *random)
{
    uint64_t bits = weft_random_below(random, 3) == 0 ? weft_random_next(random) : 0;
    for (uint32_t runs = weft_random_below(random, 4); runs > 0; runs--)
        bits ^= UINT64_MAX >> weft_random_below(random, 64);
    return bits;
}

static uint64_t operand(weft_random *random, fpu_format format)
{
    const uint32_t width = format == FPU_SINGLE ? 23 : 52, top = format == FPU_SINGLE ? 255 : 2047;
    const uint32_t centres[] = {0, top, top / 2, top / 2, top / 2 + 32, top / 4, top / 4 * 3, top / 2 - 126 - 11};
    const uint32_t spread = 1U << weft_random_below(random, 8);
    const uint64_t field =
        (centres[weft_random_below(random, 8)] + weft_random_below(random, spread) - spread / 2) & top;
    const uint64_t sign = weft_random_below(random, 2);
    const uint64_t bits = (sign * (top + 1) + field) << width | (pattern(random) & ((UINT64_C(1) << width) - 1));
    return format == FPU_SINGLE ? fpu_box((uint32_t)bits) : bits;
}

static trial draw(weft_random *random)
{
    trial t = {.format = weft_random_below(random, 2)};
    t.what = weft_random_below(random, OPERATIONS);
    t.variant = weft_random_below(random, 4);
    t.a = t.what == FROM_INTEGER ? pattern(random) : operand(random, t.what == CONVERT ? !t.format : t.format);
    t.b = operand(random, t.format);
    t.c = operand(random, t.format);
    uint32_t unused = 0;
    if (weft_random_below(random, 4) == 0) /* so that the sum nearly cancels */
        t.c = fpu_multiply(t.format, t.a, t.b, FPU_TO_ZERO, &unused) ^ weft_random_below(random, 4);
    return t;
}

static uint64_t ours(const trial *t, fpu_rounding rounding, uint32_t *flags)
{
    switch (t->what) {
    case ADD:
        return fpu_add(t->format, t->a, t->b, rounding, flags);
    case SUBTRACT:
        return fpu_subtract(t->format, t->a, t->b, rounding, flags);
    case MULTIPLY:
        return fpu_multiply(t->format, t->a, t->b, rounding, flags);
    case DIVIDE:
        return fpu_divide(t->format, t->a, t->b, rounding, flags);
    case ROOT:
        return fpu_square_root(t->format, t->a, rounding, flags);
    case FUSED:
        return fpu_fused(t->format, t->variant, t->a, t->b, t->c, rounding, flags);
    case CONVERT:
        return fpu_convert(t->format, t->a, rounding, flags);
    default:
        return fpu_from_integer(t->format, t->variant, t->a, rounding, flags);
    }
}

/* Volatile operands keep the arithmetic between the calls that set the mode and read the flags. */
#define DEFINE_MODEL(name, type, root, fused)                                                                          \
    __attribute__((noinline)) static type name(const volatile trial *t, type a, type b, type c)                        \
    {                                                                                                                  \
        switch (t->what) {                                                                                             \
        case ADD:                                                                                                      \
            return a + b;                                                                                              \
        case SUBTRACT:                                                                                                 \
            return a - b;                                                                                              \
        case MULTIPLY:                                                                                                 \
            return a * b;                                                                                              \
        case DIVIDE:                                                                                                   \
            return a / b;                                                                                              \
        case ROOT:                                                                                                     \
            return root(a);                                                                                            \
        case FUSED:                                                                                                    \
            return fused(t->variant & 2 ? -a : a, b, t->variant & 1 ? -c : c);                                         \
        case CONVERT:                                                                                                  \
            return t->format == FPU_SINGLE ? (type)as_double(t->a) : (type)as_single(t->a);                            \
        default:                                                                                                       \
            return (type)integer(t->variant, t->a);                                                                    \
        }                                                                                                              \
    }

static long double integer(fpu_integer type, uint64_t bits)
{
    const volatile long double values[] = {(int32_t)bits, (uint32_t)bits, (int64_t)bits, bits};
    return bits == 0 ? 0 : values[type];
}

DEFINE_MODEL(single_model, float, sqrtf, fmaf)
DEFINE_MODEL(double_model, double, sqrt, fma)
DEFINE_MODEL(wide_model, long double, sqrtl, fmal)

static uint32_t host_flags(void)
{
    const int raised = fetestexcept(FE_ALL_EXCEPT);
    return (raised & FE_INEXACT ? FPU_INEXACT : 0) | (raised & FE_UNDERFLOW ? FPU_UNDERFLOW : 0) |
           (raised & FE_OVERFLOW ? FPU_OVERFLOW : 0) | (raised & FE_DIVBYZERO ? FPU_DIVIDE_BY_ZERO : 0) |
           (raised & FE_INVALID ? FPU_INVALID : 0);
}

static uint64_t on_host(const trial *t, fpu_rounding rounding, uint32_t *flags)
{
    fesetround(host_modes[rounding]);
    feclearexcept(FE_ALL_EXCEPT);
    volatile uint64_t bits;
    if (t->format == FPU_SINGLE)
        bits = fpu_box((single_bits){.value = single_model(t, as_single(t->a), as_single(t->b), as_single(t->c))}.bits);
    else
        bits = (double_bits){.value = double_model(t, as_double(t->a), as_double(t->b), as_double(t->c))}.bits;
    *flags = host_flags();
    fesetround(FE_TONEAREST);

    /* Where IEEE 754 leaves a choice, RISC-V's: one NaN, and 0 * infinity + NaN is invalid. */
    if (t->what == FUSED && isnan(widen(t->format, t->a) * widen(t->format, t->b)) && !isnan(widen(t->format, t->a)) &&
        !isnan(widen(t->format, t->b)))
        *flags |= FPU_INVALID;
    if (isnan(widen(t->format, bits)))
        return t->format == FPU_SINGLE ? fpu_box(0x7fc00000) : UINT64_C(0x7ff8000000000000);
    return bits;
}

/* Hosts lack this mode. It differs from nearest-even only at a tie, which a wider format holds exactly. */
static uint64_t nearest_away(const trial *t, uint32_t *flags)
{
    uint32_t unused;
    const uint64_t even = on_host(t, FPU_NEAREST_EVEN, flags), inner = on_host(t, FPU_TO_ZERO, &unused);
    feclearexcept(FE_ALL_EXCEPT);
    const volatile long double wide =
        wide_model(t, widen(t->format, t->a), widen(t->format, t->b), widen(t->format, t->c));
    const bool exact = !fetestexcept(FE_INEXACT);
    const bool tie =
        (*flags & FPU_INEXACT) && exact && wide == (widen(t->format, inner) + widen(t->format, inner + 1)) / 2;
    return tie ? inner + 1 : even;
}

/* Some hosts detect tininess before rounding, which shows only when the result is the least normal number. */
static uint32_t comparable_flags(fpu_format format, uint64_t result)
{
#ifdef __x86_64__
    const bool like_risc_v = true;
#else
    const bool like_risc_v = false;
#endif
    const bool least = fabsl(widen(format, result)) == (format == FPU_SINGLE ? 0x1p-126L : 0x1p-1022L);
    return least && !like_risc_v ? ~(uint32_t)FPU_UNDERFLOW : UINT32_MAX;
}

Test(fpu, rounds_and_flags_as_the_host_does)
{
    weft_random random = {1};
    uint32_t seen = 0;
    for (uint32_t left = trials(); left > 0; left--) {
        const trial t = draw(&random);
        const fpu_rounding rounding = weft_random_below(&random, 6) % 5;
        uint32_t expected_flags;
        const uint64_t expected =
            rounding == FPU_NEAREST_AWAY ? nearest_away(&t, &expected_flags) : on_host(&t, rounding, &expected_flags);
        seen |= expected_flags;
        /* With inexact set beforehand, the shortcut is taken. */
        for (uint32_t before = 0; before <= FPU_INEXACT; before++) {
            uint32_t flags = before;
            const uint64_t result = ours(&t, rounding, &flags);
            if (result != expected || ((flags ^ (expected_flags | before)) & comparable_flags(t.format, result)))
                cr_assert_fail("format %d operation %d.%u mode %d of %" PRIx64 " %" PRIx64 " %" PRIx64 ": %" PRIx64
                               " with flags %x, not %" PRIx64 " with %x",
                               t.format, t.what, t.variant, rounding, t.a, t.b, t.c, result, flags, expected,
                               expected_flags);
        }
    }
    cr_assert_eq(seen, 31);
}

Test(fpu, converts_to_integers_as_the_host_rounds)
{
    static const long double least[] = {-0x1p31L, 0, -0x1p63L, 0};
    static const long double most[] = {0x1p31L - 1, 0x1p32L - 1, 0x1p63L - 1, 0x1p64L - 1};
    weft_random random = {2};
    for (uint32_t left = trials(); left > 0; left--) {
        const fpu_format format = weft_random_below(&random, 2);
        const fpu_integer type = weft_random_below(&random, 4);
        const fpu_rounding rounding = weft_random_below(&random, 5);
        const uint64_t a = operand(&random, format);
        const long double x = widen(format, a);
        const long double rounded = (long double[]){rintl(x), truncl(x), floorl(x), ceill(x), roundl(x)}[rounding];
        const long double held = rounded < least[type] ? least[type] : rounded <= most[type] ? rounded : most[type];
        uint64_t expected = held < 0 ? (uint64_t)(int64_t)held : (uint64_t)held;
        if (type <= FPU_UINT32)
            expected = (uint64_t)(int32_t)expected;

        uint32_t flags = 0;
        const uint64_t result = fpu_to_integer(format, type, a, rounding, &flags);
        if (result != expected || flags != (held != rounded ? FPU_INVALID : rounded != x ? FPU_INEXACT : 0U))
            cr_assert_fail("type %d mode %d of %La: %" PRIx64 " with flags %x", type, rounding, x, result, flags);
    }
}

Test(fpu, orders_as_the_host_does)
{
    weft_random random = {3};
    for (uint32_t left = trials(); left > 0; left--) {
        const fpu_format format = weft_random_below(&random, 2);
        const uint64_t a = operand(&random, format), b = left % 8 ? operand(&random, format) : a;
        const long double x = widen(format, a), y = widen(format, b);
        uint32_t flags = 0;
        const bool same =
            fpu_compare(format, FPU_LESS, a, b, &flags) == (x < y) &&
            fpu_compare(format, FPU_LESS_EQUAL, a, b, &flags) == (x <= y) &&
            fpu_compare(format, FPU_EQUAL, a, b, &flags) == (x == y) &&
            flags == (isunordered(x, y) ? FPU_INVALID : 0U) &&
            (isunordered(x, y) || (widen(format, fpu_min_max(format, false, a, b, &flags)) == fminl(x, y) &&
                                   widen(format, fpu_min_max(format, true, a, b, &flags)) == fmaxl(x, y)));
        if (!same)
            cr_assert_fail("%La and %La", x, y);
    }
}
