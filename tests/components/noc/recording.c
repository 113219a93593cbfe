/* `weft run --messages`, and the replay of what it writes. */
#include "runs.h"

#include <math.h>

#define SMALL_CMP "run", "cmp", "--set", "cores_per_cluster=2"
#define SORT "--", "-n", "256"
#define LIKE_CMP "width: 2, height: 2, tiles: 2, subnets: 3, subnet_choice: class, class_queues: on"

static uint64_t count_packets(const json_t *results)
{
    uint64_t packets = 0;
    for (const char *const *name = WORDS("requests", "forwards", "responses"); *name; name++)
        packets += integer_at(results, text_of("result/components/%s/packets", *name));
    return packets;
}

static void assert_replay_takes(const char *keys, const json_t *original, double tolerance)
{
    const double cycles = real_at(original, "result/time_ps") / 500,
                 replayed = real_at(run_network(keys), "window_cycles");
    cr_assert_leq(fabs(replayed / cycles - 1), tolerance, "%s takes %g cycles, and not %g", keys, replayed, cycles);
}

Test(recording, a_replay_takes_as_long_as_the_program, .init = needs_workloads)
{
    const char *trace = temp_path("one.csv"), *again = temp_path("three.csv");
    const command_result plain = WEFT(SMALL_CMP, "--workers", "1", SORT);
    const command_result recorded = WEFT(SMALL_CMP, "--workers", "1", "--messages", trace, SORT);
    cr_assert(json_equal(json_at(plain.json, "result"), json_at(recorded.json, "result")));
    cr_assert_eq(WEFT(SMALL_CMP, "--workers", "3", "--messages", again, SORT).status, 0);
    cr_assert_eq(run_program(WORDS("cmp", trace, again)).status, 0);

    const char *keys = text_of(LIKE_CMP ", trace: %s", trace);
    cr_assert_leq(count_packets(plain.json) - integer_at(run_network(keys), "packets"), 8,
                  "only those that arrive after the program's end may be missing");
    assert_replay_takes(keys, plain.json, 0.01);
    /* Links of 20 cycles slow the program down by far more than the tolerance, which only dependencies can show. */
    const command_result slow = WEFT(SMALL_CMP, "--workers", "1", "--set", "requests.link_delay=20", "--set",
                                     "forwards.link_delay=20", "--set", "responses.link_delay=20", SORT);
    cr_assert_gt(real_at(slow.json, "result/time_ps"), 1.3 * real_at(plain.json, "result/time_ps"));
    assert_replay_takes(text_of("%s, link_delay: 20", keys), slow.json, 0.1);
}

Test(recording, needs_messages)
{
    const command_result refused = WEFT("run", "noc", "--messages", temp_path("none.csv"));
    cr_assert_eq(refused.status, 2);
    assert_contains(refused.err, "--messages needs a platform whose components send messages");
}
