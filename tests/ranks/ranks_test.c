/* Several MPI ranks on this machine give what one process gives. */
#include "tests/support/support.h"

#include <string.h>
#include <sys/stat.h>

enum { MOST_WORDS = 64 };

#define SHARED_MEMORY WORDS("--mca", "btl", "self,vader")
#define LOOPBACK WORDS("--mca", "btl", "self,tcp", "--mca", "btl_tcp_if_include", "lo")

static size_t append(const char **line, size_t count, const char *const *words)
{
    while (*words)
        line[count++] = *words++;
    line[count] = NULL;
    return count;
}

static command_result run_ranks(const char *ranks, const char *const *transport, const char *const *words)
{
    const char *line[MOST_WORDS], *results = temp_path(text_of("%s.json", ranks));
    size_t count = append(line, 0,
                          WORDS("mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "pml", "ob1", "--mca",
                                "oob_tcp_if_include", "lo", "-n", ranks));
    count = append(line, append(line, count, transport), WORDS(build_path("tools/weft"), "run", "--json", results));
    append(line, count, words);
    command_result run = run_program(line);
    run.json = json_load_file(results, 0, NULL);
    return run;
}

static command_result run_alone(const char *const *words)
{
    const char *line[MOST_WORDS];
    append(line, append(line, 0, WORDS("run", "--workers", "1")), words);
    return run_weft(line);
}

static void assert_same(command_result alone, command_result spread, uint64_t ranks)
{
    cr_assert_eq(spread.status, alone.status, "%s", spread.err);
    cr_assert_str_eq(spread.out, alone.out);
    cr_assert_eq(integer_at(spread.json, "host/ranks"), ranks);
    cr_assert(json_equal(json_at(spread.json, "digest"), json_at(alone.json, "digest")));
    cr_assert(json_equal(json_at(spread.json, "result"), json_at(alone.json, "result")));
    json_decref(spread.json);
}

static void assert_ranks_agree(const char *const *words)
{
    const command_result alone = run_alone(words);
    cr_assert_eq(alone.status, 0, "%s", alone.err);
    assert_same(alone, run_ranks("2", SHARED_MEMORY, words), 2);
    assert_same(alone, run_ranks("3", SHARED_MEMORY, words), 3);
}

Test(ranks, mpsoc)
{
    assert_ranks_agree(WORDS("mpsoc", "--until", "40000cycles", "--set", "power=on"));
}

Test(ranks, virt)
{
    assert_ranks_agree(WORDS("virt", "--set", "cores=2", "--elf", "builtin:radix", "--until", "20000cycles"));
}

Test(ranks, restore_a_checkpoint)
{
    for (const char *const *name = WORDS("bare", "linux"); *name; name++) {
        const char *stem = source_path(text_of("tests/tools/forward/stored/%s", *name));
        const char *const *words = WORDS("virt", "--set", "cores=2", "--elf", text_of("%s.elf", stem), "--restore",
                                         text_of("%s-1.ckpt", stem));
        const command_result alone = run_alone(words);
        json_object_del(json_at(alone.json, "result"), "regions");
        assert_same(alone, run_ranks("2", SHARED_MEMORY, words), 2);
    }
}

Test(ranks, manycore)
{
    assert_ranks_agree(WORDS("manycore", "--set", "width=2", "--set", "height=2", "--set", "workload=compute",
                             "--until", "5000cycles", "--set", "power=on"));
}

Test(ranks, noc)
{
    assert_ranks_agree(WORDS("noc", "--set", "warmup=200", "--set", "measure=500", "--set", "power=on"));
}

Test(ranks, noc_stress)
{
    assert_ranks_agree(WORDS("noc-stress", "--set", "width=4", "--set", "height=4", "--set", "rounds=1"));
}

Test(ranks, ahb)
{
    assert_ranks_agree(WORDS("ahb", "--set", "transfers=200"));
}

Test(ranks, simple_bus)
{
    assert_ranks_agree(WORDS("simple-bus", "--until", "2000ns"));
}

Test(ranks, dram)
{
    assert_ranks_agree(WORDS("dram", "--set", "transfers=100", "--set", "power=on"));
}

Test(ranks, phold)
{
    assert_ranks_agree(WORDS("phold", "--set", "processes=64", "--until", "50cycles"));
}

