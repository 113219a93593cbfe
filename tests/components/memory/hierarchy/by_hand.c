/* The hierarchy's timing and counts, worked by hand from the rules in docs/coherence.md. */
#include "board.h"
#include "tests/components/riscv/guests.h"

static run_result passes(const char *source, const char *const *settings)
{
    const char *elf = assemble(64, text_of("li a1, RAM\n%s", source));
    run_result runs[2];
    for (int plain = 0; plain < 2; plain++) {
        const char *const *all = joined(with_guest(elf, settings), plain ? "cpu.predecode=off" : "cpu.predecode=on");
        runs[plain] = run_simulation(load_yaml(HIERARCHY_BOARD, NULL, all),
                                     &(weft_run_options){.workers = 1, .until = GUEST_TIME_LIMIT});
        cr_assert_eq(runs[plain].outcome, WEFT_FINISHED, "%s", weft_error(runs[plain].simulation));
        cr_assert_lt(weft_end_time(runs[plain].simulation), GUEST_TIME_LIMIT);
        cr_assert_eq(weft_exit_code(runs[plain].simulation), 0, "check %d failed",
                     weft_exit_code(runs[plain].simulation));
    }
    assert_same_result(&runs[0], &runs[1], "without decoding ahead");
    return runs[0];
}

Test(by_hand, a_load_takes_the_sum_of_the_levels_that_it_passes)
{
    /* Memory: 12 to the slice, 16 there, 30, 16 again, and one each into the L2 and the core. The L2: 1 + 10. */
    const run_result run = passes("start; ld a0, (a1); took 76\n"
                                  "start; ld a0, 8(a1); took 1\n"
                                  "ld a0, 128(a1); ld a0, 256(a1)\n"
                                  "start; ld a0, (a1); took 11\n",
                                  NULL);
    cr_assert_eq(statistic(&run, 0, "misses_by_cause/cold"), 3);
    cr_assert_eq(statistic(&run, 0, "misses_by_cause/capacity"), 1);
    cr_assert_eq(statistic(&run, 0, "misses_by_supplier/memory"), 3);
    cr_assert_eq(statistic(&run, 0, "miss_cycles_by_supplier/memory"), 3 * 75);
    cr_assert_eq(statistic(&run, 0, "miss_cycles_by_supplier/cache"), 10);
    /* The last level: 12 + 16 + 2. An L2 of two sets loses the line to the other two. */
    passes("ld a0, (a1); ld a0, 128(a1); ld a0, 256(a1); start; ld a0, (a1); took 30\n",
           WORDS("l2.size=256", "l2.ways=2"));
}

Test(by_hand, stores_that_miss_overlap_until_a_fence)
{
    /* The memory takes the second line 20 cycles after the first. */
    const char *two = "start; sd a1, (a1); sd a1, 64(a1); fence; took %d\n";
    passes(text_of(two, 76 + 20 + 1), NULL);
    passes(text_of(two, 76 + 76 + 1), WORDS("cpu.write_buffer=1"));
    passes(text_of(two, 76 + 76 + 1), WORDS("cpu.misses=1"));
    /* Its own bytes are forwarded; the rest of the line has to come. */
    passes("start; sd a1, (a1); sw a1, 8(a1); ld a0, (a1); took 3; expect a0, RAM\n"
           "start; sw a1, 64(a1); ld a0, 64(a1); took 76; expect a0, RAM\n",
           NULL);
}

Test(by_hand, atomics_are_performed_in_the_cache)
{
    passes(
        "li a2, 5; start; amoadd.d a0, a2, (a1); took 76; start; amoadd.d a0, a2, (a1); took 1; expect a0, 5\n"
        "start; lr.d a0, (a1); sc.d a0, a2, (a1); took 2; expect a0, 0\n"
        "lr.d a0, (a1); ld a0, 128(a1); ld a0, 256(a1); sc.d a0, a1, (a1); expect a0, 1; ld a0, (a1); expect a0, 5\n",
        NULL);
}

