/* Traps, privilege, CSRs, and how a guest's mistakes are reported. */
#include "guests.h"

#define TO_USER "li t0, 3 << 11; csrc mstatus, t0; la t0, 1f; csrw mepc, t0; mret; 1: "

Test(traps, faults_give_their_cause_pc_and_value)
{
    for (uint32_t xlen = 32; xlen <= 64; xlen += 32)
        assert_passes(xlen,
                      "li a1, 0x40000000; li a0, 5\n"
                      "catch; 1: lw a0, 4(a1); caught 5; expect a0, 5; csrr a0, mtval; expect a0, 0x40000004\n"
                      "csrr a0, mepc; la t0, 1b; sub a0, a0, t0; expect a0, 0\n"
                      "catch; sw a0, (a1); caught 7\n"
                      "catch; jr a1; caught 1; csrr a0, mepc; expect a0, 0x40000000\n"
                      "li a1, ROM; lw a0, (a1); catch; sw a0, (a1); caught 7\n"
                      "li a1, ROM + 4094; catch; lw a0, (a1); caught 5; csrr a0, mtval; expect a0, ROM + 4096\n"
                      "li a1, RAM + 2; catch; amoadd.w a0, a0, (a1); caught 6; catch; lr.w a0, (a1); caught 4\n"
                      "catch; .2byte 0; caught 2\n"
                      "catch; csrr a0, 0x7c0; caught 2; csrr a0, mtval; expect a0, 0x7c002573\n"
                      "catch; csrw mhartid, a0; caught 2; catch; sret; caught 2; catch; ecall; caught 11\n",
                      NULL);
}

Test(traps, each_width_lacks_instructions_of_the_other)
{
    /* ld, addiw, slli by 32, amoadd.d, fmv.x.d and fcvt.l.d; then a read of cycleh. */
    assert_passes(32,
                  "li t0, 1 << 13; csrs mstatus, t0; li a0, RAM\n"
                  ".irp bits, 0x00053503, 0x0005051b, 0x02051513, 0x0005352f, 0xe2000553, 0xc2200553\n"
                  "  catch; .4byte \\bits; caught 2\n"
                  ".endr; csrr a0, misa; expect a0, 0x4010112f\n",
                  NULL);
    assert_passes(64, "catch; csrr a0, 0xc80; caught 2; csrr a0, misa; expect a0, 0x800000000010112f\n", NULL);
}

Test(traps, user_mode_is_kept_in_its_place)
{
    assert_passes(64,
                  "catch; " TO_USER "nop; caught 1\n"
                  "li t0, -1; csrw pmpaddr0, t0; csrwi pmpcfg0, 0x1f\n"
                  "catch; " TO_USER "ecall; caught 8; csrr a0, mstatus; srli a0, a0, 11; andi a0, a0, 3; expect a0, 0\n"
                  "catch; " TO_USER "csrr a0, mscratch; caught 2\n"
                  "catch; " TO_USER "mret; caught 2\n"
                  "catch; " TO_USER "rdcycle a0; caught 2\n"
                  "csrwi mcounteren, 1; catch; " TO_USER "rdcycle a0; ecall; caught 8\n"
                  "li t0, 1 << 21; csrs mstatus, t0; catch; " TO_USER "wfi; caught 2\n",
                  NULL);
}

Test(traps, memory_protection_holds_for_cached_lines_too)
{
    /* Entry 0: 32 bytes, read-only. Entry 1: from there up to RAM + 64, nothing. Entry 2: everything. */
    assert_passes(32,
                  "li a1, RAM; sw zero, (a1); sw zero, 32(a1)\n"
                  "li t0, RAM >> 2 | 3; csrw pmpaddr0, t0; li t0, (RAM + 64) >> 2; csrw pmpaddr1, t0\n"
                  "li t0, -1; csrw pmpaddr2, t0; li t0, 0x1f0819; csrw pmpcfg0, t0\n"
                  "catch; " TO_USER "lw a0, 28(a1); sw a0, 64(a1); ecall; caught 8\n"
                  "catch; " TO_USER "sw a0, (a1); ecall; caught 7\n"
                  "catch; " TO_USER "lw a0, 32(a1); ecall; caught 5\n"
                  "li t0, 1 << 17; csrs mstatus, t0; catch; sw a0, (a1); caught 7\n"
                  "catch; sw a0, (a1); caught 0\n"
                  "li t0, 0x80; csrs pmpcfg0, t0; csrw pmpcfg0, zero; catch; sw a0, (a1); caught 7\n",
                  WORDS("cpu.write_policy=back"));
}

