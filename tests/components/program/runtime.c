/* The guest runtime and its workloads, on `virt`. */
#include "tests/components/program/guest.h"

#include <unistd.h>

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

static command_result run_workload(const char *name, const char *cores, const char *arguments)
{
    if (access(build_path("platforms/firmware/runtime/lu.elf"), R_OK) != 0)
        cr_skip_test("the workloads need the cross-compiler");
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
