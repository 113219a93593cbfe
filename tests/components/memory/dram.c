/* Dates worked by hand. A request reaches the controller after 5 cycles, which takes 1; the answer needs 5 more. */
#include "tests/components/memory/script.h"

static run_result run_dram(const char *settings, const char *steps)
{
    return run_script(
        text_of("  dram: {type: dram, bus: xbar, base: 0, size: 1GiB, banks: 2, row_size: 1KiB, t_cas: 10,"
                " t_rcd: 20, t_rp: 30, t_ras: 50, t_burst: 4, t_refi: 1000, t_rfc: 100%s}\n"
                "  a: {type: script, bus: xbar, steps: [%s]}\n",
                settings, steps));
}

Test(dram, a_miss_a_hit_and_a_conflict_take_their_times)
{
    const run_result run = run_dram("", "[0, read, 0], [100, read, 0x40], [200, read, 0x800], [300, read, 0x800, 128]");
    /* 11 + 20 + 10 + 4; 11 + 10 + 4; 11 + 30 + 20 + 10 + 4; 11 + 10 + 2 * 4, and a second word on the crossbar */
    cr_assert_str_eq(run.console, "45 a read 0x0\n125 a read 0x0\n275 a read 0x0\n330 a read 0x0\n");
    cr_assert_eq(integer_at(run.json, "result/components/dram/row_misses"), 1);
    cr_assert_eq(integer_at(run.json, "result/components/dram/row_hits"), 2);
    cr_assert_eq(integer_at(run.json, "result/components/dram/row_conflicts"), 1);
}

Test(dram, banks_overlap_but_share_the_data_bus)
{
    cr_assert_str_eq(run_dram("", "[0, read, 0], [1, read, 0x400]").console, "45 a read 0x0\n49 a read 0x0\n");
}

Test(dram, a_row_stays_open_for_t_ras)
{
    /* Opened at 6, so closed from 56 to 86; then 20 + 10 + 4 + 5. */
    cr_assert_str_eq(run_dram("", "[0, read, 0], [1, read, 0x800]").console, "45 a read 0x0\n125 a read 0x0\n");
}

Test(dram, refresh_blocks_the_banks_and_closes_their_rows)
{
    const run_result run = run_dram("", "[0, write, 0, 4, 7], [1010, read, 0], [2500, read, 0]");
    cr_assert_str_eq(run.console, "1139 a read 0x7\n2545 a read 0x7\n");
    cr_assert_eq(integer_at(run.json, "result/components/dram/refresh_stalls"), 1);
    cr_assert_eq(integer_at(run.json, "result/components/dram/refreshes"), 2);
}

Test(dram, the_closed_policy_has_neither_hits_nor_conflicts)
{
    cr_assert_str_eq(run_dram(", policy: closed", "[0, read, 0], [100, read, 0], [200, read, 0x800]").console,
                     "45 a read 0x0\n145 a read 0x0\n245 a read 0x0\n");
}

Test(dram, refuses_endless_refresh)
{
    assert_contains(script_refusal("  m: {type: dram, bus: xbar, base: 0, size: 1MiB, t_rfc: 8us}\n"),
                    "less than t_refi");
}

Test(dram, row_hits_follow_each_other_a_burst_apart)
{
    cr_assert_str_eq(run_dram("", "[0, read, 0], [1, read, 0x40], [2, read, 0x80]").console,
                     "45 a read 0x0\n49 a read 0x0\n53 a read 0x0\n");
}

Test(dram, a_closed_page_is_precharged_before_its_bank_opens_again)
{
    /* Opened at 6, so closed from 56 to 86, even for the same row; then 20 + 10 + 4 + 5. */
    cr_assert_str_eq(run_dram(", policy: closed", "[0, read, 0], [1, read, 0]").console,
                     "45 a read 0x0\n125 a read 0x0\n");
}

