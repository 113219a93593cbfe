/* What RISC-V settles and a host's FPU cannot show, worked out from the specification. */
#include "components/riscv/fpu/fpu.h"

#include <criterion/criterion.h>

#define ONE fpu_box(0x3f800000)
#define MINUS_ZERO fpu_box(0x80000000)
#define QUIET fpu_box(0x7fc00000)
#define SIGNALLING fpu_box(0x7f800001)

Test(fpu, a_single_that_is_not_boxed_is_a_quiet_nan)
{
    for (uint32_t before = 0; before <= FPU_INEXACT; before++) {
        uint32_t flags = before;
        cr_expect_eq(fpu_add(FPU_SINGLE, ONE, 0x3f800000, FPU_NEAREST_EVEN, &flags), QUIET);
        cr_expect_eq(fpu_fused(FPU_SINGLE, FPU_NMADD, ONE, ONE, 0x3f800000, FPU_NEAREST_EVEN, &flags), QUIET);
        cr_expect_eq(flags, before);
    }
    cr_expect_eq(fpu_inject_sign(FPU_SINGLE, FPU_COPY_SIGN, 0x3f800000, MINUS_ZERO), fpu_box(0xffc00000));
    cr_expect_eq(fpu_classify(FPU_SINGLE, 0x3f800000), 1U << 9);
}

Test(fpu, minimum_and_maximum_skip_a_nan_and_order_the_zeros)
{
    uint32_t flags = 0;
    cr_expect_eq(fpu_min_max(FPU_SINGLE, false, fpu_box(0), MINUS_ZERO, &flags), MINUS_ZERO);
    cr_expect_eq(fpu_min_max(FPU_SINGLE, true, MINUS_ZERO, fpu_box(0), &flags), fpu_box(0));
    cr_expect_eq(fpu_min_max(FPU_SINGLE, true, QUIET, ONE, &flags), ONE);
    cr_expect_eq(fpu_min_max(FPU_SINGLE, true, fpu_box(0xffc00001), fpu_box(0x7fc00002), &flags), QUIET);
    cr_expect_eq(flags, 0);
    cr_expect_eq(fpu_min_max(FPU_SINGLE, false, ONE, SIGNALLING, &flags), ONE);
    cr_expect_eq(flags, FPU_INVALID);
}

Test(fpu, equality_minds_only_a_signalling_nan)
{
    uint32_t flags = 0;
    cr_expect(!fpu_compare(FPU_SINGLE, FPU_EQUAL, QUIET, QUIET, &flags));
    cr_expect_eq(flags, 0);
    cr_expect(!fpu_compare(FPU_SINGLE, FPU_EQUAL, ONE, SIGNALLING, &flags));
    cr_expect_eq(flags, FPU_INVALID);
}

Test(fpu, classes_run_from_minus_infinity_to_the_nans)
{
    static const uint32_t singles[] = {0xff800000, 0x80800000, 0x807fffff, 0x80000000, 0,
                                       1,          0x7f7fffff, 0x7f800000, 0xffbfffff, 0x7fc00000};
    static const uint32_t upper_halves[] = {0xfff00000, 0x80100000, 0x800fffff, 0x80000000, 0,
                                            1,          0x7fefffff, 0x7ff00000, 0xfff7ffff, 0x7ff80000};
    for (uint32_t i = 0; i < 10; i++) {
        cr_expect_eq(fpu_classify(FPU_SINGLE, fpu_box(singles[i])), 1U << i);
        cr_expect_eq(fpu_classify(FPU_DOUBLE, (uint64_t)upper_halves[i] << 32), 1U << i);
    }
}

Test(fpu, signs_are_injected_without_touching_a_nan)
{
    cr_expect_eq(fpu_inject_sign(FPU_SINGLE, FPU_NEGATE_SIGN, SIGNALLING, ONE), fpu_box(0xff800001));
    cr_expect_eq(fpu_inject_sign(FPU_DOUBLE, FPU_XOR_SIGN, UINT64_MAX, UINT64_MAX), UINT64_MAX >> 1);
}

/* 2^-126 * (1 - 2^-25) rounds to 2^-126 at full precision, so it is not tiny; 2^-126 * (1 - 2^-24) is. */
Test(fpu, tininess_is_detected_after_rounding)
{
    uint32_t flags = 0;
    cr_expect_eq(fpu_convert(FPU_SINGLE, UINT64_C(0x380ffffff0000000), FPU_NEAREST_EVEN, &flags), fpu_box(0x00800000));
    cr_expect_eq(flags, FPU_INEXACT);
    cr_expect_eq(fpu_convert(FPU_SINGLE, UINT64_C(0x380fffffe0000000), FPU_NEAREST_EVEN, &flags), fpu_box(0x00800000));
    cr_expect_eq(flags, FPU_INEXACT | FPU_UNDERFLOW);
}
