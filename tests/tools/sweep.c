#include "tests/tools/fixture.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* The cells of a column below its header, each followed by a space. */
static const char *column_of(const char *file, const char *name)
{
    return run_shell(text_of("awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == \"%s\") c = i; next }\n"
                             "         c { printf \"%%s \", $c }' %s",
                             name, file))
        .out;
}

static command_result sweep(const char *words)
{
    scripted_platform();
    random_platform();
    return run_shell(text_of("$WEFT sweep %s --csv s.csv", words));
}

Test(sweep, runs_every_combination_in_order)
{
    const command_result run = sweep("scripted.yaml --vary latency=10,20 --vary reads=1:3 --metric xbar.requests");
    cr_assert_eq(run.status, 0, "%s", run.err);
    cr_assert_str_eq(column_of("s.csv", "latency"), "10 20 10 20 10 20 ");
    cr_assert_str_eq(column_of("s.csv", "xbar.requests"), "1 1 2 2 3 3 ");
    const command_result single = WEFT("run", scripted_platform(), "--set", "latency=20");
    assert_contains(file_contents(temp_path("s.csv"), NULL),
                    text_of("\n20,3,0,finished,%s,", json_string_value(json_at(single.json, "digest"))));
    cr_assert_str_empty(run_shell("ls | grep resume").out);
}

Test(sweep, ranges)
{
    const char *const *cases =
        WORDS("source.writes=0.1:0.3:0.1", "0.1 0.2 0.3 ", "sources=1:9:x3,12", "1 3 9 12 ", "clock=1ns:2ns:500ps",
              "1000ps 1500ps 2000ps ", "seed=1700000000000:1700000000001", "1700000000000 1700000000001 ");
    for (; *cases; cases += 2) {
        cr_assert_eq(sweep(text_of("random.yaml --vary %s", cases[0])).status, 0);
        cr_assert_str_eq(column_of("s.csv", text_of("%.*s", (int)strcspn(cases[0], "="), cases[0])), cases[1]);
    }
}

Test(sweep, a_range_may_be_in_any_unit)
{
    temp_file("island.yaml", "format: 1\ncomponents:\n  island: {type: island}\n");
    const char *const *cases = WORDS("0.6V:0.9V:0.1V", "0.6V 0.7V 0.8V 0.9V ", "600mV:0.8V:0.1V", "600mV 700mV 800mV ",
                                     "0.25V:1V:x2", "0.25V 0.5V 1V ");
    for (; *cases; cases += 2) {
        const command_result run = sweep(text_of("island.yaml --vary island.voltage=%s", cases[0]));
        cr_assert_eq(run.status, 0, "%s", run.err);
        cr_assert_str_eq(column_of("s.csv", "island.voltage"), cases[1]);
    }
    assert_contains(sweep("island.yaml --vary island.voltage=0.6V:0.9V:0.1").err, "in the unit of its ends, V");
}

Test(sweep, a_metric_may_belong_to_some_points_only)
{
    const command_result run =
        sweep("random.yaml --vary sources=1,2 --metric 'source[1].completed' --metric host.workers --workers 1");
    cr_assert_eq(run.status, 0, "%s", run.err);
    cr_assert_str_eq(column_of("s.csv", "source[1].completed"), " 50 ");
    cr_assert_str_eq(column_of("s.csv", "host.workers"), "1 1 ");
}

Test(sweep, rows_do_not_depend_on_the_jobs)
{
    sweep("random.yaml --vary sources=1:3 --seeds 2 --jobs 1");
    const char *serial = file_contents(temp_path("s.csv"), NULL);
    sweep("random.yaml --vary sources=1:3 --vary seed=0,1 --jobs 4");
    cr_assert_str_eq(file_contents(temp_path("s.csv"), NULL), serial);
    cr_assert_eq(count_lines(serial), 7);
}

Test(sweep, the_interval_is_students)
{
    /* The two-sided 95% points of t with 2 and 12 degrees of freedom. */
    static const double points[][2] = {{3, 4.303}, {13, 2.179}};
    for (size_t at = 0; at < 2; at++) {
        const double n = points[at][0];
        cr_assert_eq(sweep(text_of("random.yaml --seeds %.0f --means m.csv", n)).status, 0);
        double sum = 0;
        double squares = 0;
        for (char *cell = (char *)column_of("s.csv", "time_ps"); *cell; cell++) {
            const double time = strtod(cell, &cell);
            sum += time;
            squares += time * time;
        }
        const double margin = points[at][1] * sqrt((squares - sum * sum / n) / (n - 1) / n);
        cr_assert_float_eq(strtod(column_of("m.csv", "time_ps"), NULL), sum / n, 1e-3);
        cr_assert_float_eq(strtod(column_of("m.csv", "time_ps.ci95"), NULL) / margin, 1, 3e-4);
    }
}

Test(sweep, an_interrupted_one_keeps_its_rows_and_resumes)
{
    random_platform();
    /* The last point never ends. */
    const command_result stopped =
        run_shell("$WEFT sweep random.yaml --vary transfers=5,6,0 --jobs 1 --csv s.csv &\n"
                  "until [[ $(grep -cs digest s.csv.resume) == 2 ]]; do sleep 0.01; done; kill $!; wait $!");
    cr_assert_eq(stopped.status, 130);
    cr_assert_str_eq(column_of("s.csv", "transfers"), "5 6 ");
    run_shell("cp s.csv.resume saved");

    assert_contains(sweep("random.yaml --vary transfers=5:7").err, "2 of 3 runs came from the interrupted sweep");
    const char *resumed = file_contents(temp_path("s.csv"), NULL);
    cr_assert_str_empty(sweep("random.yaml --vary transfers=5:7").err);
    cr_assert_str_eq(file_contents(temp_path("s.csv"), NULL), resumed);

    for (const char *const *change = WORDS("--set ram.latency=3", "--seed 1", "--until 10ns"); *change; change++) {
        run_shell("cp saved s.csv.resume");
        cr_assert_str_empty(sweep(text_of("random.yaml --vary transfers=5:7 %s", *change)).err);
    }
}

