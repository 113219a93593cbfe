/* BookSim2's and Noxim's files, imported and run. */
#include "tests/support/support.h"

#include <string.h>

#define MESH "// A mesh\ntopology = mesh; k=4;\nrouting_function = dor; // x first\nsample_period = 100;\n"
#define NOXIM "mesh_dim_x: 3\nmesh_dim_y: 2\nsimulation_time: 3000\nmin_packet_size: 4\nmax_packet_size: 4\n"

static command_result import(const char *text)
{
    return WEFT("import", temp_file("theirs", text));
}

Test(import, booksim_settings_carry_over)
{
    const command_result done = import(MESH "n = 1; num_vcs = 3; packet_size = {4}; injection_rate = .05;\n"
                                            "st_prepare_delay = 2; traffic = hotspot({{1,2},{3}}); k =\302\2406;\n");
    cr_assert_eq(done.status, 0, "%s", done.err);
    for (const char *const *line =
             WORDS("width: 6\n", "height: 1\n", "vcs: 3\n", "vc_buffer: 8\n", "load: 0.2\n", "crossbar_delay: 3\n",
                   "routing_delay: 1\n", "credit_delay: 0\n", "warmup: 300\n", "{node: 2, weight: 3}");
         *line; line++)
        assert_contains(done.out, *line);
}

Test(import, a_file_runs_directly_as_its_import_does)
{
    const char *theirs =
        temp_file("torus", "k = 2; routing_function = dim_order; traffic = neighbor; sample_period = 50;");
    const command_result direct = WEFT("run", theirs, "--set", "load=0.01");
    const command_result printed =
        WEFT("run", temp_file("ours.yaml", WEFT("import", theirs).out), "--set", "load=0.01");
    cr_assert(json_equal(json_at(direct.json, "result"), json_at(printed.json, "result")));
    /* With its default routing delay, a router takes 4 cycles. Two folded links take 2 each, and the terminals 3. */
    cr_assert_eq(integer_at(direct.json, "result/components/noc/latency_p50"), 3 * 4 + 2 * 2 + 3);
}

Test(import, what_has_no_equivalent_is_named)
{
    const command_result booksim = import(MESH "noq = 1; alloc_iters = 2; print_activity = 1; internal_speedup = 1.0;");
    assert_contains(booksim.out, "# noq = 1 has no equivalent");
    assert_contains(booksim.err, "never reads alloc_iters");
    assert_contains(booksim.err, "not used: print_activity");
    cr_assert_null(strstr(booksim.err, "internal_speedup"));
    const command_result noxim =
        import(NOXIM "routing_algorithm: ODD_EVEN\nselection_strategy: NOP\nHubs: {defaults: {}}\ndyad_threshold: 1\n");
    assert_contains(noxim.out, "routing: odd_even");
    assert_contains(noxim.err, "selection_strategy = NOP");
    assert_contains(noxim.err, "not used: Hubs, dyad_threshold");
}

