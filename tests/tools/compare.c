#include "tests/support/kept.h"
#include "tests/tools/fixture.h"

Test(compare, a_slower_memory_delays_every_read_alike)
{
    const command_result run =
        WEFT("compare", scripted_platform(), "--vary", "latency=10,15", "--json", temp_path("c.json"));
    cr_assert_eq(run.status, 0, "%s", run.err);
    const json_t *transactions = json_at(run.json, "transactions");
    cr_assert_eq(integer_at(transactions, "matched"), 3);
    cr_assert_eq(integer_at(transactions, "identical"), 0);
    cr_assert_eq(integer_at(transactions, "worst_error_ps"), 5000);
    cr_assert_float_eq(real_at(transactions, "mean_error_cycles"), 5, 1e-9);
    cr_assert_float_eq(real_at(transactions, "mean_duration_error"), 5.0 / 20, 1e-9);
    cr_assert_eq(integer_at(transactions, "first_divergence/index"), 0);
    cr_assert_eq(integer_at(transactions, "first_divergence/a/end_ps"), 20000);
    cr_assert_eq(integer_at(transactions, "first_divergence/b/end_ps"), 25000);
    const double end = real_at(run.json, "a/time_ps");
    cr_assert_float_eq(real_at(run.json, "time_error"), 5000 / end, 1e-9);
    cr_assert_gt(real_at(run.json, "host/speed_ratio"), 0);
    assert_contains(run.out, "mean 5 cycles (5 ns), worst 5 cycles (5 ns)");
    assert_contains(run.out, "first divergence  number 0 of driver");
}

Test(compare, what_one_side_lacks_is_counted_but_not_matched)
{
    const command_result run =
        WEFT("compare", scripted_platform(), "--vary", "reads=2,5", "--no-speed", "--json", temp_path("c.json"));
    cr_assert_eq(integer_at(run.json, "transactions/count_b"), 5);
    cr_assert_eq(integer_at(run.json, "transactions/identical"), 2);
    cr_assert(json_is_null(json_at(run.json, "transactions/first_divergence")));
    cr_assert(json_is_false(json_at(run.json, "same_console")));
    cr_assert_null(json_at(run.json, "host"));
}

Test(compare, says_when_the_errors_cover_a_minority)
{
    /* Each side has 1 + 1 + 5 transactions, and only the first of each initiator is on both. */
    const command_result run = WEFT("compare", random_platform(), "--vary", "source[0].transfers=1,5", "--vary",
                                    "source[1].transfers=5,1", "--no-speed");
    assert_contains(run.out, "7 in A, 7 in B; 3 matched");
    assert_contains(run.out, "most have no partner");
}

/* The timed model records a packet at its last router, and the untimed one at its first. */
Test(compare, pairs_every_packet_of_two_network_models)
{
    const command_result run =
        WEFT("compare", "noc-stress", "--set", "width=3", "--set", "height=2", "--set", "rounds=2", "--vary",
             "model=timed,untimed", "--no-speed", "--json", temp_path("c.json"));
    cr_assert_eq(integer_at(run.json, "transactions/matched"), 2 * 6 * 5);
}

Test(compare, other_addresses_are_a_divergence)
{
    const command_result run = WEFT("compare", scripted_platform(), "--vary", "base=0,0x100", "--no-speed");
    assert_contains(run.out, "3 differ in more than time");
    assert_contains(run.out, "B: 0 to 20000 ps, address 0x100");
}

Test(compare, needs_two_good_values)
{
    const char *const *cases = WORDS("latency=1", "two values", "latency=1,2,3", "two values", "latency=1,0",
                                     "at least 1", "speed=1,2", "no param \"speed\"");
    for (; *cases; cases += 2) {
        const command_result run = WEFT("compare", scripted_platform(), "--vary", cases[0]);
        cr_assert_eq(run.status, 2);
        assert_contains(run.err, cases[1]);
    }
}

Test(compare, a_mistake_in_b_is_refused_though_a_would_never_end)
{
    const command_result run =
        WEFT("compare", random_platform(), "--set", "transfers=0", "--vary", "ram.latency=1,slow");
    cr_assert_eq(run.status, 2);
    assert_contains(run.err, "\"slow\"");
}

Test(compare, json_on_standard_output_stands_alone)
{
    const command_result run = WEFT("compare", scripted_platform(), "--vary", "reads=1,2", "--json", "/dev/stdout");
    cr_assert_eq(integer_at(keep_json(json_loads(run.out, 0, NULL)), "transactions/count_b"), 2);
}

Test(compare, keeps_its_records_in_tmpdir)
{
    scripted_platform();
    const command_result run = run_shell("TMPDIR=absent $WEFT compare scripted.yaml --vary reads=1,2");
    cr_assert_eq(run.status, 2);
    assert_contains(run.err, "a temporary file in absent");
}
