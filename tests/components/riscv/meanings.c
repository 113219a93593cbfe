/* What instructions do, at the corners. The expected values follow from the specification. */
#include "guests.h"

#include "components/riscv/isa/extensions.h"

#define OPERATE ".macro is op, a, b, result; li a0, \\a; li a1, \\b; \\op a2, a0, a1; expect a2, \\result; .endm\n"

Test(meanings, integers_on_both_widths)
{
    for (uint32_t xlen = 32; xlen <= 64; xlen += 32)
        assert_passes(xlen,
                      text_of(OPERATE ".equ XLEN, %u; .equ MIN, 1 << (XLEN - 1); .equ MAX, MIN - 1\n"
                                      "is add, MAX, 1, MIN; is sub, MIN, 1, MAX\n"
                                      "is slt, MIN, 0, 1; is sltu, MIN, 0, 0; is sltu, 1, -1, 1\n"
                                      "is sll, 1, XLEN-1, MIN; is sll, 1, XLEN+1, 2\n"
                                      "is srl, MIN, XLEN-1, 1; is sra, MIN, XLEN-1, -1; is srl, -1, 1, MAX\n"
                                      "is xor, 12, 10, 6; is or, 12, 10, 14; is and, 12, 10, 8\n"
                                      "is mul, MAX, 2, -2; is mulh, MIN, MIN, 1<<(XLEN-2); is mulh, -1, 1, -1\n"
                                      "is mulhu, -1, -1, -2; is mulhsu, -1, -1, -1; is mulhsu, 2, -1, 1\n"
                                      "is div, -7, 2, -3; is rem, -7, 2, -1; is divu, -2, 2, MAX; is remu, -1, 16, 15\n"
                                      "is div, 5, 0, -1; is divu, 5, 0, -1; is rem, -5, 0, -5; is remu, -5, 0, -5\n"
                                      "is div, MIN, -1, MIN; is rem, MIN, -1, 0\n"
                                      "addi zero, zero, 5; lui zero, 1; expect zero, 0\n"
                                      "1: auipc a0, 1; jal a1, 1f; 1: sub a0, a0, a1; expect a0, 4096 - 8\n"
                                      "la a0, 1f + 1; jalr a0, a0; j finish; 1:\n",
                              xlen),
                      NULL);
}

Test(meanings, words_on_rv64_ignore_the_upper_half)
{
    assert_passes(64,
                  OPERATE "is addw, 0x17fffffff, 1, -0x80000000; is subw, 0x100000000, 1, -1\n"
                          "is sllw, 1, 63, -0x80000000; is srlw, -1, 1, 0x7fffffff; is sraw, 0x80000000, 31, -1\n"
                          "is mulw, 0x100010000, 0x8000, -0x80000000; is divw, 7, 0x100000000, -1\n"
                          "is divw, 0x80000000, 0xffffffff, -0x80000000; is remw, 0x80000000, 0xffffffff, 0\n"
                          "is divuw, 0x1fffffffe, 1, -2; is remuw, 0x180000000, 0, -0x80000000\n",
                  NULL);
}

Test(meanings, loads_and_stores_of_any_alignment_under_every_policy)
{
    const char *source = "li a1, RAM; li a2, 0x8182838485868788\n"
                         ".irp at, 0, 3, 27, 31\n"
                         "  sd a2, \\at(a1); ld a0, \\at(a1); expect a0, 0x8182838485868788\n"
                         "  lb a0, \\at(a1); expect a0, -0x78; lbu a0, \\at + 1(a1); expect a0, 0x87\n"
                         "  lh a0, \\at(a1); expect a0, -0x7878; lhu a0, \\at + 6(a1); expect a0, 0x8182\n"
                         "  lw a0, \\at + 2(a1); expect a0, -0x7c7b7a7a; lwu a0, \\at + 4(a1); expect a0, 0x81828384\n"
                         "  sb zero, \\at(a1); sh zero, \\at + 4(a1); ld a0, \\at(a1); expect a0, 0x8182000085868700\n"
                         ".endr\n";
    assert_passes(64, source, WORDS("cpu.write_policy=through"));
    assert_passes(64, source, WORDS("cpu.write_policy=back", "cpu.dcache_size=64", "cpu.dcache_ways=2"));
    assert_passes(64, source, WORDS("cpu.dcache_size=0"));
}

