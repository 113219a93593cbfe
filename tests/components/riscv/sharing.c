/* Several harts: coherence, fences and inputs that come while a core runs ahead. */
#include "guests.h"

#define OTHERS_SLEEP "beqz s0, 9f; 8: wfi; j 8b; 9:\n"

Test(sharing, a_spin_on_a_cached_flag_sees_it_change_in_its_true_cycle)
{
    const char *source = "csrr s0, mhartid; li a1, RAM; bnez s0, 2f\n"
                         "lw a0, 512(a1); 1: lw a0, (a1); beqz a0, 1b; fence; lw a0, 512(a1); expect a0, 42; j 3f\n"
                         "2: li a0, 400; 1: addi a0, a0, -1; bnez a0, 1b\n"
                         "li a0, 42; sw a0, 512(a1); fence; sw a0, (a1); 3:\n" OTHERS_SLEEP;
    const run_result plain = assert_passes(32, source, WORDS("cores=2", "coherent=on", "cpu.predecode=off"));
    const run_result ahead = assert_passes(32, source, WORDS("cores=2", "coherent=on"));
    cr_assert_eq(statistic(&ahead, 0, "invalidations"), 2);
    cr_assert_eq(statistic(&ahead, 0, "late_invalidations"), 0);
    cr_assert_eq(statistic(&ahead, 0, "loads"), statistic(&plain, 0, "loads"));
    cr_assert_eq(weft_result_digest(ahead.simulation), weft_result_digest(plain.simulation));
}

Test(sharing, an_unannounced_interrupt_is_as_exact_for_a_busy_hart_as_for_a_sleeping_one)
{
    const char *source = "csrr s0, mhartid; li a1, CLINT; beqz s0, 2f\n"
                         "la t0, 3f; csrw mtvec, t0; csrwi mie, 8; csrsi mstatus, 8; addi a0, s0, -1\n"
                         "1: beqz a0, 1b; wfi\n"
                         "2: li a0, 400; 1: addi a0, a0, -1; bnez a0, 1b; li a0, 1; sw a0, 4(a1); sw a0, 8(a1)\n"
                         "li a0, 400; 1: addi a0, a0, -1; bnez a0, 1b\n"
                         ".balign 4; 3: csrwi mie, 0\n" OTHERS_SLEEP;
    const run_result run = assert_passes(32, source, WORDS("cores=3"));
    cr_assert_eq(statistic(&run, 1, "interrupts"), 1);
    cr_assert_eq(statistic(&run, 2, "interrupts"), 1);
    cr_assert_eq(statistic(&run, 1, "late_interrupts"), 0);
    const run_result plain = assert_passes(32, source, WORDS("cores=3", "cpu.predecode=off"));
    for (uint32_t hart = 1; hart < 3; hart++)
        cr_assert_eq(statistic(&run, hart, "instructions"), statistic(&plain, hart, "instructions"));
}

/* Hart 1 is taken back by hart 0's stores. Where its stretch ended at a full log, the first instruction is then run
 * again as a single step. */
Test(sharing, work_on_the_float_flags_can_be_run_again)
{
    const char *elf =
        assemble(64, "csrr s0, mhartid; li a1, RAM; li t0, 3 << 13; csrs mstatus, t0; li s1, 300; beqz s0, 2f\n"
                     "1: lw a0, (a1); sw a0, 256(a1); frflags a2; frflags a2; frflags a2\n"
                     "lw a0, (a1); sw a0, 256(a1); frflags a2; frflags a2; bne a0, s1, 1b; j 3f\n"
                     "2: addi a2, a2, 1; slli a0, a2, 3; 1: addi a0, a0, -1; bnez a0, 1b; sw a2, (a1); bne a2, s1, 2b\n"
                     "3:\n" OTHERS_SLEEP);
#define RUN(setting)                                                                                                   \
    WEFT("run", "virt", "--elf", elf, "--workers", "1", "--set", "cores=2", "--set", "coherence=mesi", "--set",        \
         "cpu.load_late=2", "--set", "lookahead=10000", "--set", setting)
    const command_result ahead = RUN("cpu.predecode=on"), plain = RUN("cpu.predecode=off");
    cr_assert_eq(ahead.status, 0, "%s", ahead.err);
    cr_assert(json_equal(json_at(ahead.json, "result"), json_at(plain.json, "result")));
}

