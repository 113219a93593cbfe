/* Patterns, flows and traces, as a network delivers them. */
#include "tests/components/noc/runs.h"

#include <math.h>
#include <string.h>

enum { NODES = 64 };

typedef struct census {
    uint64_t packets[NODES][NODES];
    uint64_t first_starts[8], count, shortest, longest;
} census;

static bool wants_all(void *context, const weft_probe_info *probe)
{
    (void)context, (void)probe;
    return true;
}

static bool count_packet(void *context, const weft_probe_info *probe, const weft_sample *sample)
{
    census *self = context;
    (void)probe;
    self->packets[sample->index % NODES][sample->address]++;
    if (self->count < 8)
        self->first_starts[self->count] = sample->start / 1000;
    self->shortest = !self->count++ || sample->size < self->shortest ? sample->size : self->shortest;
    self->longest = sample->size > self->longest ? sample->size : self->longest;
    return true;
}

/* `keys` must give 64 nodes. */
static void take_census(census *self, const char *keys)
{
    memset(self, 0, sizeof *self);
    weft_simulation *simulation = load_yaml(network_with(text_of("model: untimed, warmup: 0, %s", keys)), NULL, NULL);
    cr_assert(weft_observe(simulation, &(weft_observer){.context = self, .wants = wants_all, .sample = count_packet}));
    cr_assert_eq(run_simulation(simulation, NULL).outcome, WEFT_FINISHED, "%s", weft_error(simulation));
}

Test(patterns, pair_the_nodes)
{
    /* Node 0b110010 is at (2, 6) of 8x8, and at (2, 3) of 16x4. With four terminals it is the third at (0, 3) of 4x4.
     */
    static const struct {
        const char *keys;
        int partner;
    } cases[] = {
        {"transpose", 6 + 8 * 2}, {"antitranspose", 1 + 8 * 5},
        {"bitcomp", 0x0d},        {"bitrev", 0x13},
        {"shuffle", 0x25},        {"butterfly", 0x13},
        {"tornado", 5 + 8 * 1},   {"tornado, width: 16, height: 4", 9 + 16 * 0},
        {"neighbor", 3 + 8 * 7},  {"neighbor, width: 4, height: 4, tiles: 4", 4 * 1 + 2},
        {"hotspot", 4 + 8 * 4},
    };
    census seen;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        take_census(&seen, text_of("load: 5, measure: 3, traffic: %s", cases[i].keys));
        cr_assert_eq(seen.packets[50][cases[i].partner], 3, "%s", cases[i].keys);
    }
}

Test(patterns, all_to_all_sends_a_packet_a_round_to_every_other_node)
{
    census seen;
    take_census(&seen, "traffic: all_to_all, rounds: 2");
    for (int pair = 0; pair < NODES * NODES; pair++)
        cr_assert_eq(seen.packets[pair / NODES][pair % NODES], pair / NODES == pair % NODES ? 0 : 2);
}

static double share_of(const census *seen, int destination)
{
    uint64_t packets = 0;
    for (int source = 0; source < NODES; source++)
        packets += seen->packets[source][destination < 0 ? source : destination];
    return (double)packets / (double)seen->count;
}

Test(patterns, random_ones_keep_their_shares)
{
    census seen;
    take_census(&seen, "traffic: uniform, load: 0.5, packet_flits: 2, packet_flits_max: 8, measure: 5000");
    cr_assert_float_eq((double)seen.count, 32000, 4 * sqrt(32000));
    cr_assert_float_eq(share_of(&seen, -1), 1.0 / 64, 0.003);
    cr_assert(seen.shortest == 2 && seen.longest == 8);
    take_census(&seen, "traffic: uniform, self_traffic: off, measure: 2000");
    cr_assert_eq(share_of(&seen, -1), 0);
    take_census(&seen, "traffic: hotspot, load: 2, hotspot_share: 0.4, hotspots: [[5, 3], [9, 1]], measure: 1000");
    cr_assert_float_eq((double)seen.count, 25600, 4 * sqrt(25600));
    cr_assert_float_eq(share_of(&seen, 5), 0.3 + 0.6 / 64, 0.012);
    cr_assert_float_eq(share_of(&seen, 9), 0.1 + 0.6 / 64, 0.008);
}

Test(flows, keep_to_their_times)
{
    census seen;
    take_census(&seen,
                "measure: 100, flows: [{from: 1, to: 2, load: 2, periodic: on, start: 10, stop: 16, period: 50}]");
    /* A packet every 2.5 cycles of being on. */
    cr_assert_arr_eq(seen.first_starts, ((uint64_t[]){10, 12, 15, 61, 64, 0}), 6 * sizeof(uint64_t));
    take_census(&seen, "measure: 100, flows: [{from: 1, to: 2, load: 5, start: 7, stop: 10}]");
    cr_assert_arr_eq(seen.first_starts, ((uint64_t[]){7, 8, 9, 0}), 4 * sizeof(uint64_t));
    /* A chance of 0.1, and 0.6 after a packet, gives 0.1 / (1 - 0.6 + 0.1) of the cycles. */
    take_census(&seen, "measure: 50000, flows: [{from: 1, to: 2, load: 0.5, burst: 6}]");
    cr_assert_float_eq((double)seen.count / 50000, 0.2, 0.012);
}

