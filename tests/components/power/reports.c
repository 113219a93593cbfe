/* The files that `weft run` writes about power. */
#include "tests/components/power/fixture.h"

#include <stdlib.h>
#include <string.h>

enum { COLUMN_LIMIT = 64 };

#define CLUSTERS                                                                                                       \
    "run", "manycore", "--set", "height=1", "--set", "cores_per_cluster=2", "--set", "args=-n 256", "--set", "power=on"

/* Checks the order of the rows, and sums watts times seconds in each column. Returns the rows' count. */
static size_t integrate(const char *path, double joules[COLUMN_LIMIT])
{
    const char *next = strchr(strstr(file_contents(path, NULL), "time_s"), '\n');
    double last[COLUMN_LIMIT] = {0}, last_time = -1;
    memset(joules, 0, sizeof last);
    size_t rows = 0;
    for (char *end; next[1]; rows++, next = end) {
        const double time = strtod(next, &end);
        cr_assert_gt(time, last_time);
        for (size_t column = 0; *end == '\t' && column < COLUMN_LIMIT; column++) {
            joules[column] += last[column] * (time - last_time);
            last[column] = strtod(end, &end);
            cr_assert_geq(last[column], 0);
        }
        last_time = time;
    }
    return rows;
}

Test(reports, children_sum_to_their_parent_and_the_trace_to_the_total)
{
    const char *report = temp_path("report.json"), *trace = temp_path("trace.dat");
    const command_result run = WEFT(CLUSTERS, "--workers", "1", "--set", "power.points=64", "--power-report", report,
                                    "--power-trace", trace, "--power-scope", "recursive");
    cr_assert_eq(run.status, 0, "%s", run.err);
    json_t *json = json_load_file(report, 0, NULL), *accounts = json_object_get(json, "accounts"), *account;
    double top = 0, cluster = 0;
    const char *path;
    json_object_foreach (accounts, path, account) {
        top += *path && !strchr(path, '.') ? real_at(account, "total_j") : 0;
        cluster += strncmp(path, "cluster[1].", 11) == 0 ? real_at(account, "total_j") : 0;
    }
    assert_same(top, energy_of(run.json, "total_j"));
    assert_same(cluster, real_at(accounts, "cluster[1]/total_j"));
    cr_assert_eq(integer_at(accounts, "cluster[0].cpu[1]/operations/instructions/count"),
                 integer_at(run.json, "result/components/cluster[0].cpu[1]/instructions"));

    double joules[COLUMN_LIMIT];
    const size_t rows = integrate(trace, joules);
    cr_assert(rows > 32 && rows <= 65, "%zu rows", rows);
    const char *const keys[] = {"total_j", "static_j", "dynamic_j", "wiring_j"};
    for (int column = 0; column < 4; column++)
        assert_near(joules[column], energy_of(run.json, keys[column]), 1e-8);
    assert_contains(file_contents(trace, NULL), "wiring_w\trequests\tresponses\tcluster[0]\tcluster[0].xbar\t");
    assert_near(joules[6], real_at(accounts, "cluster[0]/total_j"), 1e-8);
    json_decref(json);

    const char *again = temp_path("again.dat");
    WEFT(CLUSTERS, "--workers", "2", "--set", "power.points=64", "--power-trace", again, "--power-scope", "recursive");
    cr_assert_str_eq(file_contents(again, NULL), file_contents(trace, NULL));
    const command_result untraced = WEFT(CLUSTERS, "--workers", "1");
    cr_assert(json_equal(json_at(untraced.json, "result"), json_at(run.json, "result")));
}

/* A read of 10 pJ at the start, and another in the tenth microsecond. */
static const char *written(const char *flag, const char *name, const char *option, const char *value)
{
    const char *platform = temp_file("soc.yaml", scripted("[0, read, 0], [9980, read, 0]", ""));
    const char *technology = technology_of(ROUND_TECHNOLOGY "  crossbar: {static: 1mW, source: '=a;\"b\"'}\n");
    const command_result run =
        WEFT("run", platform, "--set", "power=on", "--set", technology, flag, temp_path(name), option, value);
    cr_assert_eq(run.status, 0, "%s", run.err);
    return file_contents(temp_path(name), NULL);
}

