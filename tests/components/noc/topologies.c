/* The topologies and their routings. With the default delays, one flit over D links of W cycles in all takes
 * 3 D + W + 6 cycles. */
#include "runs.h"

#include <math.h>

#define FLATFLY "topology: flattened_butterfly, width: 4, height: 3"
#define DRAGONFLY "topology: dragonfly, group_routers: 2, global_links: 2, tiles: 2"
#define CHIPLETS "width: 4, height: 2, chiplet_width: 2, chiplet_delay: 7, chiplet_phits: 3"
#define RING                                                                                                           \
    "topology: graph, routing: source, links: [{from: 0, to: 1, one_way: on}, {from: 1, to: 2, one_way: on}, {from: "  \
    "2, to: 0, one_way: on}]"
#define UNEVEN "topology: graph, routing: least_delay, nodes: 0 0 2, links: [[0, 2, 9, 1], [0, 1], [1, 2]]"

Test(topologies, a_lone_flit_takes_the_path_that_it_should)
{
    static const struct {
        const char *keys;
        unsigned from, to, links, delay;
    } cases[] = {
        {"sides: 3 3 3", 0, 26, 6, 6},
        {"sides: 4 4 4, topology: torus", 0, 63, 3, 3},
        {"width: 2, height: 2, tiles: 9", 0, 35, 2, 2},
        {"width: 4, height: 4, tiles: 4, tile_width: 2", 0, 9, 0, 0},
        {"width: 4, height: 4, tiles: 4, tile_width: 2", 0, 7, 3, 3},
        {"width: 4, height: 4, edge_links: on, scaled_links: on", 0, 3, 2, 3},
        {FLATFLY ", scaled_links: on", 0, 11, 2, 5},
        {"topology: butterfly, radix: 2, levels: 4", 3, 3, 3, 3},
        {"topology: fat_tree, radix: 2, levels: 3", 0, 2, 2, 2},
        {"topology: fat_tree, radix: 2, levels: 3", 0, 7, 4, 4},
        {DRAGONFLY, 0, 19, 3, 12},
        {CHIPLETS, 0, 3, 3, 1 + 7 + 2 + 1},
        {RING, 1, 0, 2, 2},
        {UNEVEN, 1, 2, 2, 2},
        {UNEVEN, 2, 1, 1, 1},
        {"width: 3, height: 2, routing: source, failed_links: [[0, 1]]", 0, 1, 3, 3},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        for (const char *const *form = WORDS("model: timed", "general: on", "model: untimed"); *form; form++) {
            const json_t *network =
                run_trace(text_of("%s, %s", cases[i].keys, *form), text_of("0,%u,%u,1\n", cases[i].from, cases[i].to));
            cr_expect_eq(integer_at(network, "link_traversals"), cases[i].links, "%s, %s", cases[i].keys, *form);
            cr_expect_eq(integer_at(network, "latency_max"), 3 * cases[i].links + cases[i].delay + 6, "%s, %s",
                         cases[i].keys, *form);
        }
}

Test(topologies, a_narrow_link_carries_a_flit_every_few_cycles)
{
    const json_t *network = run_network(CHIPLETS ", flows: [[1, 2, 1]], warmup: 100, measure: 900, drain: 0");
    cr_assert_float_eq(real_at(network, "accepted") * 8, 1.0 / 3, 0.002);
    cr_assert_float_eq(real_at(network, "utilisation_max"), 1, 0.005);
}

/* A uniform pair of a 4x4 mesh is 2.5 links apart. ROMM's detour adds nothing, and Valiant's doubles that. */
Test(topologies, detours_are_as_long_as_they_should_be)
{
    const char *mesh = "width: 4, height: 4, traffic: uniform, packet_flits: 1, warmup: 0, measure: 2000";
    cr_assert_float_eq(real_at(run_network(text_of("%s, routing: romm", mesh)), "hops_mean"), 3.5, 0.1);
    cr_assert_float_eq(real_at(run_network(text_of("%s, routing: valiant", mesh)), "hops_mean"), 6, 0.1);
}

/* Far past saturation and with the fewest VCs, every network still drains. */
Test(topologies, give_one_result_and_never_deadlock)
{
    for (const char *const *keys =
             WORDS("sides: 3 2 2, vcs: 1", "sides: 3 3 2, topology: torus, routing: valiant, vcs: 4",
                   "width: 4, height: 3, topology: torus, routing: min_adapt, vcs: 3",
                   "width: 4, height: 3, routing: min_adapt, vcs: 2",
                   "width: 4, height: 3, topology: torus, routing: xy_yx, vcs: 4",
                   "width: 3, height: 3, routing: romm, vcs: 2, speculation: ranked",
                   "width: 4, height: 2, tiles: 2, tile_width: 2, edge_links: on, vcs: 1",
                   FLATFLY ", routing: ugal, vcs: 2, internal_speedup: 1.5",
                   "topology: butterfly, radix: 2, levels: 3, vcs: 1, packet_kinds: [{flits: 1, reply_flits: 3}]",
                   "topology: fat_tree, radix: 2, levels: 3, routing: adaptive_nca, vcs: 1",
                   DRAGONFLY ", routing: valiant, vcs: 3", CHIPLETS ", vcs: 2, input_speedup: 2, vc_allocator: pim",
                   RING ", vcs: 2", UNEVEN ", vcs: 1");
         *keys; keys++) {
        const char *platform = network_with(
            text_of("%s, vc_buffer: 2, traffic: uniform, load: 0.9, warmup: 0, measure: 60, drain: 0", *keys));
        const json_t *network = json_at(assert_one_result_of(platform, NULL, NULL, 0).json, "result/components/net");
        cr_expect(integer_at(network, "flits") > 0 && integer_at(network, "flits_in_flight") == 0, "%s", *keys);
    }
}

Test(topologies, what_cannot_work_is_refused)
{
    static const char *const cases[][2] = {
        {"routing: valiant, vcs: 1", "can deadlock here with fewer than 2 VCs"},
        {DRAGONFLY ", routing: ugal, vcs: 2", "fewer than 3 VCs"},
        {"topology: fat_tree, routing: romm", "this topology has no such routing"},
        {"sides: 2 2 2, routing: odd_even", "this topology has no such routing"},
        {RING ", vcs: 1", "the channels 0->1, 1->2, 2->0 wait for each other"},
        {"failed_links: [[0, 1]]", "only tables can lead around failed links"},
        {"routing: source, failed_links: [[0, 2]]", "no link is left between routers 0 and 2"},
        {"routing: source, failed_links: [[0, 1], [0, 8]]", "no path leads from router 1 to router 0"},
        {"sides: 4x4", "give the routers along each dimension"},
        {"tiles: 4, tile_width: 3", "give a divisor of tiles"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_contains(refusal_for(cases[i][0]), cases[i][1]);
}
