/* The shipped platforms around a crossbar, with their workloads. */
#include "tests/support/results.h"
#include "tests/support/support.h"

#include <inttypes.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

static command_result run_mpsoc(const char *workload, const char *workers, const char *flag, const char *value)
{
    /* Many threads on few cores are slow. The timer runs fast, so that short runs have interrupts. */
    const char *until = thorough() ? "200000cycles" : "6000cycles";
    const command_result run =
        WEFT("run", "mpsoc", "--set", workload, "--set", "cores=5", "--set", "timer.clock=4GHz", "--set",
             "timer.latency=100ns", "--until", until, "--workers", workers, flag, value);
    cr_assert_eq(run.status, 0, "%s", run.err);
    return run;
}

static void assert_one_result_everywhere(const char *workload)
{
    const command_result first = run_mpsoc(workload, "1", NULL, NULL);
    /* There are 10 processes. */
    const char *const ways[][3] = {{"2"},
                                   {"3"},
                                   {"7"},
                                   {"each"},
                                   {"16"},
                                   {"2", "--ring-slots", "2"},
                                   {"each", "--ring-slots", "2"},
                                   {"3", "--chaos", "1"}};
    for (size_t i = 0; i < sizeof ways / sizeof *ways; i++) {
        const command_result other = run_mpsoc(workload, ways[i][0], ways[i][1], ways[i][2]);
        assert_same_run(first.json, other.json, first.out, other.out, ways[i][0]);
    }
    cpu_set_t one_cpu;
    CPU_ZERO(&one_cpu);
    CPU_SET((size_t)sched_getcpu(), &one_cpu);
    cr_assert_eq(sched_setaffinity(0, sizeof one_cpu, &one_cpu), 0);
    const command_result crowded = run_mpsoc(workload, "3", NULL, NULL);
    assert_same_run(first.json, crowded.json, first.out, crowded.out, "3, on one CPU");
}

Test(mpsoc, irq_has_one_result)
{
    assert_one_result_everywhere("workload=irq");
}

Test(mpsoc, compute_has_one_result)
{
    assert_one_result_everywhere("workload=compute");
}

Test(mpsoc, memory_has_one_result)
{
    assert_one_result_everywhere("workload=memory");
}

static const char *irq_console(const char *setting, const char *until)
{
    return WEFT("run", "mpsoc", "--workers", "1", "--set", setting, "--until", until).out;
}

Test(mpsoc, irq_dates_do_not_depend_on_the_lookahead)
{
    const char *exact = irq_console("lookahead=1", "300000cycles");
    assert_contains(exact, "cpu 8 irq 9 at ");
    cr_assert_str_eq(irq_console("lookahead=100", "300000cycles"), exact);
    cr_assert_str_eq(irq_console("lookahead=10000", "300000cycles"), exact);
}

static uint64_t date_of(const char *console, uint32_t core, uint32_t index)
{
    const char *start = text_of("cpu %u irq %u at ", core, index);
    assert_contains(console, start);
    return strtoull(strstr(console, start) + strlen(start), NULL, 10);
}

Test(mpsoc, each_core_is_interrupted_with_its_own_period)
{
    const char *console = irq_console("cores=3", "100000cycles");
    for (uint32_t core = 0; core < 3; core++)
        cr_assert_eq(date_of(console, core, 3) - date_of(console, core, 2), 20000 + 1009 * core);
}

Test(mpsoc, idle_time_is_jumped)
{
    /* With a timer of 1 kHz, the first interrupt would come after 20 s. */
    const command_result run =
        WEFT("run", "mpsoc", "--workers", "2", "--set", "timer.clock=1kHz", "--set", "cores=2", "--until", "10s");
    cr_assert_eq(integer_at(run.json, "result/time_ps"), UINT64_C(10000000000000));
    cr_assert_lt(integer_at(run.json, "host/rounds"), 1000);
}

/* The first pass of core 0, from the definitions. */
static uint32_t expected_checksum(void)
{
    uint32_t checksum = 0;
    for (uint32_t record = 0; record < 2048; record++) {
        const uint32_t first = record % 2 * 16384 + record / 2 * 16;
        uint32_t crc = checksum;
        for (uint32_t bit = 0; bit < 256; bit++) {
            const uint32_t word = (first + bit / 32 + 1) * 2654435761U;
            crc = crc >> 1 ^ ((crc ^ word >> bit % 32) & 1 ? 0xedb88320 : 0);
        }
        uint32_t divisor = crc, other = (first + 1) * 2654435761U;
        while (divisor != other)
            *(divisor > other ? &divisor : &other) = divisor > other ? divisor - other : other - divisor;
        checksum = crc + divisor + (uint32_t)__builtin_sqrt(crc);
    }
    return checksum;
}

Test(mpsoc, compute_does_real_work_and_uses_the_bus)
{
    const command_result run = WEFT("run", "mpsoc", "--workers", "1", "--set", "workload=compute", "--set", "cores=2",
                                    "--until", "3000000cycles");
    cr_assert_str_eq(run.out, text_of("pass 0 checksum %" PRIu32 "\n", expected_checksum()));
    const double instructions = real_at(run.json, "result/instructions");
    const double requests = real_at(run.json, "result/components/xbar/requests");
    cr_assert(requests >= instructions / 1000 && requests <= 1.5 * instructions / 1000, "%g in %g", requests,
              instructions);
    cr_assert_geq(real_at(run.json, "result/components/cpu[1]/dcache_misses"), 0.45 * requests);
    cr_assert_eq(integer_at(run.json, "result/components/cpu[1]/interrupts"), 3000000 / 50101);
}

Test(mpsoc, memory_saturates_both_banks_and_checks_its_answer)
{
    const command_result run = WEFT("run", "mpsoc", "--workers", "1", "--set", "workload=memory", "--set", "cores=16");
    cr_assert_eq(run.status, 0);
    cr_assert_str_eq(run.out, "memory: 16384 of 16384 words right\n");
    const double cycles = real_at(run.json, "result/time_ps") / 5000;
    cr_assert_gt(real_at(run.json, "result/components/xbar/target_busy_cycles/code"), 0.8 * cycles);
    cr_assert_gt(real_at(run.json, "result/components/xbar/target_busy_cycles/data"), 0.8 * cycles);
}

Test(mpsoc, a_thousand_cores_fit_in_256_mib)
{
    const command_result run =
        WEFT("run", "mpsoc", "--workers", "1", "--set", "workload=memory", "--set", "cores=1024");
    cr_assert_str_eq(run.out, "memory: 65536 of 65536 words right\n");
    assert_commands_fit_in(256);
}

Test(mpsoc, virt_has_one_result_with_coherent_harts)
{
    needs_workloads();
    const command_result run = ONE_RESULT("virt", "--elf", "builtin:radix", "--set", "cores=3", "--until",
                                          thorough() ? "1s" : "30000cycles", "--", "-n", "256");
    cr_assert_eq(run.status, 0, "%s", run.err);
    cr_assert_gt(integer_at(run.json, "result/components/cpu[1]/invalidations"), 0);
}
