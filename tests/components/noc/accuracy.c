/* The network against BookSim2's figures, and against cases worked by hand. */
#include "runs.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

Test(accuracy, follows_the_curves_of_booksim)
{
    if (sanitized())
        cr_skip_test("too slow");
    const char *line = strstr(file_contents(source_path("tests/components/noc/booksim.csv"), NULL), "latency\n");
    double total_error = 0;
    int points = 0;
    while ((line = strchr(line, '\n')) && *++line) {
        char cell[9][16];
        cr_assert_eq(sscanf(line, "%15[^,],%15[^,],%15[^,],%15[^,],%15[^,],%15[^,],%15[^,],%15[^,],%15[^\n]", cell[0],
                            cell[1], cell[2], cell[3], cell[4], cell[5], cell[6], cell[7], cell[8]),
                     9);
        const double accepted = strtod(cell[7], NULL), latency = strtod(cell[8], NULL);
        const double load = strtod(cell[4], NULL);
        if (latency == 0 && load < 1 && !thorough())
            continue;
        const char *window = latency == 0
                                 ? text_of("warmup: %s, measure: %s, drain: 0", cell[5], thorough() ? cell[6] : "2000")
                                 : text_of("measure: %d", thorough()    ? 300000
                                                          : load < 0.25 ? 20000
                                                                        : 12000);
        const char *keys =
            text_of("topology: %s, link_delay: %d, vcs: %s, vc_buffer: %s, traffic: %s, load: %s, %s", cell[0],
                    strcmp(cell[0], "torus") == 0 ? 2 : 1, cell[1], cell[2], cell[3], cell[4], window);
        const json_t *network = run_network(keys);
        cr_assert_eq(is_saturated(network), latency == 0, "%s", keys);
        const double error =
            latency == 0 ? real_at(network, "accepted") / accepted - 1 : real_at(network, "latency_mean") / latency - 1;
        cr_assert_lt(fabs(error), latency == 0 ? 0.03 : 0.05, "%s is off by %g", keys, error);
        total_error += latency == 0 ? 0 : fabs(error);
        points += latency != 0;
    }
    cr_assert_eq(points, 30);
    cr_assert_lt(total_error / points, 0.01, "the mean error is %g", total_error / points);
}

/* (3 + W) D + P + 5 + S, with S = floor((P - 1) / B) max(0, 6 - B) on a mesh. */
Test(accuracy, a_lone_packet_takes_the_zero_load_time)
{
    static const struct {
        const char *keys, *trace;
        uint64_t latency, hops;
    } cases[] = {
        {"vc_buffer: 4", "9,0,63,5", 4 * 14 + 5 + 5 + 2, 15},
        {"vc_buffer: 4", "0,27,27,5", 5 + 5 + 2, 1},
        {"vc_buffer: 8", "3,7,56,20", 4 * 14 + 20 + 5, 15},
        {"vc_buffer: 1", "3,1,2,4", 4 + 4 + 5 + 3 * 5, 2},
        {"routing: odd_even", "1000000000000,63,0,1", 4 * 14 + 1 + 5, 15},
        {"topology: torus, link_delay: 2, vc_buffer: 8", "5,0,63,5", 5 * 2 + 5 + 5, 3},
        {"topology: torus, link_delay: 2, vc_buffer: 8", "5,0,36,8", 5 * 8 + 8 + 5, 9},
        {"routing: source, routes: [[0, 1, 8 9]]", "0,0,1,1", 4 * 3 + 1 + 5, 4},
        {"topology: graph, routing: source, links: [[0, 1, 10], [1, 2]]", "0,2,0,1", 13 + 4 + 1 + 5, 3},
    };
    for (size_t i = 0; i < 2 * (sizeof cases / sizeof *cases); i++) {
        const char *keys = text_of("model: %s, %s", i % 2 ? "untimed" : "timed", cases[i / 2].keys);
        const json_t *network = run_trace(keys, cases[i / 2].trace);
        const uint64_t hops = cases[i / 2].hops;
        cr_assert_eq(integer_at(network, "latency_max"), cases[i / 2].latency, "%s", keys);
        cr_assert_eq(real_at(network, "hops_mean"), (double)hops, "%s", keys);
    }
}

