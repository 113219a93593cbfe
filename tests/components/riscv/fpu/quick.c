/* The interpreter's shortcuts for doubles against the integer arithmetic, which an unset inexact flag selects. */
#include "components/riscv/interpreter/quick.h"
#include "tests/support/support.h"

#include <inttypes.h>

static uint64_t any_double(weft_random *random)
{
    static const uint64_t centres[] = {0, 2047, 1023, 1023, 1023 + 31, 1023 + 63, 512, 200};
    if (weft_random_below(random, 8) == 0)
        return (uint64_t)weft_random_below(random, 2) << 63;
    const uint64_t field = (centres[weft_random_below(random, 8)] + weft_random_below(random, 5) - 2) & 2047;
    const uint64_t fraction = weft_random_next(random) << weft_random_below(random, 64) >> 12;
    return (uint64_t)weft_random_below(random, 2) << 63 | field << 52 | fraction;
}

#define MEANING(name, ...) [RISCV_##name] = riscv_float_##name,
#define ENCODING(name, rv64, ...) rv64,

Test(quick, gives_the_bits_and_flags_of_the_plain_arithmetic)
{
    static uint64_t (*const meanings[])(riscv_hart *, uint32_t, uint64_t, uint64_t) = {RISCV_FLOATS(MEANING)};
    static const uint32_t encodings[] = {RISCV_FLOATS(ENCODING)};
    weft_random random = {1};
    uint32_t taken = 0, wrong = 0;
    for (uint32_t trial = 0; trial < 1000000 && wrong < 10; trial++) {
        const uint32_t bits = encodings[weft_random_below(&random, sizeof encodings / sizeof *encodings)] | 1 << 25 |
                              weft_random_below(&random, 8) << 12 | weft_random_below(&random, 4) << 20;
        const uint32_t operation = riscv_decode(bits, 64).operation;
        const uint64_t a = any_double(&random), b = any_double(&random);
        uint64_t c = any_double(&random), result;
        if (weft_random_below(&random, 4) == 0)
            quick_keep(-quick_number(a) * quick_number(b), 0, &c);
        if (operation == RISCV_ILLEGAL || !quick_suits(operation, bits) ||
            !quick_float(operation, bits, a, b, c, &result))
            continue;
        riscv_hart hart = {.registers[RISCV_F0] = c};
        taken++;
        if (meanings[operation](&hart, bits, a, b) != result || hart.fflags & ~(uint32_t)FPU_INEXACT) {
            wrong++;
            cr_expect_fail("%08x on %016" PRIx64 " %016" PRIx64 " %016" PRIx64, bits, a, b, c);
        }
    }
    cr_assert_gt(taken, 100000);
}
