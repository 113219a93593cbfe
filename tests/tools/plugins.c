#include "tests/tools/fixture.h"

#include <dlfcn.h>
#include <string.h>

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

/* A copy of the example's platform, beside its plugin. */
static const char *divider_platform(void)
{
    size_t size = 0;
    const char *plugin = file_contents(build_path("examples/divider.so"), &size);
    temp_bytes("divider.so", plugin, size);
    return temp_file("divider.yaml", file_contents(source_path("examples/divider.yaml"), NULL));
}

Test(plugins, the_device_with_registers_divides_1000_by_7)
{
    const command_result run = ONE_RESULT(divider_platform(), "--allow-plugins");
    const char *rest = run.out;
    for (const char *const *value = WORDS(" 0x0\n", " 0x1\n", " 0x8e\n", " 0x6\n", " 0x0\n"); *value; value++) {
        assert_contains(rest, *value);
        rest = strstr(rest, *value) + 1;
    }
    cr_assert_eq(integer_at(run.json, "result/components/divider/divisions"), 1);
    cr_assert_eq(integer_at(run.json, "result/components/divider/reads"), 5);
}

Test(plugins, a_listed_one_needs_consent)
{
    const char *platform = divider_platform();
    for (const char *const *command = WORDS("run", "check"); *command; command++) {
        const command_result run = WEFT(*command, platform, "--plugin", build_path("examples/accelerator.so"));
        cr_assert_eq(run.status, 2);
        assert_contains(run.err, "divider.yaml:3:11: error: the platform asks for the plugin");
        assert_contains(run.err, "--allow-plugins");
    }
    cr_assert_eq(WEFT("run", platform, "--plugin", temp_path("divider.so")).status, 0);
    cr_assert_eq(WEFT("run", platform, "--plugin", build_path("examples/divider.so"), "--allow-plugins").status, 0);
}

Test(plugins, a_list_is_checked)
{
    divider_platform();
    const char *const *cases =
        WORDS("[absent.so]", ":2:11: error: cannot load the plugin", "[.]", "it is not a file", "divider.so",
              "\"plugins\" takes a list", "[[a]]", "not a list", "[]", "need --plugin FILE, or \"plugins:\"",
              "[divider.so, ./divider.so]", text_of("; loaded: %s)", temp_path("divider.so")));
    for (; *cases; cases += 2) {
        const char *text = text_of("format: 1\nplugins: %s\ncomponents: {a: {type: adder}}\n", cases[0]);
        const command_result run = WEFT("check", temp_file("soc.yaml", text), "--allow-plugins");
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
