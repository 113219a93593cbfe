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
