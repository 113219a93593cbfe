/* Cycle counts worked by hand from the rules in docs/cpu.md. A request decided in one cycle leaves at its end, so
 * a blocking word costs 1 + 30 cycles and a line 1 + 37. */
#include "guests.h"

Test(timing, instructions_take_their_latencies)
{
    const run_result run = assert_passes(64,
                                         "li t0, 1 << 13; csrs mstatus, t0\n"
                                         "start; add a0, a1, a2; lui a0, 1; bne a0, a0, finish; took 3\n"
                                         "start; mul a0, a1, a2; mulhu a0, a1, a2; took 2 * 3\n"
                                         "start; div a0, a1, a2; remuw a0, a1, a2; took 2 * 11\n"
                                         "start; fadd.d f0, f1, f2; fmv.d f0, f1; fsqrt.s f0, f1; took 5 + 1 + 17\n"
                                         "start; j 1f; nop; 1: beq a0, a0, 1f; nop; 1: took 2 * (1 + 2)\n"
                                         "start; li a0, 100; 1: addi a0, a0, -1; bnez a0, 1b; took 201 + 99 * 2\n"
                                         "la t0, 1f; csrw mtvec, t0; start; ecall; .balign 4; 1: took 3\n",
                                         WORDS("cpu.multiply_latency=3", "cpu.divide_latency=11", "cpu.float_latency=5",
                                               "cpu.float_divide_latency=17", "cpu.branch_penalty=2"));
    cr_assert_eq(statistic(&run, 0, "execute_stalls"), 2 * 2 + 2 * 10 + 4 + 16);
    cr_assert_eq(statistic(&run, 0, "branch_stalls"), 2 * 2 + 99 * 2 + 3);
}

Test(timing, loads_hit_miss_and_cross_lines)
{
    const run_result run =
        assert_passes(32,
                      "li a1, RAM\n"
                      "start; lw a0, 0(a1); took 38\n"
                      "start; lw a0, 28(a1); lw a0, 1(a1); took 2\n"
                      "start; lw a0, 30(a1); took 1 + 38\n"
                      "start; lw a0, 30(a1); took 2\n"
                      "start; lh a0, 95(a1); took 38 + 38\n"
                      "li a1, 0x80200000; start; lw a0, (a1); lw a0, (a1); sw a0, (a1); took 3 * 31\n"
                      "li a1, TIMER; start; lw a0, (a1); took 31\n",
                      NULL);
    cr_assert_eq(statistic(&run, 0, "dcache_misses"), 4);
    cr_assert_eq(statistic(&run, 0, "loads"), 9);
    cr_assert_eq(statistic(&run, 0, "load_stalls"), 37 + 38 + 1 + 75);
}

Test(timing, the_least_recently_used_line_goes)
{
    /* Four ways of 128 bytes. After 0, 1, 2, 3, 0, 2 the order from the oldest is 1, 3, 0, 2. */
    assert_passes(32,
                  ".macro use lines:vararg; .irp n, \\lines; lw a0, 128 * \\n(a1); .endr; .endm\n"
                  "li a1, RAM\n"
                  "start; use 0, 1, 2, 3, 0, 2; took 4 * 38 + 2\n"
                  "start; use 4, 5; took 2 * 38\n"
                  "start; use 2, 0, 4, 5; took 4\n"
                  "start; use 1, 0, 2; took 38 + 1 + 38\n",
                  WORDS("cpu.dcache_size=512"));
}

Test(timing, the_write_buffer_hides_writes_until_it_is_full)
{
    /* Writes leave at 1 and 2, and the bank answers one every 20 cycles: at 31 and 51. The third store takes cycle
     * 31, and is answered at 71, which is the fence's cycle. */
    assert_passes(32,
                  "li a1, RAM\n"
                  "start; sw a0, (a1); sw a0, (a1); took 2; fence\n"
                  "start; sw a0, (a1); sw a0, (a1); sw a0, (a1); took 32; fence\n"
                  "start; sw a0, (a1); sw a0, (a1); sw a0, (a1); fence; took 72\n"
                  "start; fence; took 1\n"
                  "start; sw a0, (a1); amoadd.w a0, a0, (a1); took 31 + 31\n"
                  "start; lw a0, (a1); took 38\n"
                  "start; lr.w a0, (a1); sc.w a0, a0, (a1); sc.w a0, a0, (a1); lw a0, (a1); took 31 + 31 + 1 + 38\n",
                  WORDS("cpu.write_buffer=2"));
}

Test(timing, a_write_back_cache_posts_its_victim_before_the_fill)
{
    /* The victim's eight words leave at 1 to 8 and are in at 13; the bank is free at 33, and has the line ready at
     * 53. Its last word is in 5 + 7 cycles later. A fence.i posts a line in cycle 0, and has the answer at 38. */
    const run_result run = assert_passes(32,
                                         "li a1, RAM; li a2, 77\n"
                                         "start; sw a2, (a1); sw a2, 4(a1); took 38 + 1\n"
                                         "start; lw a0, 64(a1); took 65\n"
                                         "start; lw a0, 4(a1); took 38; expect a0, 77\n"
                                         "sw a2, (a1); start; fence; took 1\n"
                                         "start; fence.i; took 39 + 1 + 5 + 20 + 5 + 63\n",
                                         WORDS("cpu.write_policy=back", "cpu.dcache_size=64", "cpu.dcache_ways=1"));
    cr_assert_eq(statistic(&run, 0, "write_backs"), 2);
}