Test(dram, a_written_row_recovers_before_it_closes)
{
    /* The column is addressed at 26. Its data ends at 26 + 8 + 4, and the row closes from 78 to 108. */
    static const char steps[] = "[0, write, 0, 4, 7], [1, read, 0x800]";
    cr_assert_str_eq(run_dram(", t_cwl: 8, t_wr: 40", steps).console, "147 a read 0x0\n");
    cr_assert_str_eq(run_dram(", t_cwl: 8, t_wr: 40, policy: closed", steps).console, "147 a read 0x0\n");
}

Test(dram, a_refresh_splits_a_long_access)
{
    /* Of four columns from 996 on, one precedes the refresh. The row opens again at 1100: 20 + 3 * 4 + 10 + 5, and
     * three more words on the crossbar. */
    const run_result run = run_dram("", "[970, read, 0, 256]");
    cr_assert_str_eq(run.console, "1150 a read 0x0\n");
    cr_assert_eq(integer_at(run.json, "result/components/dram/activations"), 2);
}

Test(dram, counts_waiting_and_the_busiest_bank)
{
    /* The second access is due at 7, and needs 30 + 20 before its column, which comes at 106. The bank works from 6 to
     * 110, and the bus for two bursts. */
    const run_result run = run_dram("", "[0, read, 0], [1, read, 0x800]");
    cr_assert_eq(integer_at(run.json, "result/components/dram/wait_max"), 49);
    cr_assert_float_eq(real_at(run.json, "result/components/dram/wait_mean"), 24.5, 1e-9);
    cr_assert_float_eq(real_at(run.json, "result/components/dram/utilisation"), 104.0 / 125, 1e-9);
    cr_assert_float_eq(real_at(run.json, "result/components/dram/bus_utilisation"), 8.0 / 125, 1e-9);
}

static run_result run_ddr3(const char *settings, const char *traffic)
{
    return run_script(text_of("  dram: {type: dram, bus: fast, clock: 4GHz, base: 0, size: 1GiB%s}\n"
                              "  fast: {type: crossbar, clock: 4GHz, width: 64, fifo_depth: 64}\n"
                              "  source: {type: bus-traffic, bus: fast, clock: 4GHz, %s}\n",
                              settings, traffic));
}

static double nanoseconds(run_result run)
{
    return (double)integer_at(run.json, "result/time_ps") / 1000;
}

Test(dram, a_backlog_does_not_hide_refresh)
{
    /* 16,000 bursts of 5 ns. Each of ten refreshes takes 260 ns, and 13.75 ns to open a row again. */
    static const char readers[] = "count: 8, base: '${8192 * index}', size: 8192, min_bytes: 1024, max_bytes: 1024, "
                                  "align: 1024, writes: 0, transfers: 125";
    cr_assert_float_eq(nanoseconds(run_ddr3(", t_refi: 0", readers)), 80000, 50);
    cr_assert_float_eq(nanoseconds(run_ddr3("", readers)), 80000 + 10 * 273.75, 50);
}

Test(dram, conflicting_writes_take_what_ddr3_takes)
{
    /* t_rp + t_rcd + t_cwl + t_burst + t_wr */
    const run_result run = run_ddr3(", t_refi: 0", "count: 2, base: 0, size: 1GiB, min_bytes: 64, max_bytes: 64, "
                                                   "align: 65536, writes: 1, transfers: 50");
    cr_assert_float_eq(nanoseconds(run) / 100, 57.5, 0.3);
}

Test(dram, one_saturated_bank_is_busy_whenever_it_is_not_refreshed)
{
    const run_result run = run_ddr3(", banks: 1", "count: 8, base: 0, size: 16MiB, min_bytes: 64, max_bytes: 64, "
                                                  "align: 64, writes: 0, transfers: 1000");
    cr_assert_float_eq(real_at(run.json, "result/components/dram/utilisation"), 1 - 260.0 / 7800, 0.002);
    /* Seven others are ahead, each for t_ras + t_rp. */
    cr_assert_float_eq(real_at(run.json, "result/components/dram/wait_mean") / 4, 7 * 48.75, 20);
}
