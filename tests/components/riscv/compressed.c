/* The assembler spells each instruction both ways, for every immediate; the short one must expand to the long. */
#include <string.h>

#include "components/riscv/isa/decode.h"
#include "guests.h"

#define MARK "PAIRS FOLLOW"

static const char macros[] =
    ".option norelax; .ascii \"" MARK "\"\n"
    ".macro both text:vararg; .option rvc; \\text; .option norvc; \\text; .endm\n"
    ".macro each from, to, by, text:vararg\n"
    "  .set n, \\from; .rept (\\to - \\from) / \\by + 1; both \\text; .set n, n + \\by; .endr\n"
    ".endm\n"
    "each 4, 1020, 4, addi a2, sp, n; each -512, -16, 16, addi sp, sp, n\n"
    "each 16, 496, 16, addi sp, sp, n; each 1, 31, 1, lui t4, n\n"
    "each 0xfffe0, 0xfffff, 1, lui ra, n; each -32, -1, 1, addi s7, s7, n\n"
    "each -32, 31, 1, addi t6, zero, n; each -32, 31, 1, andi s1, s1, n\n"
    "each 1, XLEN-1, 1, slli t3, t3, n; each 1, XLEN-1, 1, srli a5, a5, n\n"
    "each 1, XLEN-1, 1, srai s0, s0, n\n"
    ".irp op, sub, xor, or, and; both \\op a3, a3, s1; .endr\n"
    "both add t1, t1, s11; both add t1, zero, s11; both jr t2; both jalr s5; both ebreak\n"
    "each -200, 200, 2, beq a1, zero, .+n; each -200, 200, 2, bne s0, zero, .+n\n"
    "each -2000, 2000, 14, j .+n\n"
    ".macro reach size, op, register\n"
    "  each 0, 31*\\size, \\size, \\op \\register, n(a4)\n"
    "  each 0, 63*\\size, \\size, \\op \\register, n(sp)\n"
    ".endm\n"
    "reach 4, lw, a1; reach 4, sw, s1; reach 8, fld, fa0; reach 8, fsd, fs1\n"
    ".if XLEN == 32; reach 4, flw, fa5; reach 4, fsw, fs0\n"
    "  .irp n, -2000, -1366, 2, 682, 1364; .option rvc; c.jal .+\\n; .option norvc; jal .+\\n; .endr\n"
    ".else; reach 8, ld, a2; reach 8, sd, a3; each -32, 31, 1, addiw gp, gp, n\n"
    "both addw a0, a0, a5; both subw s0, s0, a2; .endif\n"
    ".2byte 0, 0\n";

Test(compressed, expands_as_the_assembler_would)
{
    for (uint32_t xlen = 32; xlen <= 64; xlen += 32) {
        size_t size, pairs = 0;
        const char *file = file_contents(assemble(xlen, text_of(".equ XLEN, %u\n%s", xlen, macros)), &size);
        for (const char *at = (char *)memmem(file, size, MARK, strlen(MARK)) + strlen(MARK); at[0] || at[1]; at += 6) {
            uint32_t brief = 0, full;
            memcpy(&brief, at, 2);
            memcpy(&full, at + 2, 4);
            if (riscv_expand(brief, xlen) != full)
                cr_assert_fail("RV%u: %04x gives %08x, not %08x", xlen, brief, riscv_expand(brief, xlen), full);
            pairs++;
        }
        cr_assert_gt(pairs, 1900);
    }
}

Test(compressed, reserved_encodings_are_illegal)
{
    /* c.addi4spn, c.lui and c.addi16sp of 0; c.lwsp to x0; c.jr x0; the holes in quadrants 0 and 1. */
    static const uint32_t reserved[] = {0x0000, 0x0004, 0x6081, 0x6101, 0x4002, 0x8002, 0x8000, 0x9c41};
    for (size_t i = 0; i < sizeof reserved / sizeof *reserved; i++)
        for (uint32_t xlen = 32; xlen <= 64; xlen += 32)
            cr_assert_eq(riscv_decode(reserved[i], xlen).operation, RISCV_ILLEGAL, "%04x", reserved[i]);
    /* c.slli by 32 and c.subw exist on RV64 only. */
    cr_assert_eq(riscv_decode(0x1082, 32).operation, RISCV_ILLEGAL);
    cr_assert_eq(riscv_decode(0x9c01, 32).operation, RISCV_ILLEGAL);
}
