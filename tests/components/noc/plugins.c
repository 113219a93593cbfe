/* The plugins of examples/network, as a user loads them. */
#include "runs.h"

static command_result run_with_plugins(const char *platform)
{
    const command_result run =
        ONE_RESULT(platform, "--plugin", build_path("examples/mailbox.so"), "--plugin",
                   build_path("examples/routing.so"), "--plugin", build_path("examples/arbitration.so"));
    cr_assert_eq(run.status, 0, "%s", run.err);
    return run;
}

static const json_t *trace_with_plugins(const char *keys, const char *trace)
{
    const char *yaml = text_of("format: 1\n%s  routes: {type: two_orders}\n  slots: {type: time_slots, slot: 1000}\n",
                               network_with(text_of("trace: %s, %s", temp_file("trace.csv", trace), keys)));
    return json_at(run_with_plugins(temp_file("net.yaml", yaml)).json, "result/components/net");
}

/* One flit over 4 links takes 4 * 4 + 1 + 5 cycles. */
Test(plugins, a_mailbox_carries_a_word)
{
    const command_result run = run_with_plugins(source_path("examples/network/network.yaml"));
    assert_contains(run.out, " 0xcafe\n");
    cr_assert_eq(integer_at(run.json, "result/components/far/received"), 1);
    cr_assert_eq(integer_at(run.json, "result/components/mesh/latency_max"), 22);
}

/* In a 2x2 mesh, 0 to 3 goes along x and so by router 1; 1 to 2 goes along y and so by router 3. */
Test(plugins, a_routing_policy_picks_the_path)
{
    const json_t *net = trace_with_plugins("width: 2, height: 2, routing_policy: routes", "0,0,3,1\n0,1,2,10\n");
    const int expected[] = {1, 1 + 10, 10, 1 + 10};
    for (size_t router = 0; router < 4; router++)
        cr_assert_eq(json_integer_value(json_array_get(json_at(net, "router_flits"), router)), expected[router]);
}

/* Two packets of 4 flits meet at router 1. The first in rank takes 4 + 4 + 5 cycles, and the other 4 more. */
Test(plugins, an_arbitration_policy_picks_the_winner)
{
    for (int slot = 0; slot < 2; slot++) {
        const json_t *net = trace_with_plugins("width: 3, height: 1, arbitration_policy: slots",
                                               text_of("%d,0,1,4,0\n%d,2,1,4,1\n", 1000 * slot, 1000 * slot));
        for (int class = 0; class < 2; class ++)
            cr_assert_eq(json_integer_value(json_array_get(json_at(net, "class_latency_max"), (size_t) class)),
                         class == slot ? 13 : 17);
    }
}
