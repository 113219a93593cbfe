/* The shipped platforms, and networks of every shape and routing. */
#include "runs.h"

#include <string.h>

Test(shipped, noc_gives_one_result)
{
    const command_result timed = ONE_RESULT("noc", "--set", "width=3", "--set", "height=3", "--set", "warmup=50",
                                            "--set", "measure=300", "--set", "load=0.5");
    cr_assert_gt(integer_at(timed.json, "result/noc/flits"), 1000);
    const command_result untimed = ONE_RESULT("noc", "--set", "width=3", "--set", "height=3", "--set", "model=untimed");
    cr_assert_float_eq(real_at(untimed.json, "result/noc/accepted"), 0.2, 0.01);
}

Test(shipped, noc_stress_gives_one_result)
{
    const command_result run = ONE_RESULT("noc-stress", "--set", "width=3", "--set", "height=3", "--set", "rounds=2");
    cr_assert_eq(integer_at(run.json, "result/noc/flits"), 2 * 9 * 8 * 5);
}

/* The 4,032 ordered pairs of 8x8 are 21,504 links apart in all. */
Test(shipped, noc_stress_delivers_every_flit)
{
    for (int untimed = 0; untimed < 2; untimed++) {
        const uint64_t rounds = untimed || thorough() ? 100 : 5;
        const command_result run =
            WEFT("run", "noc-stress", "--workers", "1", "--set", "width=8", "--set", "height=8", "--set",
                 text_of("rounds=%d", (int)rounds), "--set", untimed ? "model=untimed" : "model=timed");
        cr_assert_eq(integer_at(run.json, "result/noc/flits"), rounds * 20160);
        cr_assert_eq(integer_at(run.json, "result/noc/flit_hops"), rounds * 5 * (21504 + 4032));
    }
}

Test(shapes, a_run_that_is_cut_short_accounts_for_its_flits)
{
    for (int untimed = 0; untimed < 2; untimed++) {
        const char *keys = text_of("model: %s, width: 3, height: 2, traffic: uniform, load: 0.9, warmup: 20, phits: 2",
                                   untimed ? "untimed" : "timed");
        const json_t *network =
            json_at(assert_one_result_of(network_with(keys), NULL, NULL, 200500).json, "result/components/net");
        cr_assert_eq(integer_at(network, "window_cycles"), 181);
        cr_assert_eq(integer_at(network, "flits_in_flight") == 0, untimed);
        cr_assert_eq(integer_at(network, "injected_flits"),
                     integer_at(network, "flits") + integer_at(network, "flits_in_flight"));
    }
}

static void assert_delivers_all(const char *keys)
{
    const json_t *network = run_network(keys);
    cr_assert_gt(integer_at(network, "flits"), 0, "%s", keys);
    cr_assert_eq(integer_at(network, "flits_in_flight"), 0, "%s", keys);
    cr_assert_eq(integer_at(network, "flits"), integer_at(network, "injected_flits"), "%s", keys);
}

Test(shapes, thin_odd_and_large_networks_work)
{
    static const int sizes[][2] = {{1, 1}, {1, 9}, {300, 1}, {2, 2}, {3, 3}, {64, 64}};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++)
        for (int torus = 0; torus < (sizes[i][1] < 64 ? 2 : 1); torus++)
            assert_delivers_all(text_of("width: %d, height: %d, topology: %s, traffic: uniform, load: %g, warmup: 0, "
                                        "measure: 300",
                                        sizes[i][0], sizes[i][1], torus ? "torus" : "mesh",
                                        sizes[i][0] < 64 ? 0.2 : 0.001));
}

/* 3,072 routers make twelve patches, which one worker crosses in waves and two in plain stints. */
Test(shapes, waves_of_stints_give_what_plain_stints_give)
{
    command_result runs[2];
    for (int i = 0; i < 2; i++)
        runs[i] = WEFT("run", "noc", "--workers", i ? "2" : "1", "--set", "width=64", "--set", "height=48", "--set",
                       "load=0.08", "--set", "warmup=50", "--until", "400cycles");
    cr_assert_gt(integer_at(runs[0].json, "result/noc/flit_hops"), 1000000);
    cr_assert(json_equal(json_at(runs[0].json, "digest"), json_at(runs[1].json, "digest")));
    cr_assert(json_equal(json_at(runs[0].json, "result"), json_at(runs[1].json, "result")));
}

#define RING "topology: graph, routing: source, links: [[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [5, 6], [6, 7], [7, 0]]"
#define ROUND_THE_BLOCK "width: 2, height: 2, routing: source, routes: [[1, 2, 3], [2, 1, 0]]"