Test(import, what_would_change_the_meaning_is_refused)
{
    static const char *const cases[][2] = {
        {MESH "topology = qtree;", "theirs:5:1: error: topology is \"qtree\""},
        {MESH "subnets = 9;", "subnets is \"9\""},
        {MESH "subnets = 2; use_read_write = 1; read_reply_subnet = 2;", "read_reply_subnet is \"2\""},
        {MESH "use_read_write = 1; num_vcs = 4;", "read_request_end_vc is \"5\""},
        {MESH "buffer_policy = feedback;", "buffer_policy is"},
        {MESH "traffic = tornado; xr = 2;", "takes its digits"},
        {MESH "traffic = hotspot(1,2);", "reads only the first"},
        {MESH "injection_process = on_off; burst_r1 = 0.5;", "on_off needs two"},
        {MESH "traffic = hotspot({a});", "traffic is \"a\""},
        {MESH "num_vc = 2;", "did you mean \"num_vcs\"?"},
        {MESH "k = 4\nn = 2;", "k needs one value without spaces, and a semicolon"},
        {MESH "# note\n", "a comment starts with //"},
        {MESH "topology = torus; num_vcs = 1;", "can deadlock"},
        {"# note\n" MESH, "theirs:1:1: error: expected an entry such as `k = 8;` here; a comment starts with //"},
        {"k = 4; routing_functon = dor;", "theirs:1:8: error: BookSim2 has no key \"routing_functon\""},
        {"k = 4;", "routing_function is missing"},
        {NOXIM "use_winoc: true\n", "theirs:6:12: error: use_winoc"},
        {NOXIM "routing_algorithm: DYAD\n", "routing_algorithm is \"DYAD\""},
        {NOXIM "traffic_distribution: TRAFFIC_TABLE_BASED\ntraffic_table_filename: absent.txt\n", "absent.txt"},
        {"0 1 0.1\n0 2 7\n", "theirs:2: error: this line has a rate above 1"},
        {"0 1 0.1\n0 two\n", "theirs:2: error: this line is not"},
        {"format: 1\ncomponents: {}\n", "this is not a BookSim2 configuration"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const command_result refused = import(cases[i][0]);
        cr_assert(refused.status == 2 && !*refused.out, "%s", cases[i][0]);
        assert_contains(refused.err, cases[i][1]);
    }
}

Test(import, their_own_keys_override_a_file)
{
    const char *theirs = temp_file("mesh", MESH "packet_size = 2;");
    const command_result direct = WEFT("run", theirs, "injection_rate=0.05", "k=3");
    const command_result ours = WEFT("run", theirs, "--set", "load=0.1", "--set", "width=3", "--set", "height=3");
    cr_assert(json_equal(json_at(direct.json, "result"), json_at(ours.json, "result")), "%s", direct.err);
    cr_assert_eq(WEFT("sweep", theirs, "--vary", "num_vcs=1,2", "--csv", temp_path("sweep.csv")).status, 0);
    assert_contains(WEFT("run", theirs, "num_vcs=99").err, "the command line: error: num_vcs is \"99\"");
    /* Half the packets of five of the six nodes go to node 0, which takes one flit in two cycles. */
    const command_result hot =
        WEFT("run", temp_file("noxim.yaml", NOXIM "packet_injection_rate: 0.1\n"), "--set", "hotspots=0 0.5");
    cr_assert_eq(integer_at(hot.json, "result/components/noc/busiest_router"), 0, "%s", hot.err);
}

Test(import, an_anynet_file_becomes_a_graph)
{
    const char *theirs = temp_file("any", "topology = anynet; routing_function = min; network_file = net;");
    temp_file("net", "router 0 node 1 router 1 5\n\nnode 0 router 1\nrouter 1 node 2\n");
    assert_contains(WEFT("import", theirs).out,
                    "nodes: \"1 0 1\"\n    terminal_delay: 1\n    links:\n      - [0, 1, 5, 1]\n");
    temp_file("net", "router 0 node 0\nrouter 1 node 0\n");
    assert_contains(WEFT("import", theirs).err, "net:2: error: node 0 needs exactly one router");
}

Test(import, long_files_take_linear_time)
{
    enum { BRACES = 300000, ENTRIES = 10001 };
    static char text[2 * BRACES + 2];
    memset(text, '{', BRACES);
    text[BRACES] = '5';
    memset(text + BRACES + 1, '}', BRACES);
    assert_contains(import(text_of(MESH "k = %s;", text)).out, "width: 5\n");
    char *end = text;
    for (unsigned entry = 0; entry < ENTRIES; entry++)
        end = stpcpy(end, "k = 4;\n");
    assert_contains(import(text).err, "theirs:10001:1: error: the file passes the limit of 10000 entries");
}

Test(import, noxim_tables_become_flows)
{
    const char *table = temp_file("table.txt", "% src dst\r\n0 5\r\n\r\n1\t2 0.02 0.04 10 50 100\r\n");
    const char *theirs =
        temp_file("noxim.yaml", NOXIM "packet_injection_rate: 0.005\ntraffic_table_filename: table.txt\n"
                                      "traffic_distribution: TRAFFIC_TABLE_BASED\n");
    const command_result done = WEFT("import", theirs);
    assert_contains(done.out, "{from: 0, to: 5, load: 0.02}");
    assert_contains(done.out, "{from: 1, to: 2, load: 0.08, burst: 2, start: 11, stop: 50, period: 100}");
    assert_contains(WEFT("import", table).out, "width: 3\n");
    cr_assert_eq(WEFT("run", table).status, 0);
}

Test(import, noxim_hard_coded_traffic_becomes_packets)
{
    temp_file("packets.txt", "# src dst\n0 5\n-1\n-1 -1\n4 1\n");
    const char *theirs = temp_file(
        "noxim.yaml", NOXIM "traffic_distribution: TRAFFIC_HARDCODED\ntraffic_hardcoded_filename: packets.txt\n");
    assert_contains(WEFT("import", theirs).out, "- [0, 0, 5, 4]\n      - [2, 4, 1, 4]\n");
    /* They pass 4 routers and 2, at 2 cycles each. */
    cr_assert_eq(real_at(WEFT("run", theirs).json, "result/components/noc/head_latency_mean") - 2, (8 + 4) / 2.0);
}

/* Noxim's head takes 2 cycles a router; the tail is 2 cycles a flit behind. */
Test(import, a_noxim_router_takes_two_cycles)
{
    const char *theirs = temp_file("noxim.yaml", "mesh_dim_x: 2\nmesh_dim_y: 1\npacket_injection_rate: 0.002\n");
    const command_result run = WEFT("run", theirs);
    cr_assert_eq(integer_at(run.json, "result/components/noc/latency_p50"), 2 * 2 + 2 * 8);
}
