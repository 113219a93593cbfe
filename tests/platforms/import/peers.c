/* Imported files against the figures of BookSim2 at commit 28f43299 and Noxim at 4c8e72d6, from one seed or the mean of
 * a few. */
#include "tests/support/support.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *case_file(const char *name)
{
    return source_path(text_of("tests/platforms/import/cases/%s", name));
}

static const json_t *run_case(const char *name)
{
    const command_result run = WEFT("run", case_file(name), "--workers", "1");
    cr_assert_eq(run.status, 0, "%s", run.err);
    return json_at(run.json, "result/components/noc");
}

static void assert_near(const char *name, double ours, double theirs, double tolerance)
{
    cr_expect_leq(fabs(ours / theirs - 1), tolerance, "%s gives %g, and not %g", name, ours, theirs);
}

Test(peers, booksim_cases)
{
    static const struct {
        const char *name, *statistic;
        double value;
    } cases[] = {
        {"hotspot-nested.cfg", "latency_mean", 21.1}, {"hotspot-one-list.cfg", "latency_mean", 22.6},
        {"hotspot-pair.cfg", "accepted", 0.0625},     {"tail-credit.cfg", "accepted", 0.063},
        {"speculative.cfg", "latency_mean", 11},      {"slow-routing.cfg", "accepted", 0.508},
        {"slow-crossbar.cfg", "accepted", 0.498},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_near(cases[i].name, real_at(run_case(cases[i].name), cases[i].statistic), cases[i].value, 0.03);
}

/* One for each topology and routing function, with a mix of the router's options. */
Test(peers, generated_booksim_cases)
{
    size_t size = 0;
    const char *line = strchr(file_contents(case_file("generated.txt"), &size), '\n') + 1;
    for (char *keys; *line; line = strchr(keys, '\n') + 1) {
        const double theirs = strtod(line, &keys);
        const char *text = text_of("%.*s", (int)strcspn(keys, "\n"), keys);
        const command_result run = WEFT("run", temp_file("theirs", text), "--workers", "1");
        cr_assert_eq(run.status, 0, "%s", run.err);
        assert_near(text, real_at(run.json, "result/noc/latency_mean"), theirs, 0.03);
    }
}

/* A wavefront that counted a butterfly's idle ports would favour one input, and halve this. */
Test(peers, a_wavefront_is_fair_in_a_butterfly)
{
    assert_near("its throughput", real_at(run_case("butterfly-wavefront.cfg"), "accepted"), 0.444, 0.1);
}

Test(peers, hot_spots_are_read_as_booksim_reads_them)
{
    assert_contains(WEFT("import", case_file("hotspot-nested.cfg")).out,
                    "hotspots:\n      - {node: 0, weight: 3}\n      - {node: 5, weight: 1}\n");
    const command_result one = WEFT("import", case_file("hotspot-one-list.cfg"));
    assert_contains(one.out, "hotspots:\n      - {node: 0, weight: 5}\n    traffic");
    assert_contains(one.err, "as the one node 0");
    assert_contains(WEFT("import", case_file("hotspot-pair.cfg")).out,
                    "hotspots:\n      - {node: 5, weight: 10}\n    traffic");
}

Test(peers, an_odd_number_of_vcs_on_a_torus_is_named)
{
    assert_contains(WEFT("import", case_file("torus-three-vcs.cfg")).err, "can lower saturation by 20%");
}

/* Ten flows start a burst with 0.002 each, and go on with 0.06 each: 0.02 / (1 - 0.6 + 0.02) packets a cycle. */
Test(peers, the_flows_of_a_noxim_source_share_one_draw)
{
    const command_result run = WEFT("run", case_file("noxim-bursts.yaml"), "--set", "measure=790000");
    assert_near("noxim-bursts.yaml", real_at(run.json, "result/components/noc/measured_packets") / 20, 1881, 0.03);
}

Test(peers, noxim_saturates_early_with_four_vcs)
{
    const json_t *network = run_case("noxim-four-vcs.yaml");
    cr_assert(json_is_true(json_at(network, "saturated")));
    assert_near("its throughput", real_at(network, "accepted"), 0.268, 0.04);
    assert_near("its delay", real_at(network, "head_latency_mean") - 2, 520, 0.2);
}
