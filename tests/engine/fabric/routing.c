/* With the default crossbar and store, a word takes 5 + 20 + 5 cycles. */
#include "tests/engine/fabric/actors.h"
#include "tests/support/support.h"

#include <inttypes.h>

static const char *platform(const char *requests, const char *components)
{
    return text_of("components:\n  xbar: {type: crossbar}\n  a: {type: script, bus: xbar, requests: [%s]}\n%s",
                   requests, components);
}

static const char *console_of(const char *requests, const char *components)
{
    return assert_one_result_of(platform(requests, components), actors, NULL, 0).console;
}

static const char one_store[] = "  m: {type: store, bus: xbar}\n";

Test(routing, addresses_select_targets)
{
    cr_assert_str_eq(console_of("[0, write, 0xffc, 4, 7], [100, write, 0x1000, 4, 9], [200, read, 0xffc], "
                                "[300, add, 0x1000, 4, 1], [400, read, 0x1000]",
                                "  m: {type: store, bus: xbar}\n"
                                "  n: {type: store, bus: xbar, base: 0x1000, latency: 3}\n"),
                     "a#0 30\na#1 113\na#2 230 =7\na#3 313 =9\na#4 413 =10\n");
}

Test(routing, unmapped_and_overhanging_requests_are_answered)
{
    cr_assert_str_eq(console_of("[0, read, 0x1000], [100, write, 0xffd]", one_store),
                     "a#0 30 unmapped\na#1 130 unmapped\n");
}

Test(routing, a_default_route_is_followed_but_a_loop_is_not)
{
    cr_assert_str_eq(console_of("[0, read, 0x1000], [100, read, 0x5000]",
                                "  other: {type: crossbar}\n"
                                "  out: {type: relay, near: xbar, far: other}\n"
                                "  back: {type: relay, near: other, far: xbar}\n"
                                "  far: {type: store, bus: other, base: 0x1000}\n"),
                     "a#0 40\na#1 110 unmapped\n");
}

static const char interleaved[] = "  m: {type: store, bus: xbar, parts: 3, part: 0, latency: 1}\n"
                                  "  n: {type: store, bus: xbar, parts: 3, part: 1, latency: 2}\n"
                                  "  other: {type: crossbar}\n"
                                  "  out: {type: relay, near: xbar, far: other}\n"
                                  "  o: {type: store, bus: other, parts: 3, part: 2, latency: 3}\n";

Test(routing, parts_of_a_device_share_a_range)
{
    cr_assert_str_eq(console_of("[0, read, 48], [100, read, 16], [200, read, 32]", interleaved),
                     "a#0 11\na#1 112\na#2 223\n");
}

Test(routing, a_direct_read_gathers_from_each_part)
{
    const char *writes = "[0, write, 15, 1, 1], [0, write, 16, 1, 2], [0, write, 32, 1, 3]";
    const run_result run = run_simulation(load_yaml(platform(writes, interleaved), actors, NULL), NULL);
    uint8_t bytes[18];
    cr_assert(weft_direct(first_script(run.simulation), 15, bytes, sizeof bytes, false));
    cr_assert_arr_eq(bytes, ((uint8_t[18]){1, 2, [17] = 3}), sizeof bytes);
}

Test(routing, an_oversized_request_is_a_fault)
{
    const run_result run = run_simulation(load_yaml(platform("[0, read, 0, 1025]", one_store), actors, NULL), NULL);
    cr_assert_eq(run.outcome, WEFT_FAULTED);
    assert_contains(weft_error(run.simulation), "more than 1,024 bytes");
}

static bool wants_transactions(void *context, const weft_probe_info *probe)
{
    (void)context;
    return probe->kind == WEFT_PROBE_TRANSACTION;
}

static bool append_sample(void *context, const weft_probe_info *probe, const weft_sample *sample)
{
    const char **text = context;
    const weft_time period = weft_period(probe->instance);
    *text = text_of("%s%" PRIu64 " %s %" PRIx64 "+%u %" PRIu64 "-%" PRIu64 "\n", *text, sample->index,
                    probe->labels[sample->value], sample->address, sample->size, sample->start / period,
                    sample->time / period);
    return true;
}

Test(routing, transactions_are_recorded_with_their_order_of_issue)
{
    weft_simulation *simulation =
        load_yaml(platform("[0, read, 8, 8], [1, write, 0x1000]",
                           text_of("%s  n: {type: store, bus: xbar, base: 0x1000, latency: 3}\n", one_store)),
                  actors, NULL);
    const char *text = "";
    cr_assert(weft_observe(simulation,
                           &(weft_observer){.context = &text, .wants = wants_transactions, .sample = append_sample}));
    run_simulation(simulation, NULL);
    cr_assert_str_eq(text, "1 write 1000+4 1-14\n0 read 8+8 0-31\n");
}
