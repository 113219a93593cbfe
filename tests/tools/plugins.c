#include "tests/tools/fixture.h"

#include <dlfcn.h>

Test(plugins, the_example_adds_1_to_40)
{
    const char *plugin = build_path("examples/accelerator.so");
    const command_result run = ONE_RESULT(source_path("examples/accelerator.yaml"), "--plugin", plugin);
    assert_contains(run.out, text_of(" 0x%x\n", 40 * 41 / 2));
    cr_assert_eq(integer_at(run.json, "result/components/adder/words"), 40);
    assert_contains(WEFT("describe", "adder", "--plugin", plugin).out, "words added");
}

Test(plugins, a_fault_gives_status_3)
{
    const command_result run = WEFT("run", source_path("examples/accelerator.yaml"), "--plugin",
                                    build_path("examples/accelerator.so"), "--set", "ram.size=64");
    cr_assert_eq(run.status, 3);
    assert_contains(run.err, "cannot read its buffer");
    cr_assert_str_eq(json_string_value(json_at(run.json, "result/outcome")), "faulted");
}

Test(plugins, other_files_are_refused)
{
    Dl_info library;
    cr_assert(dladdr(jansson_version_str(), &library));
    const char *const *cases = WORDS("absent.so", "No such file", scripted_platform(), "cannot load the plugin",
                                     library.dli_fname, "must define the list weft_plugin_components");
    for (; *cases; cases += 2) {
        const command_result run = WEFT("describe", "--plugin", cases[0]);
        cr_assert_eq(run.status, 2);
        assert_contains(run.err, cases[1]);
    }
}

Test(library, the_example_runs)
{
    const command_result run = run_program(WORDS(build_path("examples/library")));
    cr_assert_eq(run.status, 0, "%s", run.err);
    assert_contains(run.out, " 1 initiators:  1000 requests,   0.00 cycles of waiting each\n");
    assert_contains(run.out, "16 initiators: 16000 requests");
}