Test(sweep, one_that_is_interrupted_before_any_result_keeps_the_old_file)
{
    random_platform();
    const char *csv = temp_file("s.csv", "old");
    /* A child shows that the run is under way. */
    const command_result stopped =
        run_shell("$WEFT sweep random.yaml --vary transfers=0 --csv s.csv &\n"
                  "until grep -qs \"^PPid:.$!$\" /proc/[0-9]*/status; do sleep 0.01; done; kill $!; wait $!");
    cr_assert_eq(stopped.status, 130);
    cr_assert_str_eq(file_contents(csv, NULL), "old");
}

Test(sweep, a_point_that_fails_costs_only_its_row)
{
    const command_result run = sweep("random.yaml --vary ram.size==1+1,4KiB");
    cr_assert_eq(run.status, 2);
    cr_assert_str_eq(column_of("s.csv", "outcome"), "failed finished ");
    cr_assert_str_eq(column_of("s.csv", "ram.size"), "'=1+1 4KiB ");
}

Test(sweep, finds_where_a_line_of_routers_saturates)
{
    /* Under bitcomp, both nodes of one half cross the middle link, which moves one flit a cycle. */
    const command_result run = sweep("noc --set width=4 --set height=1 --set traffic=bitcomp --set warmup=500 "
                                     "--set measure=4000 --set drain=1000 --saturation --plot s.svg");
    cr_assert_eq(run.status, 0, "%s", run.err);
    assert_contains(run.out, "saturates at a load between ");
    const double load = strtod(strstr(run.out, "between ") + strlen("between "), NULL);
    cr_assert_float_eq(load, 0.5, 0.06, "%s", run.out);
    assert_contains(file_contents(temp_path("s.svg"), NULL), "saturated at 0.");
}

Test(sweep, a_plot_joins_falling_values_and_tells_eight_curves_apart)
{
    cr_assert_eq(sweep("scripted.yaml --vary latency=30,20,10 --vary reads=1:8 --plot s.svg").status, 0);
    /* Each curve has two segments, and a sample in the legend. */
    cr_assert_str_eq(run_shell("grep -c 'stroke-width=\"2\"' s.svg; grep '^<g' s.svg | sort -u | wc -l").out,
                     "24\n8\n");
}

Test(sweep, a_plot_leaves_out_saturated_latencies_on_any_axis)
{
    /* As above, this line carries a load of 0.5 at most. */
    const command_result run = sweep("noc --set width=4 --set height=1 --set traffic=bitcomp --set warmup=100 "
                                     "--set measure=500 --set drain=100 --vary vcs=2,4 --vary load=0.1,1 --plot s.svg");
    cr_assert_eq(run.status, 0, "%s", run.err);
    cr_assert_str_eq(run_shell("grep -c '<circle' s.svg").out, "2\n");
    assert_contains(file_contents(temp_path("s.svg"), NULL), "load=1, without its saturated points");
}

Test(sweep, mistakes_are_refused_before_any_run)
{
    const char *const *cases =
        WORDS("", "say what to sweep", "--vary latency", "needs a name and values", "--vary latency=5:1",
              "a range rises", "--vary latency=1:5:0", "a range rises", "--vary latency=1,,2", "empty value",
              "--vary latency=1,0", "at least 1", "--vary reads=1 --vary reads=2", "given twice",
              "--vary latency=1:1e18", "limit of 100000", "--vary latency=1:1000 --seeds 1000", "limit of 100000",
              "--vary reads=1 --jobs 0", "--jobs takes", "--vary reads=0.1:0.5", "needs a step",
              "--vary seed=1 --vary seed=2", "given twice", "--vary reads=1 --until soon", "weft: error: --until",
              "--vary reads=1 --workers all", "weft: error: --workers", "--vary reads=1 --metric xbar.request",
              "no run has the metric", "--vary reads=1 --metric xbar.target_requests", "no run has the metric");
    for (; *cases; cases += 2) {
        const command_result run = sweep(text_of("scripted.yaml %s", cases[0]));
        cr_assert_eq(run.status, 2, "%s", cases[0]);
        assert_contains(run.err, cases[1]);
        cr_assert_str_empty(run_shell("ls | grep csv").out);
    }
}

Test(sweep, the_bar_fits_a_narrow_terminal)
{
    /* Of 30 columns, 3 stay free, the count takes 16 and the brackets and a space 3, which leaves 8. */
    static const struct {
        unsigned short columns;
        const char *line;
    } cases[] = {{30, "\r[--------] 0 of 1 runs, "}, {14, "\r0 of 1 runs\033[K"}};
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        const int screen = posix_openpt(O_RDWR | O_NOCTTY);
        cr_assert(screen >= 0 && unlockpt(screen) == 0 &&
                  ioctl(screen, TIOCSWINSZ, &(struct winsize){.ws_col = cases[at].columns}) == 0);
        setenv("TERM", "xterm", 1);
        cr_assert_eq(sweep(text_of("scripted.yaml --vary reads=1 2>%s", ptsname(screen))).status, 0);
        char shown[256] = "";
        cr_assert_gt(read(screen, shown, sizeof shown - 1), 0);
        assert_contains(shown, cases[at].line);
        close(screen);
    }
}