Test(meanings, atomics_see_dirty_lines_and_leave_no_stale_ones)
{
    assert_passes(64,
                  "li a1, RAM\n"
                  ".macro is op, old, operand, new\n"
                  "  li a0, \\old; sw a0, (a1); li a0, \\operand; \\op\\().w a0, a0, (a1); expect a0, \\old\n"
                  "  lw a0, (a1); expect a0, \\new\n"
                  ".endm\n"
                  "is amoswap, -1, 2, 2; is amoadd, -1, 3, 2; is amoxor, 12, 10, 6; is amoand, 12, 10, 8\n"
                  "is amoor, 12, 10, 14; is amomin, -1, 1, -1; is amomax, -1, 1, 1\n"
                  "is amominu, -1, 1, 1; is amomaxu, -1, 1, -1\n"
                  "lr.d a0, (a1); expect a0, 0xffffffff; li a2, 9; sc.d a0, a2, (a1); expect a0, 0\n"
                  "sc.d a0, zero, (a1); expect a0, 1; ld a0, (a1); expect a0, 9\n"
                  "addi a2, a1, 64; lr.w a0, (a1); sc.w a0, a0, (a2); expect a0, 1\n"
                  "addi a2, a1, 4; lr.w a0, (a1); sc.w a0, a0, (a2); expect a0, 1\n",
                  WORDS("cpu.write_policy=back"));
}

Test(meanings, floats_round_flag_and_box)
{
    for (uint32_t xlen = 32; xlen <= 64; xlen += 32)
        assert_passes(xlen,
                      "li a1, RAM; catch; fld f0, (a1); caught 2\n"
                      "li t0, 1 << 13; csrs mstatus, t0; csrr a0, mstatus; sltz a0, a0; expect a0, 0\n"
                      "li a0, 7; fcvt.d.w f1, a0; li a0, 2; fcvt.d.w f2, a0; fdiv.d f3, f1, f2\n"
                      "csrr a0, mstatus; sltz a0, a0; expect a0, 1; frflags a0; expect a0, 0\n"
                      "fcvt.w.d a0, f3, rne; expect a0, 4; frflags a0; expect a0, 1\n"
                      "fsrmi 1; fcvt.w.d a0, f3; expect a0, 3; frcsr a0; expect a0, 1 << 5 | 1\n"
                      "fnmsub.d f4, f1, f2, f3; fsd f4, (a1); lw a0, 4(a1); expect a0, -0x3fdb0000\n"
                      "fcvt.s.d f5, f3; fmv.x.w a0, f5; expect a0, 0x40600000\n"
                      "fsw f5, (a1); flw f6, (a1); fsd f6, (a1); lw a0, 4(a1); expect a0, -1\n"
                      "fclass.s a0, f3; expect a0, 1 << 9; flt.d a0, f4, f3; expect a0, 1\n"
                      "fsrmi 5; catch; fadd.d f0, f1, f2; caught 2\n",
                      NULL);
}

Test(meanings, code_that_the_guest_writes_runs_after_fence_i)
{
    /* Each version runs long enough to be decoded ahead, in place and as a copy elsewhere. */
    const char *source = ".option norvc\n"
                         "la s0, work; call patch; li s0, RAM + 0x3ff8\n"
                         ".irp at, 0, 4, 8, 12; lw t0, work + \\at; sw t0, \\at(s0); .endr; call patch; j 3f\n"
                         "patch: mv s1, ra\n"
                         ".irp step, 1, 5, 2\n"
                         "  li t0, 0x00050513 | \\step << 20; sw t0, (s0); fence.i\n"
                         "  li a0, 0; li a1, 9000; jalr s0; expect a0, 9000 * \\step\n"
                         ".endr; jr s1\n"
                         "work: addi a0, a0, 1; addi a1, a1, -1; bnez a1, work; ret\n"
                         "3:\n";
    assert_passes(32, source, WORDS("cpu.write_policy=through"));
    assert_passes(64, source, WORDS("cpu.write_policy=back"));
}

Test(meanings, a_store_to_tohost_ends_the_run_even_in_a_dirty_line)
{
    const char *elf = assemble(32, "la a1, tohost; sw zero, 4(a1); sw zero, (a1); li a0, 21 << 1 | 1; sw a0, (a1)\n"
                                   "1: j 1b; .data; .balign 32; .globl tohost; tohost: .dword 0; .text\n");
    cr_assert_eq(weft_exit_code(run_guest(elf, WORDS("cpu.write_policy=back")).simulation), 21);
}

Test(meanings, a_host_call_sees_the_cache)
{
    const run_result run = assert_passes(32,
                                         "li a1, RAM; li t0, 0x0a6968; sw t0, (a1); li a0, 4\n"
                                         ".option norvc; slli x0, x0, 31; ebreak; srai x0, x0, 7; .option rvc\n"
                                         "catch; ebreak; caught 3\n",
                                         WORDS("cpu.write_policy=back"));
    cr_assert_str_eq(run.console, "hi\n");
}

