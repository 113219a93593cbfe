/* The shipped platform. */
#include "tests/support/support.h"

#include <string.h>
#include <unistd.h>

#define SYSTEM_GUEST "--elf", build_path("tests/components/memory/coherence/system.elf")
#define SET(name, number) "--set", text_of("%s=%d", name, number)
#define SIZE(width, height, cores) SET("width", width), SET("height", height), SET("cores_per_cluster", cores)

static uint64_t sum_over_clusters(const json_t *json, int clusters, const char *statistic)
{
    uint64_t sum = 0;
    for (int c = 0; c < clusters; c++)
        sum += integer_at(json, text_of("result/components/cluster[%d].%s", c, statistic));
    return sum;
}

/* A thread for each process is too slow for the longer runs. */
static command_result on_one_two_and_three_workers(const char *const *words)
{
    const char *all[32] = {"run", "manycore", "--workers", "1"};
    for (size_t i = 0; words[i]; i++)
        all[4 + i] = words[i];
    const command_result first = run_weft(all);
    cr_assert_eq(first.status, 0, "%s", first.err);
    for (int workers = 2; workers <= 3; workers++) {
        all[3] = text_of("%d", workers);
        const command_result run = run_weft(all);
        cr_assert(json_equal(json_at(run.json, "digest"), json_at(first.json, "digest")), "%d workers", workers);
        cr_assert(json_equal(json_at(run.json, "result"), json_at(first.json, "result")), "%d workers", workers);
        cr_assert_str_eq(run.out, first.out);
    }
    return first;
}

Test(manycore, sorts_with_one_result_and_loses_no_message)
{
    const command_result run = on_one_two_and_three_workers(
        WORDS(SIZE(3, 1, 1), "--set", "odd_cluster_clock=310MHz", "--", "-n", "64", "-b", "8"));
    assert_contains(run.out, "ns, correct");
    const uint64_t sent = sum_over_clusters(run.json, 3, "interface/invalidations_sent");
    cr_assert_gt(sent, 10);
    cr_assert_eq(sum_over_clusters(run.json, 3, "interface/invalidations_received"), sent);
    cr_assert_gt(sum_over_clusters(run.json, 3, "bank/invalidations"), sent);
}

Test(manycore, factorises_with_one_result_on_untimed_meshes_and_dram)
{
    const command_result run =
        on_one_two_and_three_workers(WORDS(SIZE(1, 2, 2), "--set", "workload=lu", "--set", "model=untimed", "--set",
                                           "memory=dram", "--", "-n", "8", "-b", "4"));
    assert_contains(run.out, "ns, correct");
}

Test(manycore, runs_with_one_core_and_with_coarse_interleaving)
{
    assert_contains(WEFT("run", "manycore", SIZE(1, 1, 1), "--workers", "1", "--", "-n", "500", "-b", "16").out,
                    "ns, correct");
    assert_contains(WEFT("run", "manycore", SIZE(3, 1, 3), "--set", "interleave=4KiB", "--workers", "1", "--", "-n",
                         "500", "-b", "16")
                        .out,
                    "ns, correct");
}

Test(manycore, gives_one_result_with_1024_cores)
{
    if (sanitized())
        cr_skip_test("too slow");
    const command_result run = on_one_two_and_three_workers(
        WORDS(SIZE(16, 16, 4), "--set", "workload=compute", "--until", thorough() ? "60000cycles" : "2000cycles"));
    cr_assert_gt(integer_at(run.json, "result/components/cluster[255].cpu[3]/instructions"), 100);
}

/* At the start, many messages win VCs of one output in one cycle. */
Test(manycore, counts_the_same_transitions_on_any_tiles)
{
    const command_result run = on_one_two_and_three_workers(
        WORDS(SIZE(9, 9, 1), "--set", "workload=compute", "--set", "power=on", "--until", "1100cycles"));
    cr_assert_gt(real_at(run.json, "result/energy/wiring_j"), 0);
}

/* Only these meshes allocate their switches from a list. The scalar path never does. */
Test(manycore, large_quiet_meshes_agree_with_the_scalar_allocator)
{
    const char *digests[2];
    for (int i = 0; i < 2; i++) {
        const char *vectors = i ? "none" : "auto";
        const command_result run =
            WEFT("run", "manycore", SIZE(9, 8, 1), "--set", "workload=compute", "--set",
                 text_of("requests.vectors=%s", vectors), "--set", text_of("responses.vectors=%s", vectors), "--until",
                 "6000cycles", "--workers", "1", "--json", temp_path("r.json"));
        cr_assert_gt(integer_at(run.json, "result/noc/flits"), 1000);
        digests[i] = json_string_value(json_at(run.json, "digest"));
    }
    cr_assert_str_eq(digests[0], digests[1]);
}

Test(manycore, a_far_hart_hears_of_a_dma_copy_and_sees_it)
{
    cr_assert_eq(ONE_RESULT("manycore", SIZE(2, 1, 1), SYSTEM_GUEST, "--", "copy").status, 0);
    cr_assert_eq(WEFT("run", "virt", SYSTEM_GUEST, "--set", "cores=3", "--workers", "1", "--", "copy").status, 0);
}

Test(manycore, a_guest_deadlock_names_every_hart)
{
    const command_result run = WEFT("run", "manycore", SIZE(2, 1, 2), SYSTEM_GUEST, "--", "deadlock");
    cr_assert_eq(run.status, 3);
    for (int hart = 0; hart < 4; hart++) {
        const char *line = strstr(run.err, text_of("cluster[%d].cpu[%d]", hart / 2, hart % 2));
        cr_assert_not_null(line, "%s", run.err);
        line = text_of("%.*s", (int)strcspn(line, "\n"), line);
        assert_contains(line, "0x8000");
        assert_contains(line, "weft_no_thread_can_run");
    }
}

Test(manycore, a_write_to_replicated_constants_faults_and_names_the_way_out)
{
    const command_result run = WEFT("run", "manycore", SYSTEM_GUEST, "--", "write");
    cr_assert_eq(run.status, 3);
    assert_contains(run.err, "turn replication off");
    cr_assert_eq(WEFT("run", "manycore", SYSTEM_GUEST, "--set", "replicate=off", "--", "write").status, 0);
}

Test(manycore, refuses_more_than_4096_cores)
{
    const command_result harts = WEFT("run", "manycore", SIZE(33, 32, 4));
    cr_assert_eq(harts.status, 2);
    assert_contains(harts.err, "cores_per_cluster must be at most 3");
}

Test(manycore, refuses_caches_that_the_host_cannot_hold)
{
    if ((uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE) > UINT64_C(500) << 30)
        cr_skip_test("this host can");
    const command_result caches = WEFT("run", "manycore", SIZE(32, 32, 4), "--set", "cluster.cpu.dcache_size=64MiB",
                                       "--set", "cluster.cpu.icache_size=64MiB");
    cr_assert_eq(caches.status, 2);
    assert_contains(caches.err, "memory");
}
