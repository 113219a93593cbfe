/* Dates worked by hand, on the HBM2 preset, whose clock is the platform's. A request takes 5 cycles to the controller,
 * 1 of latency and 1 to its bank's queue, and its answer takes 5: 12 in all. Then t_cas and the burst are 14 + 2. */
#include "tests/components/memory/controller/traces.h"
#include "tests/components/memory/script.h"
#include "tests/components/power/fixture.h"

static run_result run_hbm(const char *settings, const char *steps)
{
    return run_script(text_of("  dram: {type: dram, model: hbm2, bus: xbar, base: 0, size: 1GiB%s}\n"
                              "  a: {type: script, bus: xbar, verbose: on, steps: [%s]}\n",
                              settings, steps));
}

static uint64_t count_of(run_result run, const char *statistic)
{
    return integer_at(run.json, text_of("result/components/dram/%s", statistic));
}

Test(by_hand, a_miss_a_hit_and_a_conflict)
{
    const run_result run =
        run_hbm("", "[0, read, 0], [100, read, 0x40], [200, read, 0x8000], [300, read, 0x8000, 128]");
    /* 28 + 14; 28; 28 + 14 + 14; 28, a second burst, and a second word on the crossbar */
    cr_assert_str_eq(run.console, "42 a read 0x0\n128 a read 0x0\n256 a read 0x0\n331 a read 0x0\n");
    cr_assert_eq(count_of(run, "row_misses"), 1);
    cr_assert_eq(count_of(run, "row_hits"), 3);
    cr_assert_eq(count_of(run, "row_conflicts"), 1);
    assert_same(real_at(run.json, "result/components/dram/read_latency_mean"), (31 + 17 + 45 + 19) / 4.0);
    assert_same(real_at(run.json, "result/components/dram/bus_utilisation"),
                5 * 2000 / real_at(run.json, "result/time_ps"));
}

Test(by_hand, a_hit_passes_an_older_conflict)
{
    /* The row opens at 7, is read at 21 and 23, and closes at 41. The next opens at 55. */
    cr_assert_str_eq(run_hbm("", "[0, read, 0], [1, lr, 0x8000], [2, read, 0x40]").console,
                     "42 a read 0x0\n44 a read 0x0\n90 a lr 0x0\n");
}

Test(by_hand, a_queued_write_answers_a_read_if_it_is_whole)
{
    const run_result run =
        run_hbm("", "[0, write, 0, 64, 7], [20, read, 0], [40, write, 0x40, 4, 9], [60, read, 0x40]");
    cr_assert_str_eq(run.console, "12 a write done\n32 a read 0x7\n52 a write done\n102 a read 0x9\n");
    cr_assert_eq(count_of(run, "forwarded_reads"), 1);
    cr_assert_eq(count_of(run, "write_bursts"), 0);
}

Test(by_hand, reads_of_one_burst_share_a_command)
{
    const run_result run = run_hbm("", "[0, read, 0], [1, read, 8]");
    cr_assert_str_eq(run.console, "42 a read 0x0\n43 a read 0x0\n");
    cr_assert_eq(count_of(run, "read_bursts"), 1);
}

Test(by_hand, a_read_waits_for_the_bus_to_turn)
{
    /* The write is at 21, and its data ends at 27. Its bank group can be read from 35. */
    cr_assert_str_eq(run_hbm(", idle_writes: 0", "[0, write, 0], [5, read, 0x40]").console,
                     "12 a write done\n56 a read 0x0\n");
}

Test(by_hand, full_queues_hold_a_write_back)
{
    /* The first has the bank's queue until 21. The second then moves on, and the third enters at 22. */
    const run_result run =
        run_hbm(", write_queue: 1, bank_queue: 1", "[0, write, 0], [1, write, 0x40], [2, write, 0x80]");
    cr_assert_str_eq(run.console, "12 a write done\n13 a write done\n28 a write done\n");
    assert_same(real_at(run.json, "result/components/dram/door_wait_mean"), (22 - 8) / 3.0);
}

Test(by_hand, an_atomic_reads_and_then_writes)
{
    const run_result run = run_hbm(", write_queue: 1", "[0, add, 0, 4, 5], [100, read, 0], [200, sc, 0]");
    cr_assert_str_eq(run.console, "42 a add 0x0\n128 a read 0x5\n211 a sc not reserved\n");
    cr_assert_eq(count_of(run, "write_bursts"), 1);
}

Test(by_hand, refresh_closes_the_rows_however_long_the_pause)
{
    /* The row closes at 3,900, and the refresh lasts from 3,914 to 4,174. The last read comes 100 into a later one. */
    const run_result run = run_hbm("", "[0, read, 0], [3900, read, 0], [39000000100, read, 0]");
    cr_assert_str_eq(run.console, "42 a read 0x0\n4209 a read 0x0\n39000000295 a read 0x0\n");
    cr_assert_eq(count_of(run, "refreshes"), 10000000);
}

Test(by_hand, a_stream_of_writes_does_not_starve_a_read)
{
    const char *trace = "";
    for (unsigned line = 0; line < 600; line++)
        trace = text_of("%s%x %s 0\n", trace, line * 64, line == 100 ? "R" : "W");
    const char *file = text_of("trace=%s", temp_file("writes", trace));
    const run_result patient =
        run_simulation(load_yaml(dram_platform(), NULL,
                                 WORDS(file, "dram.write_queue=4", "dram.bank_queue=1", "dram.read_patience=1ms")),
                       NULL);
    const run_result hasty =
        run_simulation(load_yaml(dram_platform(), NULL,
                                 WORDS(file, "dram.write_queue=4", "dram.bank_queue=1", "dram.read_patience=100ns")),
                       NULL);
    /* Each write takes t_ccd_l, which is 8 clocks. The patience is 160. */
    cr_assert_gt(count_of(patient, "read_latency_max"), 2000);
    cr_assert_lt(count_of(hasty, "read_latency_max"), 160 + 200);
}

Test(by_hand, energy_follows_the_commands_and_the_pins)
{
    static const char yaml[] =
        "clock: 1GHz\ncomponents:\n  xbar: {type: crossbar, request_latency: 5, response_latency: 5, width: 64}\n"
        "  dram: {type: dram, model: hbm2, bus: xbar, base: 0, size: 1GiB, idle_writes: 0}\n"
        "  a: {type: script, bus: xbar, steps: [[0, write, 0, 1, 0xff], [100, read, 0], [9000, read, 0]]}\n";
    const run_result run =
        assert_one_result_of(yaml, script_components, WORDS("power=on", "power.sampling=exact"), 5 * MICROSECOND);
    /* In mA ns, at 1.2 V: an activation, a write, a read, a refresh, and a row that is open from 7 to 3,900. */
    const double commands = 1.2 * PICO * ((65 * 48 - 55 * 34 - 40 * 14) + 445 * 2 + 335 * 2 + 195 * 260 + 15 * 3893);
    const double standby = 1.2 * PICO * 40 * 5000;
    const power_account *dram = account_of(run, "dram");
    assert_same(real_at(run.json, "result/components/dram/energy_j"), commands + standby);
    assert_same(dram->own.joules[ENERGY_DYNAMIC], commands);
    assert_same(dram->own.joules[ENERGY_STATIC], standby);
    /* Eight lines rise and fall in each burst. Each has 5 mm of 0.3 pF, at 1 V. */
    assert_same(dram->own.joules[ENERGY_WIRING], 32 * 0.75 * PICO);
}
