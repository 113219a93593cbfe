#include "tests/tools/fixture.h"

#include <string.h>

Test(run, the_console_alone_goes_to_standard_output)
{
    const command_result run = ONE_RESULT(scripted_platform());
    cr_assert_eq(run.status, 0);
    cr_assert_eq(count_lines(run.out), 3);
    cr_assert_null(strstr(run.out, "simulated"));
    assert_contains(run.err, json_string_value(json_at(run.json, "digest")));
    cr_assert_eq(integer_at(run.json, "result/components/ram/reads"), 3);
    cr_assert_str_empty(WEFT("run", scripted_platform(), "--quiet").err);
}

Test(run, until_takes_times_and_cycles)
{
    for (const char *const *until = WORDS("150ns", "0.15 us", "150cycles", "150"); *until; until++) {
        const command_result run = WEFT("run", scripted_platform(), text_of("--until=%s", *until));
        cr_assert_eq(integer_at(run.json, "result/time_ps"), 150000);
        cr_assert_eq(integer_at(run.json, "result/components/ram/reads"), 2);
        assert_contains(run.err, "reached --until");
    }
    cr_assert_leq(
        integer_at(WEFT("run", random_platform(), "--set", "transfers=0", "--until", "0").json, "result/time_ps"), 1);
}

Test(run, only_the_seed_moves_the_digest)
{
    const json_t *first = json_at(WEFT("run", random_platform(), "--seed", "5").json, "digest");
    const command_result stressed =
        WEFT("run", random_platform(), "--seed", "5", "--workers", "3", "--chaos", "9", "--ring-slots", "2");
    cr_assert(json_equal(first, json_at(stressed.json, "digest")));
    cr_assert_not(json_equal(first, json_at(WEFT("run", random_platform(), "--seed", "6").json, "digest")));
}

Test(run, a_guest_that_fails_gives_status_1)
{
    const char *platform =
        temp_file("fail.yaml", "format: 1\n"
                               "components:\n"
                               "  xbar: {type: crossbar}\n"
                               "  end: {type: finisher, bus: xbar, base: 0}\n"
                               "  driver: {type: bus-script, bus: xbar, steps: [[0, write, 0, 4, 0x73333]]}\n");
    const command_result run = WEFT("run", platform);
    cr_assert_eq(run.status, 1);
    cr_assert_eq(integer_at(run.json, "result/exit_code"), 7);
    assert_contains(run.err, "exited with code 7");
}

Test(run, a_signal_leaves_partial_results)
{
    random_platform();
    for (const char *const *name = WORDS("INT", "TERM"); *name; name++) {
        /* The first line of the console shows that the run is under way. */
        const command_result run = run_shell(
            text_of("rm -f out; mkfifo out; $WEFT run random.yaml --set transfers=0 --workers 1 --json r.json >out &\n"
                    "exec 3<out; read -r -u 3; kill -%s $!; wait $!; status=$?; cat r.json; exit $status",
                    *name));
        cr_assert_eq(run.status, 130, "%s", run.err);
        assert_contains(run.out, "\"partial\": true");
        assert_contains(run.err, "interrupted");
    }
}

Test(run, the_summary_does_not_grow_with_the_platform)
{
    const command_result few = WEFT("run", random_platform(), "--set", "sources=100", "--set", "transfers=2");
    const command_result many =
        WEFT("run", random_platform(), "--set", "sources=500", "--set", "transfers=2", "--workers", "1");
    cr_assert_eq(count_lines(few.err), count_lines(many.err));
    assert_contains(many.err, "source[*] x500");
}

Test(run, the_summary_gives_each_target_its_load)
{
    /* Three reads of 10 cycles in 200 cycles, but the last comes too late. */
    const command_result run = WEFT("run", scripted_platform(), "--until", "200ns", "--profile");
    assert_contains(run.err, "  ram                                     2        10.0%                 0.00\n");
    assert_contains(run.err, "projection");
}

Test(run, bad_usage_gives_status_2_and_the_way_out)
{
    const char *platform = scripted_platform();
    const struct {
        const char *const *words;
        const char *error;
    } cases[] = {
        {(const char *const[]){NULL}, "weft --help"},
        {WORDS("rum"), "did you mean \"run\""},
        {WORDS("run"), "needs a PLATFORM"},
        {WORDS("run", platform, "--untill", "1ms"), "did you mean \"--until\""},
        {WORDS("run", platform, "--until"), "needs a value"},
        {WORDS("run", platform, "--until", "--quiet"), "needs a value"},
        {WORDS("run", platform, "--quiet=yes"), "takes no value"},
        {WORDS("run", platform, "--until", "soon"), "--until \"soon\""},
        {WORDS("run", platform, "--until", "1e9s"), "too long"},
        {WORDS("run", platform, "--workers", "0"), "auto, each or a whole number"},
        {WORDS("run", platform, "--seed", "-1"), "--seed takes"},
        {WORDS("run", platform, "reads=2"), "did you mean --set reads=2"},
        {WORDS("run", platform, "--reads", "2"), "--set NAME=VALUE"},
        {WORDS("run", platform, "sum.elf"), "did you mean --elf sum.elf"},
        {WORDS("describe", "ram", "size=2"), "see `weft describe --help`"},
        {WORDS("import", "absent"), "weft: error: cannot read"},
        {WORDS("run", platform, "--", "word"), "no param \"args\""},
        {WORDS("run", platform, "--trace-to", "1us"), "does nothing without --trace or --vcd"},
        {WORDS("check", platform, "--until", "1ms"), "has no flag --until"},
    };
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        const command_result run = run_weft(cases[at].words);
        cr_assert_eq(run.status, 2, "%s", cases[at].error);
        cr_assert_str_empty(run.out);
        cr_assert_null(run.json);
        assert_contains(run.err, cases[at].error);
    }
}

Test(run, help_has_flags_and_examples)
{
    assert_contains(WEFT("--help").out, "  compare ");
    assert_contains(WEFT("help", "--help").out, "\n  technology ");
    const command_result help = WEFT("sweep", "--help");
    cr_assert_eq(help.status, 0);
    assert_contains(help.out, "--vary NAME=A,B,C");
    assert_contains(help.out, "  weft sweep noc");
    cr_assert_str_eq(WEFT("help", "sweep").out, help.out);
}
