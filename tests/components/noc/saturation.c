/* A network is saturated if any queue keeps growing, however well the rest of its load gets through. */
#include "tests/components/noc/runs.h"

Test(saturation, transpose_fills_a_link_that_seven_sources_share)
{
    cr_assert_not(is_saturated(run_network("traffic: transpose, load: 0.13")));
    cr_assert(is_saturated(run_network("traffic: transpose, load: 0.1429")));
}

Test(saturation, one_sink_is_offered_all_that_it_can_take)
{
    cr_assert(is_saturated(run_network("traffic: uniform, load: 0.1, flows: [[0, 9, 0.5], [18, 9, 0.5]]")));
    cr_assert(is_saturated(run_network("traffic: table, flows: [[0, 9, 0.5], [18, 9, 0.5]]")));
    cr_assert_not(is_saturated(run_network("traffic: uniform, load: 0.1, flows: [[0, 9, 0.35], [18, 9, 0.35]]")));
}

Test(saturation, a_queue_grows_though_no_link_is_full)
{
    /* With one buffer of one flit, a link idles while the credit returns. The other flows hide the loss. */
    const char *flows = "[0, 1, 0.2, 5]";
    for (int node = 2; node < 256; node++)
        flows = text_of("%s, [%d, %d, 0.08, 5]", flows, node, node);
    const json_t *network = run_network(text_of("width: 16, height: 16, vcs: 1, vc_buffer: 1, flows: [%s]", flows));
    cr_assert_lt(real_at(network, "utilisation_max"), 0.5);
    cr_assert_gt(real_at(network, "accepted"), 0.98 * real_at(network, "offered"));
    cr_assert(is_saturated(network));
}

Test(saturation, an_even_stream_may_fill_its_link)
{
    const json_t *network = run_network("vc_buffer: 16, flows: [{from: 0, to: 1, load: 1, periodic: on}]");
    cr_assert_gt(real_at(network, "utilisation_max"), 0.99);
    cr_assert_not(is_saturated(network));
}
