#include "tests/tools/fixture.h"

Test(check, prints_the_graph_and_the_address_map)
{
    const command_result check = WEFT("check", scripted_platform(), "--set", "base=0x8000_0000");
    cr_assert_eq(check.status, 0);
    assert_contains(check.out, "clock 1 GHz");
    assert_contains(check.out, "-> xbar.initiators\n");
    assert_contains(check.out, "address map of xbar\n  0x80000000-0x80000fff       4 KiB  ram\n");
}

Test(check, stays_short_unless_all_is_asked_for)
{
    const command_result check = WEFT("check", random_platform(), "--set", "sources=300");
    cr_assert_lt(count_lines(check.out), 20);
    assert_contains(check.out, "(300 times)");
    assert_contains(WEFT("check", random_platform(), "--set", "sources=300", "--all").out, "source[299].bus");
}

Test(check, refuses_what_a_run_would)
{
    const command_result check =
        WEFT("check", temp_file("bad.yaml", "format: 1\n"
                                            "components:\n"
                                            "  xbar: {type: crossbar}\n"
                                            "  a: {type: ram, bus: xbar, base: 0, size: 8KiB}\n"
                                            "  b: {type: ram, bus: xbar, base: 4KiB, size: 8KiB}\n"));
    cr_assert_eq(check.status, 2);
    cr_assert_str_empty(check.out);
    assert_contains(check.err, "bad.yaml:5:");
    assert_contains(check.err, "overlaps");
}

Test(describe, covers_components_platforms_and_files)
{
    assert_contains(WEFT("describe").out, "\n  mpsoc ");
    const char *crossbar = WEFT("describe", "crossbar").out;
    for (const char *const *part = WORDS("model cycle", "  fifo_depth (", "\nports\n", "\nstatistics\n"); *part; part++)
        assert_contains(crossbar, *part);
    assert_contains(WEFT("describe", scripted_platform()).out, "  latency (from 1; default 10)\n      of the memory\n");
    cr_assert_str_eq(WEFT("describe", "virt", "--source").out,
                     file_contents(source_path("platforms/shipped/virt.yaml"), NULL));
    assert_contains(run_shell("cp scripted.yaml bare; $WEFT describe bare").out, "bare: A few reads\n");
    const command_result unknown = WEFT("describe", "crosbar");
    cr_assert_eq(unknown.status, 2);
    assert_contains(unknown.err, "did you mean \"crossbar\"");
}
