/* Fast-forward, warming and the change of model. */
#include "programs.h"

#include <string.h>
#include <sys/stat.h>

#define DIVIDES "li a1, 7; start; div a2, a1, a1; div a2, a1, a1\n"

Test(pace, an_instruction_takes_a_cycle_outside_regions_and_its_own_time_inside)
{
    for (uint32_t xlen = 32; xlen <= 64; xlen += 32) {
        const char *elf =
            assemble(xlen, MACROS "li s0, RAM; start; lw a1, 64(s0); sw a1, 1023(s0); amoadd.w a1, a1, (s0)\n"
                                  "fence; fence.i; mul a1, a1, a1; j 1f; 1: took 7\n"
                                  "li s1, 3; 2: " DIVIDES "took 2; begin work\n" DIVIDES "took 32\n"
                                  "end work; spin 100; addi s1, s1, -1; bnez s1, 2b\n");
        const char *const *common = WORDS(board_file(), "--elf", elf);
        cr_assert_eq(in_region(RUN(common, "--fast-forward"), "work", "entries"), 3);
        cr_assert_eq(run_both(common, WORDS("--quiet")).status, 1, "the guest must notice timing");
    }
}

Test(pace, regions_have_all_their_instructions_and_the_run_has_the_rest)
{
    const char *elf =
        assemble(64, MACROS "spin 1000; begin a; spin 10; end a; begin b; spin 20; end b; spin 2000\n"
                            "call f; call f; j 1f; .type f, @function; f: spin 30; ret; .size f, . - f; 1:");
    const char *const *common = WORDS(board_file(), "--elf", elf, "--region", "f");
    const command_result timed = RUN(common, "--quiet"), fast = RUN(common, "--fast-forward");
    cr_assert_eq(in_region(fast, "a", "instructions"), 21 + 3);
    cr_assert_eq(in_region(fast, "b", "instructions"), 41 + 3);
    cr_assert_eq(in_region(fast, "f", "instructions"), 2 * (61 + 1));
    assert_equal_at(timed, fast, "result/instructions");
    /* Each round of a spin loses a cycle to its branch. */
    cr_assert_lt(integer_at(fast.json, "result/time_ps"), integer_at(timed.json, "result/time_ps") - 2000 * 1000);
}

Test(pace, a_span_is_timed_from_its_first_picosecond_to_its_last)
{
    const char *elf = assemble(64, MACROS "spin 100000");
    const command_result run =
        RUN(WORDS(board_file(), "--elf", elf), "--fast-forward", "--span", "a=50us:53us", "--span", "b=120us:126us");
    cr_assert_eq(in_region(run, "a", "time_ps"), 3000000);
    /* A round of two instructions takes three cycles of a nanosecond. */
    cr_assert_eq(in_region(run, "a", "instructions"), 2000);
    cr_assert_eq(in_region(run, "b", "instructions"), 4000);
    cr_assert_lt(integer_at(run.json, "result/time_ps"), 210000000);
}

/* It reads 64 lines of the data cache, in 1 + 1 + 64 * 4 instructions. */
#define WALK "li s0, RAM; li t1, 64; 3: lw a1, (s0); addi s0, s0, 32; addi t1, t1, -1; bnez t1, 3b\n"

Test(pace, warming_begins_so_many_instructions_before_each_region)
{
    const char *elf = assemble(64, MACROS WALK "begin a;" WALK "end a; spin 5000; .set RAM, RAM + 2048\n" WALK
                                               "begin b;" WALK "end b\n");
    const char *const *common = WORDS(board_file(), "--elf", elf, "--fast-forward");
    /* Two instructions of the mark come before its marker. */
    for (unsigned lines = 0; lines <= 64; lines += 16) {
        const command_result run = RUN(common, "--warm", text_of("%u", 2 + 4 * lines));
        cr_assert_eq(in_region(run, "a", "components/cpu[0]/dcache_misses"), 64 - lines);
        cr_assert_eq(in_region(run, "b", "components/cpu[0]/dcache_misses"), 64 - lines);
    }
}

