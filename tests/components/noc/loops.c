/* Closed loops, by hand. On the default 4x4 mesh, P flits take 4 D + P + 5 cycles over D links, and 2 more if P is 5.
 */
#include "runs.h"

#define MESH "width: 4, height: 4"

static bool is_a_switch(void *context, const weft_probe_info *probe)
{
    (void)context;
    return *probe->name == 's';
}

static bool count_vc(void *flits, const weft_probe_info *probe, const weft_sample *sample)
{
    (void)probe;
    ((uint64_t *)flits)[sample->address % 256]++;
    return true;
}

static uint64_t cycles_of(const json_t *network)
{
    return integer_at(network, "window_cycles");
}

Test(loops, a_packet_waits_for_the_one_that_it_depends_on)
{
    cr_assert_eq(cycles_of(run_trace(MESH, "id,cycle,src,dst,size,depends_on\n1,0,0,15,5,\n2,0,15,0,5,1\n")), 72);
    /* The last of two arrivals, at 30, counts, even at a third node. Then come 7 cycles of delay, and 10 of travel. */
    cr_assert_eq(
        cycles_of(run_trace(MESH, "id,cycle,src,dst,size,after,delay\n7,0,0,15,1,-1\n3,0,5,6,1\n9,0,8,9,1,7 3,7\n")),
        47);
    /* Its own cycle is the earliest. Without ids, the rows count from 0. */
    cr_assert_eq(cycles_of(run_trace(MESH, "cycle,src,dst,size,after\n0,0,1,1\n100,1,0,1,0\n")), 110);
}

Test(loops, a_trace_that_cannot_be_sent_is_refused)
{
    static const char *const cases[][2] = {
        {"1,0,0,1,2\n2,0,0,1,1\n", "trace.csv:2: error: this packet is never sent"},
        {"1,0,0,1,\n2,0,0,1,5\n", "trace.csv:3: error: this packet depends on 5, which is the id of no packet"},
        {"1,0,0,1,\n1,0,0,1,1\n", "an earlier packet has the id 1 too"},
        {"1,0,0,1,x\n", "give a plain number"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_contains(refusal_for(text_of(
                            "trace: %s", temp_file("trace.csv", text_of("id,cycle,src,dst,after\n%s", cases[i][0])))),
                        cases[i][1]);
    cr_assert_eq(integer_at(run_trace(MESH, "id,cycle,src,dst\nfirst,0,0,1\n"), "packets"), 1, "ids alone are ignored");
}

/* Node 0 sends to node 1, which is silent. A request takes 10 cycles and a reply of 3 flits 12, and each is acted on a
 * cycle after it arrives. */
Test(loops, a_batch_keeps_to_its_outstanding_requests)
{
    const char *pair =
        "width: 2, height: 1, traffic: hotspot, hotspots: [[1]], self_traffic: off, batch: 5, outstanding: 1";
    const char *one_way =
        "width: 2, height: 1, traffic: permutation, partners: 1 1, self_traffic: off, batch: 5, outstanding: 1";
    const json_t *answered = run_network(text_of("%s, load: 4, packet_kinds: [{flits: 1, reply_flits: 3}]", one_way));
    cr_assert_eq(integer_at(answered, "flits"), 5 * 4);
    cr_assert_eq(cycles_of(answered), 5 * (11 + 13) - 1);
    cr_assert_eq(cycles_of(run_network(text_of("%s, load: 1, packet_flits: 1", pair))), 5 * 11 - 1);
}

Test(loops, requests_and_replies_keep_to_their_vcs)
{
    const char *platform = network_with(
        MESH ", traffic: uniform, load: 1, batch: 4, trace_flits: on, "
             "packet_kinds: [{flits: 1, first_vc: 2, vcs: 1, reply_flits: 2, reply_first_vc: 5, reply_vcs: 1}]");
    weft_simulation *simulation = load_yaml(platform, NULL, NULL);
    uint64_t flits[256] = {0};
    cr_assert(weft_observe(simulation, &(weft_observer){.context = flits, .wants = is_a_switch, .sample = count_vc}));
    const run_result run = run_simulation(simulation, NULL);
    cr_assert_gt(flits[2], 0);
    cr_assert_eq(flits[5], 2 * flits[2], "a reply has twice the flits, and as many hops");
    cr_assert_eq(3 * flits[2], integer_at(run.json, "result/noc/flit_hops"));
}

Test(loops, give_one_result)
{
    const char *trace = "cycle,src,dst,size,after\n0,0,1,1\n";
    for (unsigned i = 1; i < 150; i++)
        trace = text_of("%s0,%u,%u,%u,%u %u\n", trace, i * 7 % 16, i * 5 % 16, 1 + i % 3, i / 2, i * 3 / 4);
    for (const char *const *keys = WORDS(text_of("link_delay: 9, trace: %s", temp_file("trace.csv", trace)),
                                         "traffic: uniform, load: 0.9, batch: 20, outstanding: 2",
                                         "traffic: uniform, load: 0.3, warmup: 50, measure: 200, packet_kinds: "
                                         "[{flits: 1, reply_flits: 4, vcs: 2}]");
         *keys; keys++)
        assert_one_result_of(network_with(text_of(MESH ", %s", *keys)), NULL, NULL, 0);
}
