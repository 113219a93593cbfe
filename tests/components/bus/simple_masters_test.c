/* The shipped `simple-bus` against Accellera's example. */
#include "tests/support/support.h"

#include <string.h>

enum { SETTINGS = 8 };

static const char *after_commas(const char *text, size_t commas)
{
    while (commas--)
        text = strchr(text, ',') + 1;
    return text;
}

static size_t line_length(const char *text)
{
    return strcspn(text, "\n") + 1;
}

/* Runs with the settings of `row`, under the names of `header`. */
static const char *monitor_output(const char *header, const char *row)
{
    const char *words[4 + 2 * SETTINGS + 1] = {"run", "simple-bus", "--until", "10000ns"};
    for (size_t i = 0; i < SETTINGS; i++) {
        const char *name = after_commas(header, i), *value = after_commas(row, i);
        words[4 + 2 * i] = "--set";
        words[5 + 2 * i] = text_of("%.*s=%.*s", (int)strcspn(name, ","), name, (int)strcspn(value, ","), value);
    }
    const command_result run = run_weft(words);
    cr_assert_eq(run.status, 0, "%s", run.err);
    return run.out;
}

Test(simple_masters, every_row_of_the_reference_is_reproduced)
{
    const char *file = file_contents(source_path("tests/components/bus/simple_bus_reference.csv"), NULL);
    const char *header = file + line_length(file), *row = header + line_length(header);
    size_t rows = 0;
    while (*row) {
        const char *settings = row, *last = "\n";
        const size_t prefix = (size_t)(after_commas(row, SETTINGS) - row);
        for (const char *line = monitor_output(header, row); *line; line += line_length(line)) {
            const char *words = after_commas(line, 1);
            if (strncmp(words, last, line_length(words)) == 0)
                continue;
            last = words;
            cr_assert(strncmp(row, settings, prefix) == 0 && strncmp(row + prefix, line, line_length(line)) == 0,
                      "expected %.*s but got %.*s", (int)line_length(row), row, (int)line_length(line), line);
            row += line_length(row);
            rows++;
        }
        cr_assert(strncmp(row, settings, prefix) != 0, "never saw %.*s", (int)line_length(row), row);
    }
    cr_assert_eq(rows, 685);
}

Test(simple_masters, the_shipped_platform_gives_one_result)
{
    const command_result run = ONE_RESULT("simple-bus", "--until", "1000ns", "--set", "polling_lock=on");
    cr_assert_eq(integer_at(run.json, "result/components/monitor/rounds"), 10);
}

Test(simple_masters, equal_priorities_are_refused)
{
    const command_result run = WEFT("run", "simple-bus", "--until", "1us", "--set", "blocking_priority=3");
    cr_assert_eq(run.status, 2);
    assert_contains(run.err, "\"blocking\" and \"polling\" both have priority 3");
}

Test(simple_masters, the_monitor_leaves_out_what_it_cannot_read)
{
    const run_result run =
        run_simulation(load_yaml("clock: 250ps\n"
                                 "components:\n"
                                 "  bus: {type: simple-bus}\n"
                                 "  monitor: {type: direct-monitor, bus: bus, address: 4, words: 2, period: 5}\n"
                                 "  ram: {type: ram, bus: bus, base: 0, size: 8}\n",
                                 NULL, NULL),
                       &(weft_run_options){.until = 2000, .workers = 1});
    cr_assert_str_eq(run.console, "0,0,\n1.250,0,\n");
    cr_assert_eq(integer_at(run.json, "result/components/monitor/errors"), 2);
}
