/* Subnets and the sources that feed them, by hand. Over one link, P flits take P + 9 cycles. */
#include "runs.h"

#define PAIR "width: 2, height: 1, vcs: 2, vc_buffer: 8"
/* Both nodes of a router send all that they can over its one link. */
#define FUNNEL                                                                                                         \
    PAIR ", tiles: 2, flows: [[0, 2, 1, 1], [1, 3, 1, 1, 1]], warmup: 100, measure: 1000, drain: 0, vc_delay: 0"

Test(subnets, multiply_the_links)
{
    cr_assert_float_eq(real_at(run_network(FUNNEL), "accepted") * 4, 1, 0.01);
    const json_t *doubled = run_network(FUNNEL ", subnets: 2, subnet_choice: class");
    cr_assert_float_eq(real_at(doubled, "accepted") * 4, 2, 0.01);
    cr_assert_float_eq(real_at(doubled, "utilisation_max"), 1, 0.01);
}

Test(subnets, take_a_flit_of_each_class_in_a_cycle)
{
    const char *two = "0,0,1,8,0\n0,0,1,8,1\n";
    cr_assert_eq(integer_at(run_trace(PAIR ", class_queues: on", two), "latency_max"), 16 + 9);
    cr_assert_eq(integer_at(run_trace(PAIR ", subnets: 2, subnet_choice: class", two), "latency_max"), 16 + 9);
    cr_assert_eq(integer_at(run_trace(PAIR ", subnets: 2, subnet_choice: class, class_queues: on", two), "latency_max"),
                 8 + 9);
}

static bool is_a_switch(void *context, const weft_probe_info *probe)
{
    (void)context;
    return *probe->name == 's';
}

static bool count_subnet(void *flits, const weft_probe_info *probe, const weft_sample *sample)
{
    (void)probe;
    ((uint64_t *)flits)[sample->address % 256 / 2]++;
    return true;
}

/* Each of 50 requests and replies passes two switches. */
Test(subnets, a_kind_keeps_to_its_own)
{
    uint64_t flits[3] = {0};
    weft_simulation *simulation = load_yaml(
        network_with(PAIR ", subnets: 3, trace_flits: on, traffic: permutation, partners: 1 1, self_traffic: off, "
                          "batch: 50, packet_kinds: [{flits: 1, reply_flits: 3, first_subnet: 2, subnets: 1, "
                          "reply_subnets: 2}]"),
        NULL, NULL);
    cr_assert(
        weft_observe(simulation, &(weft_observer){.context = flits, .wants = is_a_switch, .sample = count_subnet}));
    cr_assert_eq(run_simulation(simulation, NULL).outcome, WEFT_FINISHED);
    cr_assert_eq(flits[2], 2 * 50);
    cr_assert(flits[0] + flits[1] == 2 * 50 * 3 && flits[0] > 60 && flits[1] > 60);
}

Test(subnets, too_many_are_refused)
{
    assert_contains(refusal_for("subnets: 5, vcs: 9"), "with 9 VCs there can be 4 subnets");
    assert_contains(
        refusal_for("subnets: 2, traffic: uniform, packet_kinds: [{flits: 1, first_subnet: 1, subnets: 2}]"),
        "kind 0 names subnets past the last, which is 1");
}