Test(timing, fetches_miss_by_the_line_or_by_the_word)
{
    assert_passes(32,
                  ".option norvc\n"
                  "start; .rept 6; nop; .endr; took 6\n"
                  "start; .rept 7; nop; .endr; took 7 + 38\n"
                  "start; .option rvc; .rept 13; c.nop; .endr; took 13 + 38\n",
                  WORDS("cpu.icache_line=32"));
    /* The second csrr comes after its own fetch; after the c.nop it lies in two words. */
    assert_passes(32,
                  "start; lui a0, 0x12345; took 31 + 1 + 31\n"
                  "start; c.nop; took 31 + 1 + 2 * 31\n",
                  WORDS("cpu.icache_size=0"));
}

Test(timing, announced_interrupts_are_exact_at_any_lookahead)
{
    /* Entering takes two cycles. The first is taken in a run of one-cycle instructions, the second in wfi. */
    const char *source = "la t0, 1f; csrw mtvec, t0; li t0, 1 << 7; csrs mie, t0; li a1, TIMER; li t0, 777\n"
                         "sw t0, 8(a1); lw a2, 16(a1); addi a2, a2, 2; csrsi mstatus, 8\n"
                         "2: .rept 60; nop; .endr; j 2b\n"
                         ".balign 4; 1: csrr a0, mcycle; sub a0, a0, a2; expect a0, 0\n"
                         "sw zero, 12(a1); csrr a0, mip; expect a0, 0\n"
                         "wfi; csrr a0, mcycle; sub a0, a0, a2; expect a0, 777 - 2\n";
    const char *const lookaheads[] = {"lookahead=1", "lookahead=100", "lookahead=10000"};
    for (size_t i = 0; i < 3; i++) {
        const run_result run = assert_passes(32, source, WORDS(lookaheads[i]));
        cr_assert_eq(statistic(&run, 0, "interrupts"), 1);
        cr_assert_eq(statistic(&run, 0, "late_interrupts"), 0);
    }
}

Test(timing, every_cycle_is_accounted_for)
{
    static const char *const parts[] = {"instructions",    "sleep_cycles",  "fetch_stalls",   "load_stalls",
                                        "store_stalls",    "atomic_stalls", "fence_stalls",   "host_stalls",
                                        "uncached_stalls", "branch_stalls", "execute_stalls", "dependency_stalls",
                                        "access_stalls"};
    const char *elf =
        assemble(32, "li a1, RAM; li a2, TIMER; li t0, 500; sw t0, 8(a2); li t0, 1 << 7; csrs mie, t0\n"
                     "1: .rept 12; sw a0, (a1); .endr; lw a0, (a1); amoor.w a0, a0, (a1); mul a0, a0, a0\n"
                     "sw a0, (a1); fence; wfi; sw zero, 12(a2); j 1b\n");
    for (weft_time until = 3000000; until < 3500000; until += 41000) {
        const run_result run = run_simulation(load_yaml(board, NULL, with_guest(elf, NULL)),
                                              &(weft_run_options){.workers = 1, .until = until});
        uint64_t sum = 0;
        for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
            sum += statistic(&run, 0, parts[i]);
        cr_assert_eq(sum, statistic(&run, 0, "cycles"));
        cr_assert_leq(sum - until / 1000, 1, "only a two-cycle instruction may run over");
    }
}

Test(timing, samples_fall_where_the_cycles_go)
{
    const run_result run = assert_passes(32,
                                         "li a0, 10000; light: addi a0, a0, -1; bnez a0, light\n"
                                         "rest: li a0, 30000; heavy: addi a0, a0, -1; bnez a0, heavy; done:\n",
                                         WORDS("cpu.sample_period=1000"));
    cr_assert_eq(statistic(&run, 0, "hot_functions/light"), 30);
    cr_assert_eq(statistic(&run, 0, "hot_functions/heavy"), 90);
    cr_assert_eq(statistic(&run, 0, "pc_samples"), 120);
}

static run_result run_on_island(const char *source, const char *steps)
{
    const char *yaml = text_of("%s  island: {type: island, members: [{name: cpu}], steps: %s}\n", board, steps);
    const char *elf = assemble(32, source);
    return assert_one_result_of(yaml, NULL, with_guest(elf, NULL), 20000000);
}

Test(timing, cycles_follow_an_island_that_slows_stops_and_resumes)
{
    /* 1,500 cycles at 1 GHz, 250 at 250 MHz, none for a while, and 5,000 at 500 MHz. */
    const run_result run = run_on_island("1: j 1b", "[{at: 1500ns, clock: 250MHz}, {at: 2500ns, voltage: 0V}, "
                                                    "{at: 10us, voltage: 1V, clock: 500MHz}]");
    cr_assert_leq(statistic(&run, 0, "cycles") - 6750, 1, "the last jump may run over");
}

Test(timing, a_core_switched_off_for_good_is_no_deadlock)
{
    const run_result run = run_on_island("li a1, RAM; 1: sw a0, (a1); j 1b", "[{at: 1us, voltage: 0V}]");
    cr_assert_eq(run.outcome, WEFT_FINISHED);
    cr_assert_eq(statistic(&run, 0, "cycles"), 1000);
}

Test(timing, direct_access_charges_the_measured_latency)
{
    const run_result run = assert_passes(32,
                                         "li a1, RAM; li a2, 200; 1: lw a0, (a1); addi a1, a1, 32; addi a2, a2, -1\n"
                                         "bnez a2, 1b; start; lw a0, (a1); lw a0, 32(a1); took 2 * 38\n"
                                         "li a0, 9; sw a0, 64(a1); lw a0, 64(a1); expect a0, 9\n",
                                         WORDS("cpu.dmi=on", "cpu.dmi_samples=10", "cpu.icache_line=32"));
    cr_assert_gt(statistic(&run, 0, "dmi_accesses"), 100);
}