Test(ranks, over_tcp_with_two_workers_each_and_the_smallest_rings)
{
    const char *const *words =
        WORDS("noc", "--set", "warmup=100", "--set", "measure=200", "--workers", "2", "--ring-slots", "2");
    assert_same(run_alone(words), run_ranks("2", LOOPBACK, words), 2);
}

Test(ranks, the_first_writes_the_transactions_of_all)
{
    const char *const *words = WORDS("mpsoc", "--until", "20000cycles", "--transactions", temp_path("log.csv"));
    const command_result alone = run_alone(words);
    const char *expected = file_contents(temp_path("log.csv"), NULL);
    temp_file("log.csv", "");
    assert_same(alone, run_ranks("2", SHARED_MEMORY, words), 2);
    assert_contains(expected, "cpu[8]");
    cr_assert_str_eq(file_contents(temp_path("log.csv"), NULL), expected);
}

Test(ranks, a_refusal_is_given_once)
{
    const command_result run = run_ranks("2", SHARED_MEMORY, WORDS("mpsoc", "--set", "cores=many"));
    cr_assert_eq(run.status, 2);
    assert_contains(run.err, "error:");
    cr_assert_null(strstr(strstr(run.err, "error:") + 1, "error:"), "%s", run.err);
}

/* The second rank runs in a folder of its own, and with `extra` after the same words. */
static void assert_refused(const char *const *words, const char *const *extra, const char *complaint)
{
    const char *line[MOST_WORDS], *weft = build_path("tools/weft");
    size_t count = append(line, 0, WORDS("mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "pml", "ob1"));
    count = append(line, append(line, count, WORDS("-n", "1", "--wdir", temp_path(""), weft, "run")), words);
    count = append(line, append(line, count, WORDS(":", "-n", "1", "--wdir", temp_path("other"), weft, "run")), words);
    append(line, count, extra);
    const command_result run = run_program(line);
    cr_assert_eq(run.status, 2, "%s", run.err);
    cr_assert_str_empty(run.out);
    assert_contains(run.err, complaint);
}

Test(ranks, those_that_disagree_are_refused)
{
    cr_assert_eq(mkdir(temp_path("other"), 0700), 0);
    temp_file("in.txt", "version 1");
    temp_file("other/in.txt", "version 2");
    const char *const *phold = WORDS("phold", "--until", "5cycles", "--seed", "1", "--set", "processes=8");
    assert_refused(phold, WORDS("--seed", "2"), "--seed is \"1\" on rank 0, but \"2\" on rank 1");
    assert_refused(phold, WORDS("--set", "processes=9"), "the param \"processes\" is \"8\" on rank 0, but \"9\"");
    assert_refused(phold, WORDS("--until", "6cycles"), "--until");
    assert_refused(phold, WORDS("--span", "a=1:2"), "need the whole platform in one process");
    const char *const *virt = WORDS("virt", "--elf", "builtin:radix", "--until", "100cycles");
    assert_refused(virt, WORDS("--set", "cpu.dcache_size=1KiB"), "dcache_size");
    assert_refused(virt, WORDS("--transactions", "log.csv"), "--transactions");
    assert_refused(WORDS("virt", "--elf", "builtin:radix", "--until", "100cycles", "--set", "input=in.txt"),
                   WORDS("--quiet"), "the file \"in.txt\" is \"9 bytes with the hash");
}

Test(ranks, one_that_dies_ends_the_job)
{
    const char *weft = build_path("tools/weft");
    const command_result run =
        run_program(WORDS("mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "1", weft, "run", "phold", ":",
                          "-n", "1", "timeout", "--foreground", "-s", "KILL", "1", weft, "run", "phold"));
    cr_assert_neq(run.status, 0);
    assert_contains(run.err, "mpirun");
}

Test(ranks, agree_on_a_linux_program)
{
    const char *elf = build_path("tests/components/program/linux/threads");
    if (stat(elf, &(struct stat){0}) != 0)
        cr_skip_test("needs g++-riscv64-linux-gnu");
    const char *const *words = WORDS("virt", "--set", "cores=8", "--set", "coherence=mesi", "--elf", elf);
    assert_same(run_alone(words), run_ranks("2", SHARED_MEMORY, words), 2);
}
