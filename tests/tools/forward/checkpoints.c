/* Saving and restoring. */
#include "programs.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

/* Without a delay, a run that is marked keeps to one worker unless it is in chaos. */
static void assert_restores(const char *const *platform, const char *elf, const char *warm)
{
    const char *file = temp_path("checkpoint");
    const command_result saved = RUN(platform, "--elf", elf, "--warm", warm, "--save", file);
    cr_assert_null(json_at(saved.json, "result/regions"));
    for (const char *const *delay = WORDS("0", "500cycles"); *delay; delay++) {
#define FAST "--elf", elf, "--warm", warm, "--set", "power=on", "--region-delay", *delay, "--fast-forward"
        const command_result unbroken = RUN(platform, FAST, "--workers", "1");
        cr_assert_eq(in_region(unbroken, "odd", "entries"), 2);
        for (uint64_t way = 1; way <= 3 + seed_count(1, 20); way++) {
            const command_result restored =
                RUN(platform, FAST, "--restore", file, way <= 3 ? "--workers" : "--chaos", text_of("%" PRIu64, way));
            assert_equal_at(unbroken, restored, "result");
            assert_equal_at(unbroken, restored, "digest");
            cr_assert_str_eq(text_of("%s%s", saved.out, restored.out), PHASES_PRINT);
        }
#undef FAST
    }
}

Test(checkpoints, give_the_unbroken_run_on_bare_metal)
{
    assert_restores(WORDS(SMALL_CMP), built_guest("tools/forward/bare64"), "0");
    assert_restores(WORDS("virt", "--set", "cores=3"), built_guest("tools/forward/bare32"), "2000");
}

Test(checkpoints, give_the_unbroken_run_on_linux)
{
    assert_restores(WORDS(SMALL_CMP), built_guest("tools/forward/linux"), "2000");
}

Test(checkpoints, do_not_show_the_caches_pipeline_or_dram_that_made_them)
{
    const char *file = temp_path("checkpoint");
    const char *const *common = WORDS(SMALL_CMP, "--elf", built_guest("tools/forward/linux"), "--fast-forward");
#define OTHER "--set", "l1_size=4KiB", "--set", "l2=private", "--set", "pipeline=biriscv-dual", "--set", "dram=hbm2"
    RUN(common, "--save", file);
    const command_result restored = RUN(common, "--restore", file, OTHER);
    assert_equal_at(restored, RUN(common, OTHER), "result/regions");
    cr_assert_neq(in_region(restored, "odd", "time_ps"), in_region(RUN(common, "--restore", file), "odd", "time_ps"));
}

Test(checkpoints, restore_on_other_networks_clocks_and_memories)
{
    const char *const *platforms[] = {
        WORDS("manycore", "--set", "cores_per_cluster=1", "--set", "width=2", "--set", "height=2"),
        WORDS("virt", "--set", "cores=4", "--set", "ram=1GiB", "--set", "coherence=mesi"),
        WORDS(SMALL_CMP, "--set", "pages=interleave")};
    const char *file = temp_path("checkpoint");
    for (size_t i = 0; i < 6; i++) {
        const char *elf = built_guest(i % 2 ? "tools/forward/linux" : "tools/forward/bare64");
        const command_result saved = RUN(platforms[i / 2], "--elf", elf, "--save", file);
        const command_result restored = RUN(platforms[(i / 2 + 1) % 3], "--elf", elf, "--restore", file);
        cr_assert_str_eq(text_of("%s%s", saved.out, restored.out), PHASES_PRINT);
    }
}

/* Runs the program in pieces, each from the last one's checkpoint, and returns all that it printed. */
static const char *in_pieces(const char *const *common, uint64_t length, uint64_t pieces, const char *argument)
{
    const char *printed = "", *file = NULL;
    uint64_t reached = 0;
    for (uint64_t piece = 1; piece < pieces; piece++) {
        if (length * piece / pieces <= reached)
            continue;
        const char *next = temp_path(text_of("piece%" PRIu64, piece));
        const command_result run = RUN(common, "--until", text_of("%" PRIu64 "ps", length * piece / pieces), "--save",
                                       next, file ? text_of("--restore=%s", file) : "--quiet", "--", argument);
        printed = text_of("%s%s", printed, run.out);
        reached = integer_at(run.json, "result/time_ps");
        file = next;
    }
    return text_of("%s%s", printed, RUN(common, "--restore", file, "--fast-forward").out);
}

