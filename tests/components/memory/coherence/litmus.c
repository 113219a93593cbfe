#include "tests/support/support.h"

#include <stdlib.h>
#include <string.h>

/* What RISC-V's memory model forbids. A reader's bits are its first load, then its second. */
static const char *const forbidden[] = {"mp 0010\n", "sb 0000\n", "iriw 1010\n", "wrc 0010\n", "corr 0010\n"};
/* What shows that the harts do race. Without fences, both loads of `sb` may pass the stores. */
static const char *const expected[] = {"mp 0000\n",          "mp 0001\n",   "mp 0011\n",   "sb 0001\n",
                                       "sb 0010\n",          "sb 0011\n",   "iriw 1111\n", "wrc 0011\n",
                                       "sb-unfenced 0000\n", "corr 0000\n", "corr 0011\n", "counter 1100\n"};

static const char *guest_with(uint32_t seed, uint32_t rounds)
{
    size_t size = 0;
    const char *built = file_contents(build_path("tests/components/memory/coherence/litmus.elf"), &size);
    char *bytes = memcpy(malloc(size), built, size);
    char *mark = memmem(bytes, size, "LITMUS!", 8);
    cr_assert_not_null(mark);
    memcpy(mark + 8, (const uint32_t[]){seed, rounds}, 8);
    const char *path = temp_bytes("litmus.elf", bytes, size);
    free(bytes);
    return path;
}

static const char *outcomes_of(const char *platform, const char *const *settings, uint32_t seed, const char *lookahead)
{
    const char *words[32] = {"run",       platform, "--elf", guest_with(seed, thorough() ? 80 : 20),
                             "--workers", "1",      "--set", text_of("lookahead=%s", lookahead),
                             "--until",   "10s"};
    for (size_t count = 10; *settings; settings++) {
        words[count++] = "--set";
        words[count++] = *settings;
    }
    const command_result run = run_weft(words);
    cr_assert_eq(run.status, 0, "%s", run.err);
    cr_assert_lt(integer_at(run.json, "result/time_ps"), UINT64_C(10000000000000));
    return run.out;
}

static void check(const char *platform, const char *const *settings)
{
    static const char *const lookaheads[] = {"1", "13", "100", "1000", "5000"};
    const char *all = "";
    for (uint32_t seed = 0; seed < (thorough() ? 40 : 5); seed++) {
        const char *seen = outcomes_of(platform, settings, seed, lookaheads[seed % 5]);
        for (size_t i = 0; i < sizeof forbidden / sizeof *forbidden; i++)
            cr_assert_null(strstr(seen, forbidden[i]), "seed %u shows %s", seed, forbidden[i]);
        for (const char *at = seen; (at = strstr(at, "counter ")); at++)
            cr_assert(strncmp(at, "counter 1100", 12) == 0, "seed %u lost an increment", seed);
        all = text_of("%s%s", all, seen);
    }
    for (size_t i = 0; i < sizeof expected / sizeof *expected; i++)
        assert_contains(all, expected[i]);
}

Test(litmus, virt)
{
    check("virt", WORDS("cores=4"));
}

/* The slow links leave a far copy stale for long after a near one has gone. */
Test(litmus, a_row_of_clusters_with_two_clocks)
{
    check("manycore",
          WORDS("width=4", "height=1", "cores_per_cluster=1", "odd_cluster_clock=130MHz", "responses.link_delay=60"));
}

Test(litmus, two_clusters_with_dram_on_untimed_meshes)
{
    check("manycore", WORDS("width=1", "height=2", "cores_per_cluster=2", "model=untimed", "memory=dram"));
}

Test(litmus, virt_with_mesi)
{
    check("virt", WORDS("cores=4", "coherence=mesi"));
}

Test(litmus, cmp_with_shared_second_levels)
{
    check("cmp", WORDS("width=2", "height=1", "cores_per_cluster=2", "prefetcher=next_line"));
}

Test(litmus, cmp_with_slow_forwards_and_tiny_caches)
{
    check("cmp", WORDS("width=4", "height=1", "cores_per_cluster=1", "forwards.link_delay=40", "l1_size=1KiB",
                       "l2_size=2KiB", "llc_size=2KiB"));
}