Test(statistics, count_links_buffers_and_classes)
{
    /* Lone packets over 1, 2 and 3 links of a row take 10, 14 and 18 cycles, and each head waits a cycle a router. */
    const json_t *network = run_trace("width: 4, height: 1", "0,0,1,1,0\n100,0,2,1,1\n182,0,3,1,1\n");
    cr_assert_eq(integer_at(network, "window_cycles"), 200);
    cr_assert_eq(real_at(network, "latency_mean"), 14);
    cr_assert_eq(integer_at(network, "latency_p50"), 14);
    cr_assert_eq(integer_at(network, "latency_p99"), 18);
    cr_assert_eq(integer_at(network, "latency_histogram/10"), 1);
    cr_assert_eq(integer_at(network, "class_latency_mean/1"), 16);
    cr_assert_eq(integer_at(network, "class_latency_max/0"), 10);
    cr_assert_eq(integer_at(network, "link_traversals"), 6);
    cr_assert_eq(integer_at(network, "link_flits/5"), 2);
    cr_assert_eq(integer_at(network, "link_permille/0"), 15);
    cr_assert_eq(integer_at(network, "router_flits/2"), 2);
    cr_assert_eq(integer_at(network, "router_occupancy/1"), 3);
    cr_assert_float_eq(real_at(network, "utilisation"), 6.0 / 6 / 200, 1e-12);
    cr_assert_float_eq(real_at(network, "occupancy_max"), 3.0 / 200, 1e-12);
    cr_assert_float_eq(real_at(network, "accepted"), 3.0 / 4 / 200, 1e-12);
}

Test(statistics, cover_the_window_alone)
{
    /* A flit every fourth cycle, which waits one cycle in each of two routers. */
    const json_t *network = run_network("width: 2, height: 1, warmup: 101, measure: 400, "
                                        "flows: [{from: 0, to: 1, load: 0.25, flits: 1, periodic: on}]");
    cr_assert_eq(integer_at(network, "measured_packets"), 100);
    cr_assert_eq(integer_at(network, "link_flits/0"), 100);
    cr_assert_eq(integer_at(network, "router_occupancy/1"), 100);
    cr_assert_eq(real_at(network, "accepted"), 0.125);
    cr_assert_eq(real_at(network, "offered"), 0.125);
    cr_assert_gt(integer_at(network, "flits"), 125);
}

Test(saturation, is_flagged_and_the_drain_is_bounded)
{
    const char *keys = "width: 4, height: 4, traffic: hotspot, load: 1, warmup: 100, measure: 1000, drain: 500";
    const run_result run = run_simulation(load_yaml(network_with(keys), NULL, NULL), NULL);
    cr_assert_eq(run.outcome, WEFT_FINISHED);
    const json_t *network = json_at(run.json, "result/components/net");
    cr_assert(is_saturated(network));
    cr_assert_float_eq(real_at(network, "accepted"), 1.0 / 16, 1e-9);
    cr_assert_float_eq(real_at(network, "offered"), 1, 0.06);
    /* At most the buffers of 16 routers are left to drain, at a flit a cycle. */
    cr_assert_lt(integer_at(run.json, "result/time_ps") / 1000, 2200 + 16 * 5 * 32);
    assert_contains(weft_warning(run.simulation, 0), "saturated");
}

Test(saturation, is_not_flagged_for_a_short_or_thin_window)
{
    cr_assert_not(
        is_saturated(run_network("width: 20, height: 20, traffic: uniform, load: 0.02, warmup: 0, measure: 60")));
    cr_assert_not(is_saturated(run_network("width: 2, height: 2, traffic: uniform, load: 0.001, measure: 100")));
    cr_assert_not(is_saturated(run_network("traffic: uniform, load: 0, measure: 1e12")));
}

static const json_t *run_stream(const char *arbitration, double load)
{
    return run_network(text_of("width: 6, height: 6, traffic: uniform, load: 1, warmup: 500, measure: 3000, drain: 0, "
                               "arbitration: %s, guarantee: 0.4, "
                               "flows: [{from: 12, to: 23, load: %g, class: 1, periodic: on}]",
                               arbitration, load));
}

static double stream_bandwidth(const json_t *network)
{
    cr_assert(is_saturated(network));
    return real_at(network, "class_accepted_flits/1") / 3000;
}

Test(service, a_guaranteed_stream_keeps_its_bandwidth_in_a_saturated_mesh)
{
    const json_t *network = run_stream("guaranteed", 0.4);
    cr_assert_float_eq(stream_bandwidth(network), 0.4, 0.004);
    /* Alone, it takes 4 * 6 + 5 + 5 + 2. */
    cr_assert_leq(integer_at(network, "class_latency_max/1"), 40);
    cr_assert_lt(stream_bandwidth(run_stream("round_robin", 0.4)), 0.2);
}

Test(service, priority_has_no_limit_and_a_guarantee_has)
{
    cr_assert_float_eq(stream_bandwidth(run_stream("priority", 0.8)), 0.8, 0.008);
    const double policed = stream_bandwidth(run_stream("guaranteed", 0.8));
    cr_assert(policed >= 0.4 && policed < 0.7, "%g", policed);
}