Test(traps, an_access_that_lies_partly_in_an_unlocked_entry_fails_in_machine_mode)
{
    assert_passes(64,
                  "li a1, RAM; sd zero, (a1); li t0, RAM >> 2; csrw pmpaddr0, t0; csrwi pmpcfg0, 0x10\n"
                  "catch; lw a0, (a1); lw a0, 4(a1); ld a0, 8(a1); caught 0\n"
                  "catch; ld a0, (a1); caught 5; catch; sd a0, (a1); caught 7\n"
                  "la t0, 1f + 2; srli t0, t0, 2; csrw pmpaddr0, t0; catch\n"
                  ".balign 4; c.nop; .option norvc; 1: nop; .option rvc; caught 0\n",
                  WORDS("cpu.write_policy=back"));
}

Test(traps, the_fine_print_of_machine_mode)
{
    /* mepc is even; W without R is reserved; mret to user mode clears MPRV; a locked range freezes its lower bound. */
    assert_passes(
        64,
        "csrwi mepc, 7; csrr a0, mepc; expect a0, 6; csrwi pmpcfg0, 2; csrr a0, pmpcfg0; expect a0, 0\n"
        "li t0, -1; csrw pmpaddr0, t0; csrwi pmpcfg0, 0x1f; li t0, 1 << 17; csrs mstatus, t0\n"
        "catch; " TO_USER "ecall; caught 8; csrr a0, mstatus; srli a0, a0, 17; andi a0, a0, 1; expect a0, 0\n"
        "csrwi pmpaddr1, 4; li t0, 0x88 << 16; csrs pmpcfg0, t0; csrwi pmpaddr1, 8; csrr a0, pmpaddr1; expect a0, 4\n",
        NULL);
}

#define HOST_CALL ".option norvc; slli x0, x0, 31; ebreak; srai x0, x0, 7; .option rvc\n"

Test(traps, host_calls_keep_to_their_limits)
{
    /* "ab" needs three bytes with its zero. User mode cannot call the host. */
    assert_passes(32,
                  "li a1, RAM; addi t0, a1, 64; sw t0, (a1); li t0, 2; sw t0, 4(a1); li a0, 0x15\n" HOST_CALL
                  "expect a0, -1; li t0, 3; sw t0, 4(a1); li a0, 0x15\n" HOST_CALL
                  "expect a0, 0; li t0, -1; csrw pmpaddr0, t0; csrwi pmpcfg0, 0x1f; li a0, 0x13\n"
                  "catch; " TO_USER HOST_CALL "ecall; caught 3\n",
                  WORDS("program.args=ab"));
    /* An exit for any reason but the application's own is a failure. */
    cr_expect_eq(weft_exit_code(run_guest(assemble(32, "li a0, 0x18; li a1, 0x20023\n" HOST_CALL), NULL).simulation),
                 1);
}

Test(traps, time_follows_mtime)
{
    const char *elf = assemble(64, "li a1, CLINT + 0xbff8; li t0, 1 << 32; sd t0, (a1); fence\n"
                                   "rdtime a0; srli a0, a0, 32; expect a0, 1\n"
                                   "li t0, 2000; 1: addi t0, t0, -1; bnez t0, 1b\n"
                                   "ld a2, (a1); rdtime a0; sub a0, a0, a2; sltiu a0, a0, 4; expect a0, 1\n");
    cr_expect_eq(ONE_RESULT("virt", "--elf", elf).status, 0);
    cr_expect_eq(WEFT("run", "virt", "--elf", elf, "--set", "model=cycle").status, 0);
    cr_expect_eq(WEFT("run", "virt", "--elf", elf, "--set", "clint.timebase=1MHz").status, 0);
}