/* Four harts each add 50 to a plain counter under a lock, and to another by load-reserved and store-conditional. */
static const char counting[] = "csrr s0, mhartid; li a1, RAM; addi a2, a1, 256; addi a3, a1, 512; li s1, 50; li a4, 1\n"
                               "1: amoswap.w.aq a0, a4, (a1); bnez a0, 1b; fence\n"
                               "lw a0, 768(a1); addi a0, a0, 1; sw a0, 768(a1); fence; amoswap.w.rl zero, zero, (a1)\n"
                               "2: lr.w a0, (a2); addi a0, a0, 1; sc.w a0, a0, (a2); bnez a0, 2b\n"
                               "addi s1, s1, -1; bnez s1, 1b; amoadd.w zero, a4, (a3)\n" OTHERS_SLEEP
                               "1: fence; lw a0, (a3); addi a0, a0, -4; bnez a0, 1b; fence\n"
                               "lw a0, (a2); expect a0, 200; lw a0, 768(a1); expect a0, 200\n";

Test(sharing, locks_work_with_a_directory_or_with_flushing_fences)
{
    assert_passes(32, counting, WORDS("cores=4", "coherent=on"));
    assert_passes(32, counting, WORDS("cores=4", "cpu.write_policy=back", "cpu.flush_on_fence=on"));
}

Test(sharing, one_result_on_any_number_of_workers)
{
    const char *elf = assemble(64, counting);
    const run_result run = assert_one_result_of(board, NULL, with_guest(elf, WORDS("cores=4", "coherent=on")), 5000000);
    cr_assert_gt(statistic(&run, 3, "atomics"), 0);
}

/* Hart 1 spins until hart 0 sets the flag, or its counter runs out. The flag is then 1 if it came in time. */
Test(sharing, added_up_spins_end_in_the_cycle_and_with_the_counts_of_the_plain_ones)
{
    const char *const loops[] = {
        "1: lw a0, (a1); beqz a0, 1b",
        "li a2, 0; li a3, 9000; 1: lw a0, (a1); bnez a0, 3f; addi a2, a2, 1; bne a2, a3, 1b",
        "li a2, 100000; 1: lw a0, (a1); bnez a0, 3f; addi a2, a2, -3; bgtz a2, 1b",
        "li a2, -5000; li a3, 7; 1: lw a0, (a1); bnez a0, 3f; addi a2, a2, 1; bgeu a2, a3, 1b",
        "li a2, 0x7fffe000; 1: lw a0, (a1); bnez a0, 3f; addi a2, a2, 1; bgez a2, 1b",
        "li a2, 0; li a3, 20000; 1: lw a0, (a1); bnez a0, 3f; addi a2, a2, 2; addi a3, a3, -1; blt a2, a3, 1b",
        "li a2, 0; 1: lw a0, (a1); bnez a0, 3f; addi a2, a2, 1; srli a3, a2, 12; beqz a3, 1b",
    };
    for (size_t i = 0; i < 2 * sizeof loops / sizeof *loops; i++)
        assert_passes(i % 2 ? 64 : 32,
                      text_of("csrr s0, mhartid; li a1, RAM; beqz s0, 2f\n%s\n3: sw a2, 256(a1); j 4f\n"
                              "2: li a0, 30001; 1: addi a0, a0, -1; bnez a0, 1b; li a0, 1; sw a0, (a1)\n"
                              "li a0, 300; 1: addi a0, a0, -1; bnez a0, 1b; 4:\n" OTHERS_SLEEP,
                              loops[i / 2]),
                      WORDS("cores=2", "coherent=on", "cpu.sample_period=97",
                            i % 3 ? "cpu.branch_penalty=2" : "cpu.load_late=2"));
    /* This one is still spinning when the run ends. */
    assert_passes(64, "csrr s0, mhartid; 1: bnez s0, 1b; li a0, 30001; 1: addi a0, a0, -1; bnez a0, 1b\n",
                  WORDS("cores=2", "cpu.sample_period=7"));
}

/* libgomp's wait, for more rounds than a host could run. On five stages a round has four instructions, a cycle for the
 * load's result and one for the taken branch. */
Test(sharing, a_spin_is_added_up_behind_a_pipeline)
{
    const char *elf = assemble(64, "li a1, RAM; li a2, 0; li a3, 1 << 38\n"
                                   "1: addi a2, a2, 1; beq a2, a3, 2f; lw a0, (a1); beqz a0, 1b; 2:\n");
    const command_result run = WEFT("run", "virt", "--elf", elf, "--workers", "1", "--set", "pipeline=five-stage",
                                    "--set", "cpu.sample_period=0");
    cr_assert_eq(run.status, 0, "%s", run.err);
    cr_assert_eq(integer_at(run.json, "result/components/cpu[0]/cycles") >> 20, 6 << 18);
}
