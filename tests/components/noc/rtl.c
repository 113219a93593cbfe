/* The network against a router in RTL, under each of three arbiters. docs/accuracy.md has the method. */
#include "tests/support/support.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { CYCLE, FROM, TO, FLITS, AS_SHIPPED, ROUND_ROBIN, MATRIX, COLUMNS, PACKET_LIMIT = 5000 };

static uint64_t packets[PACKET_LIMIT][COLUMNS];
static size_t packet_count;

/* Reads the RTL's latencies into `packets`, and runs the same trace. */
static command_result replay(const char *name)
{
    const char *path = source_path(text_of("tests/components/noc/rtl/%s.csv", name));
    char *at = strstr(file_contents(path, NULL), "rtl_matrix\n") + strlen("rtl_matrix");
    for (packet_count = 0; at[1]; packet_count++) {
        cr_assert_lt(packet_count, PACKET_LIMIT);
        for (int column = 0; column < COLUMNS; column++)
            packets[packet_count][column] = strtoull(at + 1, &at, 10);
    }
    const command_result run =
        WEFT("run", "noc", "--set", "width=4", "--set", "height=4", "--set", "noc.vcs=4", "--set", "noc.credit_delay=2",
             "--set", text_of("trace=%s", path), "--workers", "1", "--transactions", temp_path("packets.csv"));
    cr_assert_eq(integer_at(run.json, "result/components/noc/measured_packets"), packet_count);
    return run;
}

static double error_of(command_result run, int arbiter)
{
    uint64_t total = 0;
    for (size_t at = 0; at < packet_count; at++)
        total += packets[at][arbiter];
    return fabs(real_at(run.json, "result/noc/latency_mean") * (double)packet_count / (double)total - 1);
}

Test(rtl, every_lone_packet_is_exact)
{
    replay("lone");
    cr_assert_eq(packet_count, 42);
    const char *log = file_contents(temp_path("packets.csv"), NULL);
    for (size_t at = 0; at < packet_count; at++)
        for (int arbiter = AS_SHIPPED; arbiter <= MATRIX; arbiter++)
            assert_contains(log, text_of(",%" PRIu64 ",%" PRIu64 ",0x%" PRIx64 ",", 1000 * packets[at][CYCLE],
                                         1000 * (packets[at][CYCLE] + packets[at][arbiter]), packets[at][TO]));
}

Test(rtl, a_light_load_agrees_under_every_arbiter)
{
    const command_result run = replay("uniform20");
    cr_assert_lt(error_of(run, ROUND_ROBIN), 0.005);
    cr_assert_lt(error_of(run, MATRIX), 0.005);
    cr_assert_lt(error_of(run, AS_SHIPPED), 0.02);
}

/* The RTL's default arbiter skips a place after each winner, which Weft's does not. */
Test(rtl, a_heavy_load_agrees_under_the_fair_arbiters)
{
    const command_result run = replay("uniform50");
    cr_assert_lt(error_of(run, ROUND_ROBIN), 0.02);
    cr_assert_lt(error_of(run, MATRIX), 0.02);
    cr_assert_lt(error_of(run, AS_SHIPPED), 0.1);
}