Test(pace, warming_trains_the_predictor)
{
    const char *elf =
        assemble(64, MACROS "call f; begin a; call f; end a; j 1f\n"
                            "f: li t0, 9; 2: .rept 8; j 4f; nop; 4:; .endr; addi t0, t0, -1; bnez t0, 2b; ret; 1:");
    const char *const *common = WORDS(board_file(), "--elf", elf, "--set", "cpu.predictor=dynamic");
    const char *key = "components/cpu[0]/mispredictions";
    const uint64_t timed = in_region(RUN(common, "--quiet"), "a", key);
    cr_assert_eq(in_region(RUN(common, "--fast-forward", "--warm", "1000"), "a", key), timed);
    cr_assert_geq(in_region(RUN(common, "--fast-forward"), "a", key), timed + 8);
}

Test(pace, timers_and_other_harts_wake_a_sleeper)
{
    const char *elf = assemble(32, MACROS "csrr a1, mhartid; li s0, TIMER; li s1, CLINT; bnez a1, 1f\n"
                                          "li a1, 100000; sw a1, 8(s0); lw s2, 16(s0); li a1, 0x80; csrw mie, a1; wfi\n"
                                          "csrr a2, mcycle; sub a2, a2, s2; expect a2, 0\n"
                                          "li a1, 1; sw a1, 4(s1); csrw mie, zero; wfi\n"
                                          "1: li a1, 8; csrw mie, a1; wfi; begin late; spin 5; end late\n");
    const command_result run = RUN(WORDS(board_file(), "--elf", elf), "--set", "cores=2", "--fast-forward");
    cr_assert_gt(in_region(run, "late", "start_ps"), 100000000);
}

Test(pace, faults_deadlocks_and_exits_before_any_region_are_reported)
{
    const struct {
        const char *source, *message;
        int status;
    } ends[] = {{".word 0", "illegal instruction", 3},
                {"wfi", "sleeps in wfi", 3},
                {"expect zero, 1", "exited with code 1", 1}};
    for (size_t i = 0; i < sizeof ends / sizeof *ends; i++) {
        const char *elf = assemble(64, text_of("%sspin 500; %s; begin never\n", MACROS, ends[i].source));
        const command_result run = WEFT("run", board_file(), "--elf", elf, "--fast-forward");
        cr_assert_eq(run.status, ends[i].status, "%s", run.err);
        assert_contains(run.err, ends[i].message);
        cr_assert_geq(integer_at(run.json, "result/instructions"), 1001);
    }
}

Test(pace, the_plain_hart_agrees_and_memory_stays_whole_on_every_kind_of_platform)
{
    const char *const *platforms[] = {WORDS(SMALL_CMP, "--set", "l1_size=1KiB"), WORDS("virt"),
                                      WORDS("virt", "--set", "cores=3"),
                                      WORDS("manycore", "--set", "cores_per_cluster=1")};
    const char *guests[] = {"tools/forward/bare32", "tools/forward/linux"};
    for (size_t i = 0; i < 2 * sizeof platforms / sizeof *platforms; i++) {
        const char *elf = built_guest(guests[i % 2]), *path = i / 2 % 3 ? "cpu" : "cluster.cpu";
        const command_result run = RUN(platforms[i / 2], "--elf", elf, "--fast-forward");
        cr_assert_str_eq(run.out, PHASES_PRINT);
        cr_assert_eq(in_region(run, "odd", "entries"), 2);
        assert_equal_at(
            run, RUN(platforms[i / 2], "--elf", elf, "--fast-forward", "--set", text_of("%s.predecode=off", path)),
            "result");
    }
}

