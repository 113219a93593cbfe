#include "tests/tools/fixture.h"

Test(outputs, transactions_have_their_times)
{
    const char *csv = temp_path("t.csv");
    cr_assert_eq(WEFT("run", scripted_platform(), "--transactions", csv).status, 0);
    const char *rows = file_contents(csv, NULL);
    cr_assert_eq(count_lines(rows), 4);
    assert_contains(rows, "initiator,index,start_ps,end_ps,address,size,kind,probe\ndriver,0,0,20000,0x1000,4,read,");
    assert_contains(rows, "\ndriver,2,200000,220000,");
}

Test(outputs, a_bad_path_is_refused_before_the_run)
{
    const char *platform = scripted_platform();
    const char *const *cases = WORDS(temp_path("absent/r.json"), "create its folder", temp_path(""), "Is a directory",
                                     platform, "would overwrite the input", temp_path("./t.csv"), "the same file");
    for (; *cases; cases += 2) {
        const command_result run = WEFT("run", platform, "--json", cases[0], "--transactions", temp_path("t.csv"));
        cr_assert_eq(run.status, 2);
        cr_assert_str_empty(run.out);
        assert_contains(run.err, cases[1]);
    }
    cr_assert_str_eq(run_shell("ls -A | grep -v '^.std'").out, "scripted.yaml\n");
}

Test(outputs, a_failed_write_leaves_the_old_file_and_the_other_outputs)
{
    random_platform();
    const char *csv = temp_file("t.csv", "old");
    const command_result run =
        run_shell("ulimit -f 2; $WEFT run random.yaml --set transfers=1000 --transactions t.csv");
    cr_assert_eq(run.status, 2);
    assert_contains(run.err, "cannot write t.csv");
    cr_assert_str_eq(file_contents(csv, NULL), "old");

    const command_result full = run_shell("$WEFT run random.yaml --json /dev/full --transactions t.csv");
    cr_assert_eq(full.status, 2);
    assert_contains(full.err, "No space left");
    assert_contains(file_contents(csv, NULL), "initiator,");
    cr_assert_eq(run_shell("$WEFT run random.yaml >/dev/full").status, 2);
    cr_assert_eq(run_shell("$WEFT describe >/dev/full").status, 2);
}

Test(outputs, a_kill_leaves_the_old_file)
{
    random_platform();
    const char *csv = temp_file("t.csv", "old");
    const command_result run =
        run_shell("mkfifo out; $WEFT run random.yaml --set transfers=0 --workers 1 --transactions t.csv >out &\n"
                  "exec 3<out; read -r -u 3; kill -KILL $!; wait $!");
    cr_assert_eq(run.status, 137);
    cr_assert_str_eq(file_contents(csv, NULL), "old");
}

Test(outputs, streams_are_written_in_place)
{
    scripted_platform();
    for (const char *const *name = WORDS("/dev/stdout", "-"); *name; name++) {
        const command_result run =
            run_shell(text_of("echo first; $WEFT run scripted.yaml --json %s; echo last", *name));
        assert_contains(run.out, "first\ndriver");
        assert_contains(run.out, "}\nlast\n");
    }
    assert_contains(run_shell("mkfifo f; $WEFT run scripted.yaml --json f & cat f; wait; test -p f && echo kept").out,
                    "}\nkept\n");
}

Test(outputs, a_closed_standard_stream_does_not_lead_into_a_file)
{
    scripted_platform();
    cr_assert_str_eq(run_shell("$WEFT run scripted.yaml --json r.json >&- 2>&-; head -c 1 r.json").out, "{");
}

Test(outputs, links_and_modes_survive)
{
    scripted_platform();
    const command_result run = run_shell("echo old >real; chmod 640 real; ln -s real link\n"
                                         "$WEFT run scripted.yaml --json link >/dev/null\n"
                                         "readlink link; stat -c %a real; head -c 1 real");
    cr_assert_str_eq(run.out, "real\n640\n{");
}

Test(outputs, no_command_overwrites_a_file_that_the_platform_reads)
{
    run_shell("mkdir soc");
    const char *image = temp_file("soc/boot.bin", "boot");
    temp_file("soc/rom.yaml", "format: 1\n"
                              "components:\n"
                              "  xbar: {type: crossbar}\n"
                              "  rom: {type: rom, bus: xbar, base: 0, size: 4KiB, image: boot.bin}\n");
    for (const char *const *words =
             WORDS("run --json", "sweep --seeds 1 --means", "compare --vary rom.base=0,4KiB --json");
         *words; words++) {
        const command_result run = run_shell(text_of("$WEFT %s soc/boot.bin soc/rom.yaml", *words));
        cr_assert_eq(run.status, 2, "%s", *words);
        assert_contains(run.err, "would overwrite the input soc/boot.bin");
        cr_assert_str_eq(file_contents(image, NULL), "boot");
    }
}

Test(outputs, power_waveforms_have_the_scopes_of_the_others)
{
    const char *dump = temp_path("power.vcd");
    const command_result run = WEFT("run", "ahb", "--set", "transfers=1", "--set", "power=on", "--power-trace", dump);
    cr_assert_eq(run.status, 0, "%s", run.err);
    assert_contains(file_contents(dump, NULL), "1ps $end\n$scope module platform $end\n$var real 64 % total_w");
}