Test(reports, flat_and_filtered_traces)
{
    assert_contains(written("--power-trace", "flat.dat", "--power-of", "ram"),
                    "\n0\t0.00201\t0.002\t1e-05\t0\n1e-06\t0.002\t0.002\t0\t0\n");
    const char *text = written("--power-trace", "smooth.dat", "--power-filter", "1us");
    double joules[COLUMN_LIMIT], first[3], second[3];
    integrate(temp_path("smooth.dat"), joules);
    assert_near(joules[2], 20 * PICO, 1e-8);
    char *next = strstr(text, "\n0\t") + 2;
    for (int column = 0; column < 3; column++)
        first[column] = strtod(next, &next);
    next = strchr(strchr(next, '\n'), '\t');
    for (int column = 0; column < 3; column++)
        second[column] = strtod(next, &next);
    /* The means of 1 - e^-t over one time constant, and of its decay over the next. */
    assert_near(first[2], 10e-6 * exp(-1), 1e-8);
    assert_near(second[2], 10e-6 * (1 - exp(-1)) * (1 - exp(-1)), 1e-8);
}

Test(reports, gtkwave_reads_the_vcd)
{
    assert_contains(written("--power-trace", "power.vcd", "--power-scope", "recursive"), "\n#10000000\n");
    if (run_program(WORDS("sh", "-c", "command -v vcd2fst")).status != 0)
        cr_skip_test("gtkwave is not installed");
    cr_assert_eq(run_program(WORDS("vcd2fst", temp_path("power.vcd"), temp_path("power.fst"))).status, 0);
    const char *back = run_program(WORDS("fst2vcd", temp_path("power.fst"))).out;
    assert_contains(back, "$scope module ram $end");
    assert_contains(back, "r0.00201 ");
}

Test(reports, scopes_and_formats)
{
    const char *text = written("--power-report", "report.txt", NULL, NULL);
    assert_contains(text, "  ram                         20 nJ      20 pJ          0   20.02 nJ   66.7%   2.002 mW");
    assert_contains(text, "source: =a;\"b\"\n  crossbar           static           1mW\n");
    assert_contains(written("--power-report", "all.csv", NULL, NULL),
                    "\nram,platform,ram,2.002e-08,2e-08,2e-11,0,0.002002,3,0.002,0,\n");
    text = written("--power-report", "alone.csv", "--power-scope", "alone");
    assert_contains(text, "\nplatform,,platform,0,0,0,0,0,0,,0,");
    cr_assert_null(strstr(text, "\nram"));
    text = written("--power-report", "sum.slk", "--power-scope", "children");
    assert_contains(text, "C;Y2;X4;K3.002e-08\r\n");
    assert_contains(text, "=a;;\"b\"");
    cr_assert_null(strstr(text, ";Y3;"));
}

Test(reports, floorplans)
{
    const char *text = written("--floorplan", "plan.txt", NULL, NULL);
    assert_contains(text, "         1    0.0000    0.0000    0.5000    2.0000    script\n"
                          "         3    0.5000    0.0000    1.5000    2.0000    ram\n");
    assert_contains(written("--floorplan", "plan.svg", NULL, NULL), "width=\"540.00\" height=\"720.00\"");
}

Test(reports, bad_flags_are_refused_before_the_run)
{
    const char *path = temp_path("never.txt");
    const char *const cases[][4] = {{"power=off", "--power-of", "xbar", "add --set power=on"},
                                    {"power=on", "--power-of", "xbra", "did you mean \"xbar\"?"},
                                    {"power=on", "--power-scope", "all", "choose from alone, children, recursive"},
                                    {"power=on", "--power-filter", "fast", "give flat or a time constant"}};
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        const command_result run =
            WEFT("run", "mpsoc", "--set", cases[at][0], "--power-trace", path, cases[at][1], cases[at][2]);
        cr_assert_eq(run.status, 2);
        assert_contains(run.err, cases[at][3]);
    }
}