/* These programs make every kind of system call, and print their results. */
Test(checkpoints, at_any_time_keep_threads_signals_and_open_files)
{
    const char *guests[] = {"components/program/linux/calls", "components/program/linux/threads",
                            "components/program/linux/parallel"};
    for (size_t i = 0; i < sizeof guests / sizeof *guests; i++) {
        const char *folders[] = {temp_path(text_of("whole%zu", i)), temp_path(text_of("pieces%zu", i))};
        cr_assert(mkdir(folders[0], 0777) == 0 && mkdir(folders[1], 0777) == 0);
        const char *elf = built_guest(guests[i]);
        const command_result whole = RUN(WORDS(SMALL_CMP, "--elf", elf, "--host-dir", folders[0]), "--fast-forward");
        cr_assert_str_eq(in_pieces(WORDS(SMALL_CMP, "--elf", elf, "--host-dir", folders[1]),
                                   integer_at(whole.json, "result/time_ps"), seed_count(12, 300), NULL),
                         whole.out);
    }
}

Test(checkpoints, at_a_time_move_no_event_and_reopen_the_files)
{
    for (const char *const *guest = WORDS("tools/forward/bare32", "tools/forward/linux"); *guest; guest++) {
        const char *file = temp_path("checkpoint");
        const char *const *common = WORDS(SMALL_CMP, "--elf", built_guest(*guest), "--host-dir", temp_path(""));
        const command_result unbroken = RUN(common, "--fast-forward", "--", "log");
        const uint64_t opens = in_region(unbroken, "odd", "start_ps");
        const command_result saved =
            RUN(common, "--save", file, "--until", text_of("%" PRIu64 "ps", opens / 10 * 8), "--", "log");
        cr_assert_lt(integer_at(saved.json, "result/time_ps"), opens - 1000000);
        const command_result restored = RUN(common, "--restore", file, "--fast-forward");
        assert_equal_at(unbroken, restored, "result/regions");
        cr_assert_str_eq(text_of("%s%s", saved.out, restored.out), PHASES_PRINT "0;1;2;3;\n");
    }
}

Test(checkpoints, keep_timers_and_half_written_lines)
{
    needs_workloads();
    const char *const *common = WORDS("mpsoc", "--set", "cores=3", "--set", "workload=memory");
    const command_result whole = RUN(common, "--fast-forward");
    cr_assert_str_eq(in_pieces(common, integer_at(whole.json, "result/time_ps"), 5, NULL), whole.out);
    const char *elf = assemble(64, MACROS "li s0, 0x12000000; li s1, TIMER; li a1, 'a'; sb a1, (s0)\n"
                                          "li a1, 50000; sw a1, 8(s1); lw s2, 16(s1); li a1, 0x80; csrw mie, a1; wfi\n"
                                          "csrr a2, mcycle; sub a2, a2, s2; expect a2, 0; li a1, 'b'; sb a1, (s0)\n");
    cr_assert_str_eq(in_pieces(WORDS("mpsoc", "--set", "cores=1", "--elf", elf), 100000000, 2, NULL), "ab\n");
}

Test(checkpoints, leave_out_untouched_memory)
{
    const char *file = temp_path("checkpoint");
    const char *elf =
        assemble(64, MACROS "li s0, 0x1000000000; li a1, 7; sd a1, (s0); begin a; ld a1, (s0); expect a1, 7");
    const char *const *common = WORDS("virt", "--elf", elf, "--set", "ram=1024GiB");
    size_t size = 0;
    RUN(common, "--save", file);
    file_contents(file, &size);
    cr_assert_lt(size, 4096);
    RUN(common, "--restore", file);
}

Test(checkpoints, serve_a_sweep)
{
    const char *file = temp_path("checkpoint");
    const char *elf = assemble(64, MACROS "spin 100; begin a; li s1, 2; 1: li s0, RAM; li t1, 64\n"
                                          "3: lw a1, (s0); addi s0, s0, 64; addi t1, t1, -1; bnez t1, 3b\n"
                                          "addi s1, s1, -1; bnez s1, 1b; end a\n");
    RUN(WORDS("virt", "--elf", elf), "--save", file);
    const command_result run =
        WEFT("sweep", "virt", "--elf", elf, "--restore", file, "--vary", "cpu.dcache_size=2KiB,4KiB", "--metric",
             "regions.a.time_ps", "--metric", "regions.a.cpu.dcache_misses");
    cr_assert_eq(run.status, 0, "%s", run.err);
    cr_assert_null(strstr(run.err, "error"), "%s", run.err);
    /* Two walks over 4 KiB. */
    assert_contains(run.out, " 128\n");
    assert_contains(run.out, " 64\n");
}

Test(checkpoints, of_format_1_still_open)
{
    const char *const programs[][2] = {{"bare", "amu5db\n"}, {"linux", "pipe thread\n"}};
    for (size_t i = 0; i < 2; i++) {
        const char *stem = source_path(text_of("tests/tools/forward/stored/%s", programs[i][0]));
        const command_result run = RUN(WORDS("virt", "--set", "cores=2"), "--elf", text_of("%s.elf", stem), "--restore",
                                       text_of("%s-1.ckpt", stem));
        cr_assert_str_eq(run.out, programs[i][1]);
        cr_assert_eq(in_region(run, "after", "entries"), 1);
    }
}