/* Overloaded, with the fewest VCs and tiny buffers: a deadlock would leave flits behind. */
Test(shapes, every_routing_runs_with_every_pattern)
{
    const char *const *networks =
        WORDS("routing: xy, vcs: 1", "routing: yx, vcs: 1", "routing: odd_even, vcs: 1", "routing: west_first, vcs: 1",
              "routing: north_last, vcs: 1", "routing: negative_first, vcs: 1", "routing: source, vcs: 1",
              "routing: xy, topology: torus, vcs: 2", "routing: yx, topology: torus, vcs: 2, tiles: 2",
              "routing: source, topology: torus, vcs: 4, routes: [[0, 2, 4 5 6]]");
    for (; *networks; networks++)
        for (const char *const *pattern = WORDS("uniform", "transpose", "antitranspose", "bitcomp", "bitrev", "shuffle",
                                                "butterfly", "tornado", "neighbor", "hotspot", "all_to_all");
             *pattern; pattern++)
            assert_delivers_all(
                text_of("width: 4, height: 4, vc_buffer: 2, load: 1, warmup: 0, measure: 100, drain: 0, "
                        "traffic: %s, %s",
                        *pattern, *networks));
    assert_delivers_all(RING ", vcs: 2, vc_buffer: 1, traffic: tornado, load: 1, measure: 500, drain: 0");
    assert_delivers_all(ROUND_THE_BLOCK ", vcs: 2, vc_buffer: 1, traffic: bitcomp, load: 1, measure: 500, drain: 0");
}

Test(shapes, a_torus_splits_half_way_trips_evenly)
{
    const json_t *network = run_network("topology: torus, width: 4, height: 1, flows: [[0, 2, 0.5, 1]], measure: 8000");
    cr_assert_float_eq(real_at(network, "link_flits/0") / real_at(network, "link_flits/1"), 1, 0.1);
}

/* A lookahead of one cycle makes every step one cycle long. */
Test(shapes, the_log_of_a_router_with_several_tiles_does_not_depend_on_the_steps)
{
    const char *logs[2];
    for (int i = 0; i < 2; i++) {
        WEFT("run", "noc", "--workers", "1", "--set", "model=untimed", "--set", "noc.tiles=3", "--set", "warmup=0",
             "--set", "measure=300", "--set", i ? "lookahead=1" : "lookahead=1000", "--transactions",
             temp_path("log.csv"));
        logs[i] = file_contents(temp_path("log.csv"), NULL);
    }
    assert_contains(logs[0], "router[63]");
    cr_assert(strcmp(logs[0], logs[1]) == 0);
}

Test(shapes, chaos_does_not_show)
{
    const char *yaml = network_with(RING ", tiles: 2, phits: 2, traffic: uniform, load: 0.3, warmup: 40, measure: 300, "
                                         "drain: 100, arbitration: guaranteed, flows: [[1, 9, 0.1, 3, 1]]");
    const run_result calm = run_simulation(load_yaml(yaml, NULL, NULL), NULL);
    for (uint64_t seed = 1; seed <= seed_count(4, 200); seed++) {
        const run_result run =
            run_simulation(load_yaml(yaml, NULL, NULL), &(weft_run_options){.workers = 2, .chaos = seed});
        cr_assert(json_equal(json_at(run.json, "result"), json_at(calm.json, "result")), "seed %d", (int)seed);
        cr_assert_eq(weft_result_digest(run.simulation), weft_result_digest(calm.simulation));
    }
}

Test(refusals, name_the_cause)
{
    static const char *const cases[][2] = {
        {RING ", vcs: 1", "the channels 0->1, 1->2, 2->3, 3->4, 4->5, 5->6, 6->7, 7->0 wait for each other"},
        {ROUND_THE_BLOCK ", vcs: 1", "0->1, 1->3, 3->2, 2->0 wait for each other in a cycle; give each class 2 VCs"},
        {"topology: torus, vcs: 1", "can deadlock"},
        {"topology: torus, routing: odd_even", "can deadlock"},
        {"topology: graph, links: [[0, 1]]", "set routing to source"},
        {"topology: graph, routing: source", "needs its links"},
        {"topology: graph, routing: source, links: [[0, 1], [3, 4]]", "no path leads from router 2 to router 0"},
        {"topology: graph, routing: source, links: [[1, 1]]", "to itself"},
        {"links: [[0, 1]]", "only a graph"},
        {"routes: [[0, 1]]", "only source routing"},
        {"routing: source, routes: [[0, 9]]", "from router 0 to router 9, which no link joins"},
        {"routing: source, routes: [[0, 2, one]]", "numbers of routers"},
        {"routing: source, routes: [[0, 1], [0, 1, 8 9]]", "two routes from 0 to 1"},
        {"routing: source, routes: [[64, 1]]", "0 to 63"},
        {"width: 30000, height: 30000", "limit of 1048576 routers"},
        {"vcs: 64, tiles: 4", "fewer links, terminals (`tiles`) or VCs"},
        {"vcs: 2, arbitration: priority, flows: [[0, 1, 0.1, 1, 2]]", "3 classes need 3 VCs"},
        {"guarantee: 1.5", "from 0.001 to 1"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_contains(refusal_for(cases[i][0]), cases[i][1]);
}