Test(files, are_read_as_people_save_them)
{
    static const char *const traces[] = {
        "cycle,source,destination,flits\n0,0,9,2\n1500,3,4,7\n",
        "0,0,9,2\n1500,3,4,7",
        "# src,dst,flits,cycle\n0,9,2,0\n3,4,7,1.500000e+03\n",
        "\357\273\277Cycle;Source;Destination;Flits\r\n\r\n0;0;9;2\r\n;;;\r\n1500,0;3;4;7\r\n",
        "Packets from 2 runs, to replay,,,\n\n\"SIZE\",\"DST\",\"SRC\",\"Time (cycles)\"\n7,4,3,1.5e3\n2,9,0,0\n",
        "sep=\t\ntime\tfrom\tto\tflits\tnote\n0\t0\t9\t2\tcaf\xe9\n1_500\t3\t4\t7\t\n",
        "# src,dst,flits,cycle,note\n0,9,2,0,\n3,4,7,1500,late\n",
        "# columns: src, dst, flits, cycle\n0,9,2,0\n3,4,7,1500\n",
        "src dst flits cycle id\n0 9 2 0 1\n3 4 7 1500 2\n",
        "Packets from one node to another\n0 0 9 2\n1500 3 4 7\n",
        "'0','0','9','2'\n'1500','3','4','7'\n",
        "# a comment\n  0  0  9  2\n% another\n1500 3 4 7.0\n",
    };
    for (size_t i = 0; i < sizeof traces / sizeof *traces; i++) {
        const json_t *network = run_trace("traffic: trace", traces[i]);
        cr_assert_eq(integer_at(network, "flit_hops"), 2 * 3 + 7 * 2, "%s", traces[i]);
        cr_assert_eq(integer_at(network, "window_cycles"), 1500 + 4 + 7 + 5 + 2, "%s", traces[i]);
    }
    const char *flows = temp_file("flows.csv", "Flows\nFrom;To;Load;Periodic\n0;1;0,25;1\n");
    const json_t *network = run_network(text_of("traffic: table, measure: 2000, flow_file: %s", flows));
    cr_assert_eq(integer_at(network, "measured_packets"), 100);
}

Test(files, say_what_is_wrong_and_where)
{
    static const char *const cases[][2] = {
        {"cycle,src,dst\n0,0,1\n5,64,1\n", "bad.csv:3: error: from is 64; the most that it can be here is 63"},
        {"cycle;src;dst\n1.500;0;1\n", "bad.csv:2: error: cycle is \"1.500\", which may be thousands or a fraction"},
        {"cycle,src,dst\n1,500,0,1\n", "this row has 4 values"},
        {"cycle,src,dst\n2.5,0,1\n", "give a whole number"},
        {"cycle,src,dst\n-1,0,1\n", "0 or more"},
        {"cycle,src,dst\n1e99,0,1\n", "the most that it can be"},
        {"cycle,src,dst\n1,,1\n", "no value for \"from\""},
        {"cycle,src\n1,0\n", "no column \"to\""},
        {"cycle,src,from,dst\n", "two columns mean \"from\""},
        {"0,0,1\n#DIV/0!,0,1\n", "cycle is \"#DIV/0!\""},
        {"0,0,1,0\n", "0 flits"},
        {"x,0,1,5\n", "cycle is \"x\""},
        {"src_node,dst_node,injected\n0,1,5\n", "bad.csv:1: error: this line is neither a row of numbers nor a header"},
        {"0,0x1,0x2\n5,1,2\n", "bad.csv:1: error: this line is neither"},
        {"# src,dst,injected\n0,1,5\n", "bad.csv:1: error: the header has no column \"cycle\""},
        {"hello\n", "found no table"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_contains(refusal_for(text_of("trace: %s", temp_file("bad.csv", cases[i][0]))), cases[i][1]);
    assert_contains(refusal_for(text_of("clock: 1MHz, trace: %s", temp_file("late.csv", "1e13,0,1\n"))),
                    "26 simulated days");
}

Test(settings, that_do_not_fit_are_refused)
{
    static const char *const cases[][2] = {
        {"traffic: transpose, width: 4", "needs a square network, and this one is 4x8"},
        {"traffic: bitrev, width: 3, height: 3", "needs a power of two of nodes, and this network has 9"},
        {"traffic: shuffle, width: 6", "power of two"},
        {"traffic: uniform, load: 6", "give 0 to 5 flits"},
        {"traffic: hotspot, hotspots: [64]", "the nodes are 0 to 63"},
        {"traffic: table", "no flows"},
        {"traffic: trace", "no file"},
        {"flows: [[0, 64, 0.1]]", "the flow from 0 to 64 names a node"},
        {"flows: [{from: 0, to: 1, load: 0.1, start: 9, stop: 9}]", "stops before it starts"},
        {"flows: [{from: 0, to: 1, load: 0.1, stop: 9, period: 8}]", "does not fit its period"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_contains(refusal_for(cases[i][0]), cases[i][1]);
}