Test(pace, looking_ahead_for_warming_leaves_the_files_and_the_console_alone)
{
    const char *guests[] = {"tools/forward/bare64", "tools/forward/linux"};
    for (size_t i = 0; i < 2; i++) {
        const char *folder = temp_path(text_of("folder%zu", i));
        cr_assert_eq(mkdir(folder, 0777), 0);
        const command_result run = RUN(WORDS(SMALL_CMP, "--host-dir", folder), "--elf", built_guest(guests[i]),
                                       "--fast-forward", "--warm", "5000", "--", "log");
        cr_assert_str_eq(run.out, PHASES_PRINT "0;1;2;3;\n");
        cr_assert_str_eq(file_contents(text_of("%s/log", folder), NULL), "0;1;2;3;");
    }
}

/* The two models agree to the cycle on this board. Only the model tlmt samples the pc. */
Test(pace, a_region_runs_under_the_model_cycle_however_it_is_reached)
{
    const char *elf = assemble(64, MACROS "li s0, RAM; li a1, 42; sw a1, 4(s0); spin 3000; csrr s3, mcycle\n"
                                          "begin a;" WALK "li s0, RAM; lw a1, 4(s0); expect a1, 42; end a\n"
                                          "csrr a1, mcycle; sltu a1, s3, a1; expect a1, 1\n");
    const char *const *common = WORDS(board_file(), "--elf", elf, "--set", "cpu.write_policy=back");
    const command_result tlmt = RUN(common, "--fast-forward");
    const command_result fast = RUN(common, "--set", "model=cycle", "--fast-forward");
    const command_result timed = RUN(common, "--set", "model=cycle", "--reach", "tlmt");
    cr_assert_not_null(json_at(tlmt.json, "result/components/cpu[0]/pc_samples"));
    for (const command_result *run = &fast; run; run = run == &fast ? &timed : NULL) {
        cr_assert_null(json_at(run->json, "result/components/cpu[0]/pc_samples"));
        cr_assert_eq(in_region(*run, "a", "components/cpu[0]/dcache_misses"), 64);
        assert_equal_at(*run, tlmt, "result/regions/a/time_ps");
        assert_equal_at(*run, tlmt, "result/regions/a/instructions");
    }
    /* The spin's 3000 branches took a cycle more each. */
    cr_assert_gt(in_region(timed, "a", "start_ps"), in_region(fast, "a", "start_ps") + 2999 * 1000);
}

Test(pace, threads_and_devices_go_on_after_a_timed_lead_in)
{
    const char *elf = built_guest("tools/forward/bare64");
    cr_assert_str_eq(
        RUN(WORDS("virt", "--set", "cores=3", "--set", "model=cycle"), "--elf", elf, "--reach", "tlmt").out,
        PHASES_PRINT);
    cr_assert_str_eq(RUN(WORDS(SMALL_CMP), "--elf", elf, "--reach", "tlmt").out, PHASES_PRINT);
}

Test(pace, spans_that_tile_a_restored_run_add_up_to_what_follows_the_checkpoint)
{
    const char *file = temp_path("checkpoint");
    const char *const *common = WORDS("virt", "--elf", assemble(64, MACROS "spin 50000"), "--set", "power=on");
    const command_result saved = RUN(common, "--save", file, "--until", "100us", "--every", "1us", "--timeline", "-");
    cr_assert_str_eq(strchr(strchr(saved.out, '\n') + 1, '\n'), "\n", "what was not timed is one row");
    const command_result run = RUN(common, "--restore", file, "--span", "a=:400us", "--span", "b=400us:");
    cr_assert_eq(in_region(run, "a", "start_ps"), integer_at(saved.json, "result/time_ps"));
    for (const char *const *key = WORDS("time_ps", "instructions"); *key; key++)
        cr_assert_eq(integer_at(saved.json, text_of("result/%s", *key)) + in_region(run, "a", *key) +
                         in_region(run, "b", *key),
                     integer_at(run.json, text_of("result/%s", *key)), "%s", *key);
}
