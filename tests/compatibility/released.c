/* Sources and binaries of release 0.1.0 keep working. The suite is linked with the output of pin.py, so it does not
 * even build if a signature, a layout or a value has changed. */
#include "tests/support/support.h"

static const char *built(const char *name)
{
    return build_path(text_of("tests/compatibility/%s", name));
}

Test(compatibility, the_plugin_example_adds_1_to_40)
{
    const char *platform = source_path("tests/compatibility/0.1.0/accelerator.yaml");
    const command_result old = ONE_RESULT(platform, "--plugin", built("old-accelerator.so"));
    const command_result rebuilt = ONE_RESULT(platform, "--plugin", built("new-accelerator.so"));
    assert_contains(old.out, text_of(" 0x%x\n", 40 * 41 / 2));
    cr_assert_eq(integer_at(old.json, "result/components/adder/words"), 40);
    cr_assert(json_equal(json_at(old.json, "result"), json_at(rebuilt.json, "result")));
}

Test(compatibility, the_library_example_runs)
{
    const command_result old = run_program(WORDS(built("old-library")));
    cr_assert_eq(old.status, 0, "%s", old.err);
    assert_contains(old.out, " 1 initiators:  1000 requests,   0.00 cycles of waiting each\n");
    assert_contains(old.out, "16 initiators: 16000 requests");
    cr_assert_str_eq(run_program(WORDS(built("new-library"))).out, old.out);
}

Test(compatibility, old_structures_are_read_no_further_than_they_go)
{
    /* A nanosecond each way, and three in the target. */
    cr_assert_str_eq(run_program(WORDS(built("old-edges"))).out, "answered 42 at 5000 ps, by its own component\n");
}

Test(compatibility, other_abis_are_refused_before_they_run)
{
    const char *const *cases =
        WORDS("later.so", text_of("later.so was built for ABI 1000, but this Weft has ABI %d", WEFT_ABI), "altered.so",
              "altered.so was built against headers that differ");
    for (; *cases; cases += 2) {
        const command_result run = WEFT("describe", "--plugin", built(cases[0]));
        cr_assert_eq(run.status, 2);
        assert_contains(run.err, cases[1]);
    }
}

Test(compatibility, a_plugin_says_its_abi_unasked)
{
    assert_contains(run_program(WORDS("readelf", "-n", built("new-accelerator.so"))).out, "Weft");
}
