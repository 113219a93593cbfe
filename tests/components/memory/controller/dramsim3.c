/* The three presets against DRAMsim3's figures for the same traces. */
#include "tests/components/memory/controller/traces.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CLOCKS = 100000 };

static void assert_within(double share, double value, const char *expected, const char *what, const char *row)
{
    const double error = value / strtod(expected, NULL) - 1;
    cr_assert_lt(fabs(error), share, "%s is off by %g in %.*s", what, error, (int)strcspn(row, "\n"), row);
}

static void compare(const char *model, uint32_t lines, weft_time period)
{
    if (sanitized())
        cr_skip_test("too slow");
    const char *row = file_contents(source_path("tests/components/memory/controller/dramsim3.csv"), NULL);
    int rows = 0;
    for (; (row = strstr(row + 1, model)); rows++) {
        char cell[6][16];
        cr_assert_eq(sscanf(row, "%*[^,],%15[^,],%15[^,],%15[^,],%15[^,],%15[^,],%15[^\n]", cell[0], cell[1], cell[2],
                            cell[3], cell[4], cell[5]),
                     6);
        const trace_shape shape = {lines,
                                   (uint32_t)strtoul(cell[0], NULL, 10),
                                   (uint32_t)strtoul(cell[1], NULL, 10),
                                   (uint32_t)strtoul(cell[2], NULL, 10),
                                   CLOCKS,
                                   1};
        const run_result run = run_simulation(
            load_yaml(dram_platform(), NULL, WORDS(text_of("model=%s", model), text_of("trace=%s", trace_file(shape)))),
            &(weft_run_options){.until = CLOCKS * period, .workers = 1});
        const json_t *parts = json_at(run.json, "result/components");
        assert_within(0.03, real_at(parts, "player/reads") + real_at(parts, "player/writes"), cell[3], "bandwidth",
                      row);
        if (shape.writes < 100)
            assert_within(0.05, real_at(parts, "dram/read_latency_mean"), cell[4], "latency", row);
        assert_within(0.01, real_at(parts, "dram/energy_j") * 1e9, cell[5], "energy", row);
    }
    cr_assert_eq(rows, 15);
}

Test(dramsim3, ddr3)
{
    compare("ddr3-1600", 1 << 27, 1250);
}

Test(dramsim3, ddr4)
{
    compare("ddr4-3200", 1 << 28, 625);
}

Test(dramsim3, hbm2)
{
    compare("hbm2", 1 << 24, 1000);
}
