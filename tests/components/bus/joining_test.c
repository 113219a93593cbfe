/* Bridges, and cores on buses. */
#include "tests/support/support.h"

static const char *const interconnects[] = {
    "type: crossbar",        "type: ahb, model: bfm", "type: ahb, model: atlm", "type: ahb, model: tlm",
    "type: ahb, model: rom", "type: simple-bus",      "type: very-simple-bus",  NULL,
};

static const char *bridged(const char *near, const char *far, const char *steps)
{
    return text_of("clock: 1ns\n"
                   "components:\n"
                   "  near: {%s}\n"
                   "  far: {%s}\n"
                   "  bridge: {type: bridge, from: near, to: far, latency: 2}\n"
                   "  a: {type: bus-script, bus: near, steps: [%s]}\n"
                   "  local: {type: ram, bus: near, base: 0, size: 0x100, latency: 0}\n"
                   "  remote: {type: ram, bus: far, base: 0x100, size: 0x100, latency: 0}\n",
                   near, far, steps);
}

Test(bridge, joins_any_two_interconnects)
{
    const char *steps = "[0, write, 0x100, 8, 0x1122334455], [0, add, 0x100, 4, 1], [0, read, 0x100, 8], "
                        "[0, read, 0x200]";
    for (const char *const *near = interconnects; *near; near++)
        for (const char *const *far = interconnects; *far; far++) {
            const run_result run = run_simulation(load_yaml(bridged(*near, *far, steps), NULL, NULL), NULL);
            cr_assert_eq(run.outcome, WEFT_FINISHED, "%s to %s", *near, *far);
            assert_contains(run.console, " 0x22334455\n");
            assert_contains(run.console, " 0x1122334456\n");
            assert_contains(run.console, " error\n");
        }
}

/* The first data phase begins at 3, the far bus is asked at 5 and answers at 9, and the bridge is ready at 11. After
 * a SPLIT there are three more cycles: for the arbiter to see HSPLIT, for the grant and for the address. */
Test(bridge, adds_its_latency_each_way)
{
    for (const char *const *model = WORDS("bfm", "rom"); *model; model++) {
        const char *bus = text_of("type: ahb, model: %s", *model), *read = "[0, read, 0x100]";
        cr_assert_str_eq(assert_one_result_of(bridged(bus, bus, read), NULL, NULL, 0).console, "a 0-12 0x0\n");
        const char *splitting = text_of("%s, slaves: [[bridge, 0, split]]", bus);
        cr_assert_str_eq(assert_one_result_of(bridged(splitting, bus, read), NULL, NULL, 0).console, "a 0-15 0x0\n");
    }
}

static run_result run_head_on(const char *model, const char *when_slow)
{
    return run_simulation(
        load_yaml(text_of("components:\n"
                          "  side:\n"
                          "    count: 2\n"
                          "    index: s\n"
                          "    components:\n"
                          "      bus: {type: ahb, model: %s, slaves: [[out, 0, %s]]}\n"
                          "      out: {type: bridge, from: bus, to: 'side[${1 - s}].bus'}\n"
                          "      m: {type: bus-script, bus: bus, steps: [[0, read, '${4 - 4 * s}']]}\n"
                          "      ram: {type: ram, bus: bus, base: '${4 * s}', size: 4}\n",
                          model, when_slow),
                  NULL, NULL),
        NULL);
}

Test(bridge, two_that_meet_head_on_deadlock_unless_they_split)
{
    for (const char *const *model = WORDS("bfm", "atlm", "tlm", "rom"); *model; model++) {
        const run_result held = run_head_on(*model, "wait");
        cr_assert_eq(held.outcome, WEFT_DEADLOCKED, "%s", *model);
        assert_contains(weft_error(held.simulation), "waits for side[0].out to answer side[0].m at 0x4");
        cr_assert_eq(run_head_on(*model, "split").outcome, WEFT_FINISHED, "%s", *model);
    }
}
