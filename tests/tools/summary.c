/* What the summary and a sweep make of many components' statistics. */
#include "tests/tools/fixture.h"

#include <stdlib.h>
#include <string.h>

/* One source makes 9 transfers of 11 cycles, and the other a single one of 111: 21 on average, not 61. */
static const char unequal[] =
    "format: 1\n"
    "params: {spare: 1}\n"
    "components:\n"
    "  xbar: {type: crossbar, count: 2}\n"
    "  ram: {type: ram, count: 2, bus: 'xbar[${index}]', base: 0, size: 1KiB, latency: '${1 + 100 * index}', line: 8}\n"
    "  source: {type: bus-traffic, count: 2, bus: 'xbar[${index}]', base: 0, size: 1KiB, max_bytes: 1,\n"
    "           transfers: '${9 - 8 * index}'}\n";

Test(summary, a_ratio_over_a_family_is_a_ratio_of_sums)
{
    assert_contains(WEFT("run", temp_file("unequal.yaml", unequal)).err, "latency_mean 21 (11 to 111)");
    assert_contains(run_shell("$WEFT sweep unequal.yaml --vary spare=1 --metric 'source[*].latency_mean'").out,
                    " 21\n");
}

Test(summary, a_sweep_gives_each_warning_once)
{
    temp_file("unequal.yaml", unequal);
    const command_result run = run_shell("$WEFT sweep unequal.yaml --vary spare=1:4 --set 'ram[0].interleave=128'");
    cr_assert_eq(count_lines(run.err), 2, "%s", run.err);
    assert_contains(run.err, "line has no effect");
    assert_contains(run.err, "interleave has no effect");
}

Test(summary, a_plot_counts_time_in_seconds)
{
    cr_assert_eq(run_shell(text_of("$WEFT sweep %s --vary reads=2,4 --plot s.svg", scripted_platform())).status, 0);
    const char *plot = file_contents(temp_path("s.svg"), NULL);
    assert_contains(plot, ">300 ns<");
    assert_contains(plot, ">time<");
}

static void assert_fits(const char *text)
{
    for (size_t length; *text; text += length + 1) {
        length = strcspn(text, "\n");
        cr_assert_leq(length, 80, "%.*s", (int)length, text);
    }
}

Test(summary, fits_80_columns_and_shows_the_busiest_of_many)
{
    const char *yaml = "format: 1\ncomponents:\n  xbar: {type: crossbar, width: 64}\n";
    for (int at = 1; at < 15; at++)
        yaml = text_of("%s  idle%d: {type: ram, bus: xbar, base: %dGiB, size: 1KiB}\n", yaml, at, at);
    yaml = text_of(
        "%s  the_one_bank_that_all_the_sources_queue_for: {type: dram, bus: xbar, base: 0, size: 16MiB, banks: 1}\n"
        "  source: {type: bus-traffic, count: 8, bus: xbar, base: 0, size: 16MiB, transfers: 1000}\n",
        yaml);
    const command_result run = WEFT("run", temp_file("many.yaml", yaml));
    assert_fits(run.err);
    /* It is busy but for refresh, which takes 260 of every 7,800 ns. */
    assert_contains(run.err, "utilisation 96.");
    assert_contains(strstr(run.err, "mean wait"), " 96.");
    assert_fits(WEFT("run", "noc", "--set", "measure=100", "--set", "power=on").err);
}

Test(summary, tells_where_the_cores_misses_were_served)
{
    if (run_shell("command -v riscv64-unknown-elf-gcc").status != 0)
        cr_skip_test("needs riscv64-unknown-elf-gcc");
    const command_result run =
        WEFT("run", "cmp", "--set", "width=1", "--set", "cores_per_cluster=1", "--", "-n", "256");
    uint64_t cold = 0;
    for (int at = 0; at < 2; at++)
        cold += integer_at(run.json, text_of("result/components/cluster[%d].cpu[0]/misses_by_cause/cold", at));
    assert_contains(run.err, text_of("cores' misses cold %ju,", (uintmax_t)cold));
    assert_contains(run.err, "\nserved by     ");
    assert_contains(run.err, "\ncontended     0x8");
    assert_fits(run.err);
}