Test(traps, counters_can_be_set_and_stopped)
{
    assert_passes(32,
                  "csrwi minstret, 0; nop; nop; rdinstret a0; expect a0, 2\n"
                  "li t0, -1; csrw mcycle, t0; nop; rdcycleh a0; expect a0, 1\n"
                  "csrwi mcountinhibit, 5; rdcycle a1; rdinstret a2; nop\n"
                  "rdcycle a0; sub a0, a0, a1; expect a0, 0; rdinstret a0; sub a0, a0, a2; expect a0, 0\n"
                  "rdtime a1; li a0, 3333; 1: addi a0, a0, -1; bnez a0, 1b; nop; rdtime a0\n"
                  "sub a0, a0, a1; expect a0, 100\n",
                  NULL);
}

Test(traps, vectored_interrupts_come_by_priority)
{
    assert_passes(32,
                  "li a1, TIMER; li a2, CLINT; li t0, 1; sw t0, 8(a1); sw t0, (a2); li t0, 0x88; csrw mie, t0\n"
                  "csrr a0, mip; expect a0, 0x88; li a0, 0; la t0, table + 1; csrw mtvec, t0; csrsi mstatus, 8\n"
                  "expect a0, 0x37; j 1f\n"
                  ".option norvc; .balign 64; table: .skip 12; j software; .skip 12\n"
                  "slli a0, a0, 4; addi a0, a0, 7; sw zero, 8(a1); mret\n"
                  "software: slli a0, a0, 4; addi a0, a0, 3; sw zero, (a2); mret; 1:\n",
                  NULL);
}

static const char *ending_of(const char *source, weft_outcome outcome)
{
    const run_result run = run_guest(assemble(32, source), NULL);
    cr_assert_eq(run.outcome, outcome);
    return weft_error(run.simulation);
}

Test(traps, one_with_no_handler_is_reported_with_pc_cause_and_symbol)
{
    const char *error = ending_of(".option norvc; nop; culprit: nop; lw a0, 16(zero)", WEFT_FAULTED);
    assert_contains(error, "hart 0: load access fault on address 0x10 (mcause 0x5) at pc 0x80000008 (culprit+0x4)");
    assert_contains(error, "no trap handler");

    error = ending_of(".option norvc; csrwi mtvec, 16; culprit: ecall", WEFT_FAULTED);
    assert_contains(error, "ecall from machine mode (mcause 0xb) at pc 0x80000004 (culprit");
    assert_contains(error, "handler at 0x10 traps");

    error = ending_of("li a0, CLINT; li t0, 1; sw t0, (a0); csrwi mie, 8; csrsi mstatus, 8", WEFT_FAULTED);
    assert_contains(error, "software interrupt (mcause 0x80000003)");
}

Test(traps, a_hart_that_sleeps_for_ever_says_where)
{
    assert_contains(ending_of(".option norvc; nop; idle: nop; wfi", WEFT_DEADLOCKED),
                    "hart 0 sleeps in wfi at pc 0x80000008 (idle+0x4), with no interrupt enabled");
}

Test(traps, impossible_caches_are_refused_with_a_way_out)
{
    const char *elf = assemble(32, "");
    assert_contains(refusal_of(board, NULL, with_guest(elf, WORDS("cpu.dcache_size=3000"))), "try 4096");
    assert_contains(refusal_of(board, NULL, with_guest(elf, WORDS("cpu.icache_size=256", "cpu.icache_ways=1"))),
                    "try 512");
    assert_contains(refusal_of(board, NULL, with_guest(elf, WORDS("cpu.dcache_line=48"))), "power of two");
}