/* Debian's assembler does not know Zicond. */
#define BITS                                                                                                           \
    OPERATE ".option arch, +zba, +zbb, +zbs\n"                                                                         \
            ".macro un op, a, result; li a0, \\a; \\op a2, a0; expect a2, \\result; .endm\n"                           \
            ".macro im op, a, b, result; li a0, \\a; \\op a2, a0, \\b; expect a2, \\result; .endm\n"                   \
            ".macro eqz d, a, b; .insn r 0x33, 5, 7, \\d, \\a, \\b; .endm\n"                                           \
            ".macro nez d, a, b; .insn r 0x33, 7, 7, \\d, \\a, \\b; .endm\n"

Test(meanings, bit_manipulation_on_both_widths)
{
    for (uint32_t xlen = 32; xlen <= 64; xlen += 32)
        assert_passes(
            xlen,
            text_of(BITS ".equ XLEN, %u; .equ MIN, 1 << (XLEN - 1); .equ MAX, MIN - 1; .equ TOP, XLEN - 1\n"
                         "is sh1add, MAX, 3, 1; is sh2add, 1<<(XLEN-3), 1, MIN+1; is sh3add, -1, 9, 1\n"
                         "is andn, 12, 10, 4; is orn, 12, 10, -3; is xnor, 12, 10, -7\n"
                         "un clz, 0, XLEN; un clz, 1, TOP; un clz, MIN, 0; un ctz, 0, XLEN; un ctz, MIN, TOP\n"
                         "un cpop, -1, XLEN; un cpop, 0xf0f0, 8; un zext.h, -1, 0xffff\n"
                         "un sext.b, 0x180, -128; un sext.h, 0x18000, -32768\n"
                         "is max, -1, 1, 1; is maxu, -1, 1, -1; is min, -1, 1, -1; is minu, -1, 1, 1\n"
                         "is rol, MIN+1, 1, 3; is rol, 5, XLEN, 5; is ror, 3, XLEN+1, MIN+1; im rori, 1, TOP, 2\n"
                         "un orc.b, 0x8001, 0xffff; un orc.b, 1<<(XLEN-8), 0xff<<(XLEN-8)\n"
                         "un rev8, 0x0180, 0x8001<<(XLEN-16)\n"
                         "is bclr, -1, -1, MAX; is bset, 1, TOP, MIN+1; is binv, 3, XLEN, 2; is bext, 2, XLEN+1, 1\n"
                         "im bclri, -1, TOP, MAX; im bseti, 0, TOP, MIN; im binvi, MIN, TOP, 0; im bexti, MIN, TOP, 1\n"
                         "is eqz, 7, 0, 0; is eqz, 7, MIN, 7; is nez, 7, 0, 7; is nez, 7, MIN, 0\n"
                         "csrr a0, misa; andi a0, a0, 2; expect a0, 2\n"
                         "catch; .word 0x60351613; caught 2; catch; .word 0x28655613; caught 2\n"
                         "catch; .word 0x0815463b; caught 2; catch; .word 0x08154633; caught 2\n",
                    xlen),
            NULL);
    assert_passes(64,
                  BITS
                  "is add.uw, -1, 1, 1<<32; is sh1add.uw, -1, 2, 1<<33; is sh2add.uw, -1, 4, 1<<34\n"
                  "is sh3add.uw, -1, 8, 1<<35; im slli.uw, -1, 32, -1<<32; im slli.uw, -1, 4, 0xffffffff0\n"
                  "un clzw, 1<<32, 32; un ctzw, 1<<40, 32; un cpopw, -1, 32\n"
                  "is rolw, 0x140000000, 33, -0x80000000; is rorw, 0x100000002, 1, 1; im roriw, 1, 1, -0x80000000\n",
                  NULL);
}

Test(meanings, extensions_that_the_core_lacks_are_named)
{
    char text[64];
    cr_expect_not(
        riscv_missing_extensions("rv64i2p1_m2p0_a2p1_f2p2_d2p2_c2p0_zicsr2p0_zmmul1p0_zba1p0", text, sizeof text));
    cr_expect(riscv_missing_extensions("rv32imqc_v1p0_zbc1p0_zve32x1p0_zvl128b1p0_xtheadba1", text, sizeof text));
    cr_expect_str_eq(text, "Q, V, Zbc, Xtheadba");
    const char *elf = assemble(64, ".option arch, +zbc; clmul a0, a0, a0");
    const command_result run = WEFT("run", "virt", "--elf", elf);
    cr_expect_eq(run.status, 3);
    assert_contains(run.err, "Zbc");
}
