#include "tests/components/memory/coherence/clusters.h"
#include "tests/components/memory/script.h"

/* A bank of its own in each cluster, at c MiB. */
#define BANKS "      ram: {type: ram, bus: xbar, base: \"${c << 20}\", size: 1MiB, latency: 10, coherent: on}\n"

static const char *console_of(const char *members)
{
    return assert_one_result_of(clusters_of("timed", "1GHz", members), script_components, NULL, 0).console;
}

Test(interface, reaches_other_clusters_and_answers_for_gaps)
{
    const char *console =
        console_of(BANKS "      a: {type: script, when: \"${c == 0}\", bus: xbar, dates: off, steps: ["
                         "[0, write, 0x500000, 1024, 1], [1, read, 0x500000, 1024], [300, add, 0x400000, 4, 2],"
                         " [400, lr, 0x400000], [500, sc, 0x400008], [600, read, 0x600000]]}\n");
    cr_assert_str_eq(console, "cluster[0].a read 0x80\ncluster[0].a add 0x0\ncluster[0].a lr 0x2\n"
                              "cluster[0].a sc not reserved\ncluster[0].a read unmapped\n");
}

Test(interface, a_write_waits_for_the_farthest_copy)
{
    const char *console = console_of(
        BANKS
        "      a: {type: script, when: \"${c == 0}\", bus: xbar, dates: off, verbose: on, steps: [[200, write, 0]]}\n"
        "      b: {type: script, when: \"${c % 4 == 1}\", bus: xbar, dates: off, steps: [[0, share, 0]]}\n");
    cr_assert_str_eq(console, "cluster[1].b share 0x0\ncluster[5].b share 0x0\ncluster[1].b drops 0x0+64\n"
                              "cluster[5].b drops 0x0+64\ncluster[0].a write done\n");
}

Test(interface, refuses_maps_that_would_not_be_shared)
{
    static const char *const cases[][2] = {
        {"base: 0, size: 1MiB, coherent: on", "give each its own `part`"},
        {"base: \"${c * 4096}\", size: 1MiB", "overlaps one beside \"cluster[0].interface\""},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_contains(
            refusal_of(clusters_of("timed", "1GHz", text_of("      ram: {type: ram, bus: xbar, %s}\n", cases[i][0])),
                       NULL, NULL),
            cases[i][1]);
}
