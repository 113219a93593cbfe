/* Supervisor mode, paging and the TLBs, on both models. */
#include "guests.h"

/* The root table is at RAM, and the tables below it follow. `paged` maps the program at its own address as one large
 * page, and leads to LEAVES for the 4 KiB pages from PAGE on. The large page also has the tables. */
#define MACROS                                                                                                         \
    ".equ PAGE, 0x40000000; .equ LEAVES, RAM + 0x2000; .equ FRAME, RAM + 0x10000\n"                                    \
    ".equ V, 1; .equ R, 2; .equ W, 4; .equ X, 8; .equ U, 16; .equ G, 32; .equ A, 64; .equ D, 128\n"                    \
    ".macro entry table, index, address, bits\n"                                                                       \
    "  li t0, (\\address) >> 2 | (\\bits); li t1, \\table + (\\index) * XLEN / 8; sw t0, (t1)\n"                       \
    ".endm\n"                                                                                                          \
    ".macro paged\n"                                                                                                   \
    "  li t0, -1; csrw pmpaddr0, t0; csrwi pmpcfg0, 0x1f\n"                                                            \
    "  .if XLEN == 32\n"                                                                                               \
    "    entry RAM, 512, 0x80000000, V|R|W|X|A|D|G; entry RAM, 256, LEAVES, V; li t0, 1 << 31 | RAM >> 12\n"           \
    "  .else\n"                                                                                                        \
    "    entry RAM, 2, 0x80000000, V|R|W|X|A|D|G; entry RAM, 1, (RAM + 0x1000), V\n"                                   \
    "    entry (RAM + 0x1000), 0, LEAVES, V; li t0, 8 << 60 | RAM >> 12\n"                                             \
    "  .endif; csrw satp, t0\n"                                                                                        \
    ".endm\n"                                                                                                          \
    ".macro enter mode\n"                                                                                              \
    "  li t0, 3 << 11; csrc mstatus, t0; li t0, \\mode << 11; csrs mstatus, t0; la t0, 98f; csrw mepc, t0; mret; "     \
    "98:\n"                                                                                                            \
    ".endm\n"                                                                                                          \
    ".macro supervise text:vararg\n"                                                                                   \
    "  catch; enter 1; \\text; ecall\n"                                                                                \
    ".endm\n"

static run_result passes_on_both_models(uint32_t xlen, const char *source, const char *const *settings)
{
    const char *text = text_of(".equ XLEN, %u\n" MACROS "%s", xlen, source);
    const char *const *all = joined(settings, "cpu.supervisor=on");
    const run_result fast = assert_passes(xlen, text, all);
    const run_result clocked =
        run_guest(assemble(xlen, text), joined(joined(settings, "cpu.supervisor=on"), "model=cycle"));
    cr_assert_eq(weft_exit_code(clocked.simulation), 0, "cycle: check %d failed", weft_exit_code(clocked.simulation));
    cr_assert_eq(weft_end_time(clocked.simulation), weft_end_time(fast.simulation));
    cr_assert_eq(statistic(&clocked, 0, "tlb_stalls"), statistic(&fast, 0, "tlb_stalls"));
    return fast;
}

Test(paging, a_core_has_no_supervisor_unless_it_asks)
{
    assert_passes(
        64,
        "catch; csrr a0, satp; caught 2; catch; csrr a0, sstatus; caught 2; catch; csrr a0, medeleg; caught 2\n"
        "catch; sfence.vma; caught 2; li t0, -1; csrw mie, t0; csrr a0, mie; expect a0, 0x888\n",
        NULL);
}

Test(paging, rights_hold_for_lines_that_are_cached_too)
{
    for (uint32_t xlen = 32; xlen <= 64; xlen += 32)
        passes_on_both_models(
            xlen,
            "paged; entry LEAVES, 0, FRAME, V|R|A; entry LEAVES, 1, FRAME, V|R|W|X|U|A|D; entry LEAVES, 2, FRAME, "
            "V|X|A\n"
            "li a1, PAGE; li a2, PAGE + 4096; li a3, PAGE + 8192; li t1, FRAME; li t0, 77; sw t0, (t1)\n"
            "supervise lw a0, (a1); caught 9; expect a0, 77\n"
            "supervise sw a0, 4(a1); caught 15; csrr a0, mtval; expect a0, PAGE + 4\n"
            "supervise jr a1; caught 12; supervise lw a0, (a2); caught 13\n"
            "li a4, 1 << 18; csrs sstatus, a4; supervise sw a0, (a2); caught 9; supervise jr a2; caught 12\n"
            "catch; enter 1; lw a0, (a2); csrc sstatus, a4; lw a0, (a2); ecall; caught 13\n"
            "supervise lw a0, (a3); caught 13; li a4, 1 << 19; csrs sstatus, a4; supervise lw a0, (a3); caught 9\n"
            "supervise lw a0, 4094 - 4096(a1); caught 13; csrr a0, mtval; expect a0, PAGE - 2\n"
            "li a3, PAGE + 3 * 4096; supervise lw a0, -2(a3); caught 13; csrr a0, mtval; expect a0, PAGE + 3 * 4096\n"
            /* The walker's own reads can be refused. */
            "entry RAM, (XLEN == 32) & 255, 0x50000000, V; li a1, (XLEN == 32) & 0x3fc00000\n"
            "supervise sw a0, (a1); caught 7\n",
            WORDS("cpu.write_policy=back"));
}

