/* The guest runtime and its workloads, on `virt`. */
#include "tests/components/program/guest.h"

#include <string.h>
#include <sys/stat.h>

#define BLOCKING_CASES "mutex", "condition", "barrier", "semaphore", "rwlock", "locals", "heap", "children", "relock"

/* What guests/threads.c must count in its 20 rounds. */
static const char *blocking_report(unsigned harts, unsigned threads)
{
    return text_of("harts %u\nmutex %u\ncondition %u\nbarrier 20\nsemaphore %u\nrwlock %u\nlocals %u\nheap %u\n"
                   "children %u\nrelock %u\n",
                   harts, 20 * threads, 3 * threads, 20 * threads * (threads - 1) / 2, 5 * threads, 1000 + threads,
                   threads, 3 * threads, 2 * threads);
}

Test(runtime, threads_give_one_result)
{
    const command_result run =
        ONE_RESULT("virt", "--set", "cores=3", "--elf", guest_program("threads64"), "--", "2", "barrier");
    cr_expect_str_eq(run.out, "harts 3\nbarrier 20\n");
}

Test(runtime, any_number_of_threads_runs_on_any_number_of_harts)
{
    static const unsigned shapes[][2] = {{1, 2}, {3, 5}, {9, 8}, {4, 40}, {33, 32}};
    for (size_t i = 0; i < (thorough() ? 5 : 2); i++) {
        const unsigned harts = shapes[i][0], threads = shapes[i][1];
        for (const char *const *name = WORDS("threads32", "threads64"); *name; name++) {
            const command_result run =
                WEFT("run", "virt", "--workers", "1", "--set", text_of("cores=%u", harts), "--elf",
                     guest_program(*name), "--", text_of("%u", threads), BLOCKING_CASES);
            cr_expect_str_eq(run.out, blocking_report(harts, threads), "%s%s", run.out, run.err);
        }
    }
}

/* Each of five threads adds the count of all five, and then the 20 tenths of a second that it waited. */
Test(runtime, the_timer_interrupts_and_wakes_threads)
{
    for (const char *const *name = WORDS("threads32", "threads64"); *name; name++)
        cr_expect_str_eq(WEFT("run", "virt", "--workers", "1", "--set", "cores=2", "--elf", guest_program(*name), "--",
                              "5", "spin", "timeout")
                             .out,
                         "harts 2\nspin 25\ntimeout 100\n");
}

Test(runtime, the_output_of_one_call_stays_together)
{
    cr_expect_str_eq(
        WEFT("run", "virt", "--set", "cores=4", "--elf", guest_program("threads64"), "--", "3", "print").out,
        "harts 4\nthe words of one call\nthe words of one call\nthe words of one call\nprint 0\n");
}

Test(runtime, a_deadlock_and_a_crash_are_reported)
{
    const char *elf = guest_program("threads64");
    command_result run = WEFT("run", "virt", "--set", "cores=2", "--elf", elf, "--", "3", "deadlock");
    cr_expect_eq(run.status, 3);
    assert_contains(run.err, "weft_no_thread_can_run");
    run = WEFT("run", "virt", "--set", "cores=2", "--elf", elf, "--", "1", "crash");
    cr_expect_eq(run.status, 3);
    assert_contains(run.err, "(crash+0x");
}

Test(runtime, the_same_program_runs_on_qemu)
{
    cr_expect_str_eq(guest_on_qemu(64, guest_program("threads64"), "3 mutex").err, "harts 1\nmutex 60\n");
}

Test(runtime, the_c_library_prints_and_keeps_what_the_hosts_does)
{
    guest_needs("cc");
    const char *host = temp_path("host"), *source = source_path("tests/components/program/guests/library.c");
    cr_assert_eq(run_program(WORDS("cc", "-w", source, "-o", host, "-lm")).status, 0);
    cr_assert_eq(mkdir(temp_path("right"), 0700), 0);
    const command_result right = run_program(WORDS("env", "-C", temp_path("right"), host));
    assert_contains(right.out, "0.1000000000000000055511151");
    for (const char *const *name = WORDS("library32", "library64"); *name; name++) {
        cr_assert_eq(mkdir(temp_path(*name), 0700), 0);
        const command_result run =
            WEFT("run", "virt", "--workers", "1", "--elf", guest_program(*name), "--host-dir", temp_path(*name));
        cr_expect_str_eq(run.out, right.out);
        const command_result files = run_program(WORDS("diff", "-r", temp_path("right"), temp_path(*name)));
        cr_expect_eq(files.status, 0, "%s", files.out);
    }
}

static command_result run_case(const char *name)
{
    return WEFT("run", "virt", "--workers", "1", "--set", "cores=4", "--elf", guest_program("machine"), "--until", "1s",
                "--", name);
}

Test(runtime, threads_go_where_their_affinity_says)
{
    const char *right = "all 4, absent 1\ncreated on 3\nwoke on 1\nmoved to 2, alone 1, inherited 2\nhops 120\n";
    cr_expect_str_eq(run_case("affinity").out, right);
    cr_expect_str_eq(WEFT("run", "cmp", "--workers", "1", "--set", "cores_per_cluster=1", "--elf",
                          guest_program("machine"), "--until", "1s", "--", "affinity")
                         .out,
                     right);
}

Test(runtime, a_device_interrupt_reaches_its_handler_or_is_explained)
{
    command_result run = run_case("interrupts");
    cr_expect_str_eq(run.out, "1 1\ndma on hart 1: copied\ndma on hart 1: copied\n");
    cr_expect_eq(integer_at(run.json, "result/components/plic/claims"), 2);
    cr_expect_neq(integer_at(run.json, "result/components/program/exit_ps"), 0);
    run = run_case("unhandled");
    cr_expect_eq(run.status, 1);
    assert_contains(run.out, "source 1 interrupted, but has no handler; install one with weft_on_interrupt()");
}

Test(runtime, a_program_built_for_bit_manipulation_runs)
{
    const command_result run = run_case("f0f0");
    cr_expect_str_eq(run.out, "8\n");
    cr_expect_null(strstr(run.err, "warning"));
}

static command_result run_workload(const char *name, const char *cores, const char *arguments)
{
    needs_workloads();
    return WEFT("run", "virt", "--workers", "1", "--set", text_of("cores=%s", cores), "--elf",
                text_of("builtin:%s", name), "--set", text_of("args=%s", arguments));
}

Test(runtime, the_workloads_take_awkward_sizes)
{
    static const char *const runs[][4] = {
        {"radix", "1", "-n 1000", "radix: 1000 keys, threads: 1,"},
        {"radix", "5", "-n3", "radix: 3 keys, threads: 5,"},
        {"radix", "3", "-n 2001 -b 7 -p 19", "radix: 2001 keys, threads: 19,"},
        {"lu", "1", "-n 20", "lu: 20 rows, threads: 1,"},
        {"lu", "6", "-n 37 -b 5", "lu: 37 rows, threads: 6,"},
        {"lu", "7", "-n 8 -b 4", "lu: 8 rows, threads: 4,"},
    };
    for (size_t i = 0; i < sizeof runs / sizeof *runs; i++) {
        const command_result run = run_workload(runs[i][0], runs[i][1], runs[i][2]);
        cr_expect_eq(run.status, 0, "%s", run.err);
        assert_contains(run.out, runs[i][3]);
        assert_contains(run.out, "correct");
    }
    assert_contains(run_workload("radix", "1", "-n 0").out, "usage: radix");
    assert_contains(run_workload("lu", "1", "-n 16384").out, "does not fit in memory");
}
