/* Whole platforms: the shipped ones with write-back caches, and exact run-ahead on all that have cores. */
#include "tests/support/support.h"

#include <string.h>

#define RACER "--elf", build_path("tests/components/memory/hierarchy/racer.elf")

static command_result run_with(const char *const *words, const char *const *settings)
{
    const char *all[64] = {"run", words[0], "--transactions", temp_path("log.csv"), "--workers", "1"};
    size_t count = 6;
    for (; *settings; settings++) {
        all[count++] = "--set";
        all[count++] = *settings;
    }
    while (*++words)
        all[count++] = *words;
    const command_result run = run_weft(all);
    cr_assert_eq(run.status, 0, "%s", run.err);
    return run;
}

static void assert_exact(const char *const *words, const char *cores)
{
    const command_result plain = run_with(words, WORDS(text_of("%s.predecode=off", cores)));
    const char *log = file_contents(temp_path("log.csv"), NULL);
    for (const char *const *lookahead = WORDS("1", "100", "10000"); *lookahead; lookahead++) {
        const command_result ahead = run_with(words, WORDS(text_of("lookahead=%s", *lookahead)));
        cr_assert_eq(integer_at(ahead.json, "result/time_ps"), integer_at(plain.json, "result/time_ps"), "%s",
                     *lookahead);
        cr_assert_str_eq(ahead.out, plain.out);
        cr_assert(strcmp(file_contents(temp_path("log.csv"), NULL), log) == 0, "at a lookahead of %s", *lookahead);
    }
}

Test(exact, cmp)
{
    assert_exact(WORDS("cmp", RACER, "--set", "height=1"), "cluster.cpu");
    assert_exact(WORDS("cmp", RACER, "--set", "cores_per_cluster=2", "--set", "l1_size=512", "--set", "l2_size=2KiB",
                       "--set", "llc_size=4KiB", "--set", "prefetcher=next_line"),
                 "cluster.cpu");
    assert_exact(WORDS("cmp", RACER, "--set", "height=1", "--set", "l2=none", "--set", "cluster.cpu.misses=2"),
                 "cluster.cpu");
}

Test(exact, manycore)
{
    assert_exact(WORDS("manycore", RACER, "--set", "cores_per_cluster=1", "--set", "odd_cluster_clock=130MHz"),
                 "cluster.cpu");
}

Test(exact, virt)
{
    assert_exact(WORDS("virt", RACER, "--set", "cores=3"), "cpu");
    assert_exact(WORDS("virt", RACER, "--set", "cores=3", "--set", "coherence=mesi"), "cpu");
}

Test(exact, mpsoc)
{
    assert_exact(WORDS("mpsoc", "--until", "120000cycles"), "cpu");
}

Test(cmp, gives_one_result)
{
    cr_assert_eq(ONE_RESULT("cmp", "--set", "cores_per_cluster=2", "--", "-n", "1024", "-b", "8").status, 0);
    cr_assert_eq(ONE_RESULT("virt", RACER, "--set", "cores=2", "--set", "coherence=mesi").status, 0);
}

Test(cmp, every_shape_gives_the_right_answer)
{
    run_with(WORDS("cmp", "--", "-n", "32"), WORDS("workload=lu", "width=1", "height=1", "cores_per_cluster=1"));
    run_with(WORDS("cmp", "--", "-n", "48", "-b", "8"),
             WORDS("workload=lu", "width=3", "height=3", "l2=private", "prefetcher=stride"));
    run_with(WORDS("cmp", "--", "-n", "4096"),
             WORDS("width=1", "height=4", "l2=none", "llc_size=8KiB", "replacement=srrip"));
}

/* These caches hold 5 GiB, and their tags alone would take 640 MiB. */
Test(cmp, caches_cost_nothing_until_they_are_touched)
{
    run_with(WORDS("cmp", "--", "-n", "1024"), WORDS("llc_size=1GiB", "l2_size=256MiB"));
    assert_commands_fit_in(256);
}

Test(cmp, names_the_contended_lines_and_marks_false_sharing)
{
    const command_result run = run_with(WORDS("cmp", RACER), WORDS("width=1", "height=1"));
    const char *label, *all = "";
    json_t *count;
    json_object_foreach (json_at(run.json, "result/components/cluster[0].l2[0]/contended_lines"), label, count)
        all = text_of("%s%s\n", all, strchr(label, ' ') ? strchr(label, ' ') + 1 : "");
    const char *neighbours = strstr(all, "neighbours");
    cr_assert_not_null(neighbours, "%s", all);
    cr_assert_lt(strstr(neighbours, "(false sharing)"), strchr(neighbours, '\n'), "%s", all);
    assert_contains(neighbours, "(false sharing)");
    /* All threads read and write the same counters there. */
    cr_assert(strstr(all, "lock\n") || strstr(all, "swapped\n") || strstr(all, "added\n") || strstr(all, "guarded\n"),
              "%s", all);
}