Test(paging, the_walker_marks_pages_and_a_fence_forgets_them)
{
    for (uint32_t xlen = 32; xlen <= 64; xlen += 32)
        passes_on_both_models(
            xlen,
            "paged; entry LEAVES, 0, FRAME, V|R|W; entry LEAVES, 1, (FRAME + 0x5000), V|R|W\n"
            "li a1, PAGE; li a2, LEAVES; li a3, PAGE + 4096; li a4, 0x44332211\n"
            "supervise lw a0, (a1); caught 9; lbu a0, (a2); expect a0, V|R|W|A\n"
            "supervise sw a4, -2(a3); caught 9; lbu a0, (a2); expect a0, V|R|W|A|D\n"
            "li t1, FRAME + 4094; lhu a0, (t1); expect a0, 0x2211; li t1, FRAME + 0x5000; lhu a0, (t1); expect a0, "
            "0x4433\n"
            "entry LEAVES, 0, (FRAME + 0x5000), V|R|A; supervise lhu a0, (a1); caught 9; expect a0, 0\n"
            "li a5, 1; sfence.vma a1, a5; sfence.vma a3; supervise lhu a0, (a1); caught 9; expect a0, 0\n"
            "catch; enter 1; lhu a0, (a1); sfence.vma a1; lhu a0, (a1); ecall; caught 9; expect a0, 0x4433\n",
            NULL);
}

Test(paging, sv48_adds_a_level_unless_it_is_left_out)
{
    static const char turn_on[] =
        "paged; entry (RAM + 0x3000), 0, RAM, V; entry (RAM + 0x3000), 256, RAM, V\n"
        "li t0, 9 << 60 | (RAM + 0x3000) >> 12; csrw satp, t0; csrr a0, satp; srli a0, a0, 60\n"
        "li a1, 0xffff800080000000\n";
    passes_on_both_models(64,
                          text_of("%s expect a0, 9; supervise lw a0, (a1); caught 9\n"
                                  "li a1, 0x800080000000; supervise lw a0, (a1); caught 13\n",
                                  turn_on),
                          NULL);
    passes_on_both_models(64, text_of("%s expect a0, 8; supervise lw a0, (a1); caught 13\n", turn_on),
                          WORDS("cpu.paging=sv39"));
}

/* With no data cache, each of the walker's reads of Sv32 takes 31 cycles, as the load does. */
Test(paging, a_miss_takes_the_second_level_and_then_the_walk)
{
    const run_result run = passes_on_both_models(
        32,
        "paged; .irp n, 0, 1, 2; entry LEAVES, \\n, FRAME, V|R|A; .endr; csrwi mcounteren, 1\n"
        "li a1, PAGE; li a2, PAGE + 4096; li a3, PAGE + 8192; catch; enter 1; .balign 256\n"
        ".macro timed result, base; rdcycle t0; lw t1, (\\base); rdcycle \\result; sub \\result, \\result, t0; .endm\n"
        "timed s2, a1; timed s3, a1; timed s4, a2; timed s5, a3; timed s6, a2; timed s7, a1; ecall; caught 9\n"
        "expect s2, 1 + 5 + 62 + 31; expect s3, 1 + 31; expect s5, 1 + 5 + 62 + 31; expect s6, 1 + 31\n"
        "expect s7, 1 + 5 + 31\n",
        WORDS("cpu.dcache_size=0", "cpu.dtlb_entries=2", "cpu.l2_tlb_latency=5"));
    cr_assert_eq(statistic(&run, 0, "dtlb_misses"), 4);
    cr_assert_eq(statistic(&run, 0, "itlb_misses"), 1);
    cr_assert_eq(statistic(&run, 0, "page_walks"), 4);
    cr_assert_eq(statistic(&run, 0, "walk_accesses"), 3 * 2 + 1);
    cr_assert_eq(statistic(&run, 0, "tlb_stalls"), 5 * 5 + 7 * 31);
}

Test(paging, stimecmp_interrupts_the_supervisor_on_time)
{
    passes_on_both_models(
        64,
        "paged; catch; enter 1; csrw 0x14d, zero; caught 2\n"
        "li t0, 1 << 63; csrw 0x30a, t0; csrwi mcounteren, 3; li t0, 1 << 5; csrw mideleg, t0; csrw mie, t0\n"
        "la t0, 1f; csrw stvec, t0; catch; enter 1; .balign 256; li t0, 50; csrw 0x14d, t0; csrsi sstatus, 2; 2: j 2b\n"
        ".balign 4; 1: rdcycle s2; csrr s3, scause; li t0, 80; csrw 0x14d, t0; csrr s4, sip; wfi; rdcycle s5; ecall\n"
        /* A jump takes two cycles, and so does the trap. */
        "caught 9; addi s2, s2, -2; srli s2, s2, 1; expect s2, 2500; expect s3, 1 << 63 | 5; expect s4, 0; expect s5, "
        "8000\n",
        NULL);
}

Test(paging, a_supervisor_that_cannot_take_its_trap_is_reported)
{
    const char *elf =
        assemble(64, ".equ XLEN, 64\n" MACROS "paged; li t0, -1; csrw medeleg, t0; enter 1; lw a0, 16(zero)");
    const run_result run = run_guest(elf, WORDS("cpu.supervisor=on"));
    cr_assert_eq(run.outcome, WEFT_FAULTED);
    assert_contains(weft_error(run.simulation), "load page fault on address 0x10 (scause 0xd)");
}