Test(by_hand, a_neighbours_line_takes_two_look_ups_and_its_loss_is_a_coherence_miss)
{
    const run_result run =
        passes("csrr s0, mhartid; beqz s0, 2f; sd a1, (a1); li a0, 3000; 1: addi a0, a0, -1; bnez a0, 1b\n"
               "ld a0, (a1); 1: wfi; j 1b\n"
               "2: li a0, 500; 1: addi a0, a0, -1; bnez a0, 1b\n"
               "start; ld a0, (a1); took 1 + 10 + 1 + 10; expect a0, RAM; sd zero, (a1)\n"
               "li a0, 4000; 1: addi a0, a0, -1; bnez a0, 1b\n",
               WORDS("cores=2"));
    cr_assert_eq(statistic(&run, 0, "misses_by_supplier/neighbour"), 2);
    cr_assert_eq(statistic(&run, 0, "misses_by_cause/coherence"), 1);
    cr_assert_eq(statistic(&run, 1, "misses_by_cause/coherence"), 1);
    cr_assert_eq(integer_at(run.json, "result/components/l2/transfers"), 3);
}

Test(by_hand, replacement_policies_choose_their_own_victims)
{
    /* In one set of two ways: A B A C A D A. FIFO loses A to C. With A B A C D A, SRRIP alone keeps A, which it has
     * seen twice. */
    const char *a = "ld a0, (a1)\n", *b = "ld a0, 128(a1)\n", *c = "ld a0, 256(a1)\n", *d = "ld a0, 384(a1)\n";
    const char *often = text_of("%s%s%s%s%s%s%s", a, b, a, c, a, d, a),
               *scan = text_of("%s%s%s%s%s%s", a, b, a, c, d, a);
    const struct {
        const char *policy, *source;
        uint64_t misses;
    } cases[] = {{"lru", often, 4}, {"fifo", often, 5}, {"lru", scan, 5}, {"srrip", scan, 4}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const run_result run = passes(cases[i].source, WORDS(text_of("policy=%s", cases[i].policy)));
        cr_expect_eq(statistic(&run, 0, "dcache_misses"), cases[i].misses, "case %zu", i);
    }
    /* Three lines in turn always miss under LRU. A random choice keeps the next one half of the time, for 2 misses
     * in 3. */
    const run_result run =
        passes(text_of("li a2, 300; 1: %s%s%s addi a2, a2, -1; bnez a2, 1b\n", a, b, c), WORDS("policy=random"));
    cr_expect_float_eq((double)statistic(&run, 0, "dcache_misses"), 600, 50);
}

Test(by_hand, prefetchers_hide_the_misses_that_they_can_foresee)
{
    const char *walk = "li a2, 20; 1: ld a0, (a1); addi a1, a1, %d; addi a2, a2, -1; bnez a2, 1b\n";
    const struct {
        const char *prefetcher;
        int stride;
        uint64_t misses;
    } cases[] = {{"none", 64, 20}, {"next_line", 64, 1}, {"next_line", 192, 20}, {"stride", 192, 3}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const run_result run =
            passes(text_of(walk, cases[i].stride), WORDS(text_of("prefetcher=%s", cases[i].prefetcher)));
        cr_expect_eq(statistic(&run, 0, "dcache_misses"), cases[i].misses, "case %zu", i);
        cr_expect_eq(statistic(&run, 0, "useful_prefetches"), 20 - cases[i].misses, "case %zu", i);
    }
}

Test(by_hand, written_code_runs_after_fence_i)
{
    passes("li a0, 0x00008067; sw a0, 4(a1); li a0, 0x00700513; sw a0, (a1); fence.i; jalr a1; expect a0, 7\n"
           "li a0, 0x00900513; sw a0, (a1); fence.i; jalr a1; expect a0, 9\n",
           NULL);
}
