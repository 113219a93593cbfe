/* Technology files, formulas and islands as users may write them. */
#include "tests/components/power/fixture.h"

#include <string.h>

static bool size_is_4096(const void *context, const char *name, double *value)
{
    (void)context;
    *value = 4096;
    return strcmp(name, "size") == 0;
}

static double value_of(const char *text, dimension kind)
{
    formula sum = {.look_up = size_is_4096};
    cr_assert(formula_evaluate(&sum, text, kind), "\"%s\" %s", text, sum.problem);
    return sum.value;
}

Test(inputs, formulas)
{
    assert_same(value_of("2pJ + 0.5 pJ * size^0.5", DIMENSION_ENERGY), 34 * PICO);
    assert_same(value_of("size*1e-3nj/1024", DIMENSION_ENERGY), 4 * PICO);
    assert_same(value_of("250 \xc2\xb5m\xc2\xb2 + 1mm^2", DIMENSION_AREA), 1.00025);
    assert_same(value_of("1mW/size", DIMENSION_POWER), 1e-3 / 4096);
    assert_same(value_of("0.3 fF/um", DIMENSION_CAPACITANCE), 0.3 * PICO);
    cr_assert_eq(value_of("0", DIMENSION_ENERGY), 0);
}

static void assert_refused(const char *text, const char *message)
{
    assert_contains(refusal_of(scripted("[0, read, 0]", ""), NULL, WORDS("power=on", technology_of(text))), message);
}

static void assert_ram_refused(const char *entry, const char *message)
{
    assert_refused(text_of("format: 1\ncomponents:\n  ram: %s\n", entry),
                   text_of("technology.yaml:3: error: %s", message));
}

Test(inputs, bad_technology)
{
    assert_ram_refused("{aera: 1mm2}", "ram has no key \"aera\"; did you mean \"area\"?");
    assert_ram_refused("{area: 1}", "area \"1\" needs one unit in each term, from um2, mm2");
    assert_ram_refused("{area: 1pJ}", "area \"1pJ\" needs one unit");
    assert_ram_refused("{area: -1mm2}", "area \"-1mm2\" is negative");
    assert_ram_refused("{area: '1,5mm2'}", "area \"1,5mm2\" is ambiguous");
    assert_ram_refused("{area: 1mm2 - 1um2}", "area \"1mm2 - 1um2\" is not a sum of products");
    assert_ram_refused("{area: 1mm2 / 0}", "area \"1mm2 / 0\" divides by zero");
    assert_ram_refused("{area: 1mm2 * size^99}", "for ram, \"1mm2 * size^99\" is too large");
    assert_ram_refused("{area: 1mm2, area: 2mm2}", "\"area\" appears twice");
    assert_ram_refused("{area: 1um2 * sise}", "ram has no numeric parameter \"sise\"; did you mean \"size\"?");
    assert_ram_refused("{dynamic: {read: 1pJ}}", "\"ram\" (ram) has no operation \"read\"; did you mean \"reads\"?");
    assert_ram_refused("{static: {sleep: 1mW}}", "\"ram\" (ram) has no mode \"sleep\"; choose from active");
    assert_ram_refused("[1]", "a technology file has mappings, but no lists");
    assert_ram_refused("&a {dynamic: *a}", "dynamic has no key \"dynamic\"");
    assert_refused("", "a technology file must be a mapping");
    assert_refused("format: 2", "`format: 1`");
    assert_refused("format: 1\nvoltage: 0V", ":2: error: the nominal voltage must be");
    assert_refused("format: 1\nvoltage: 900", ":2: error: the nominal voltage must be from 1mV to 100V, and is 900V");
    assert_refused("format: 1\ncomponents:\n\tram: {}", "indent with spaces, not tabs");
    assert_refused("format: 1\nrent: {a: {a: {a: {a: {a: {a: {a: {a: {a: {a: {a: {a: {a: {a: {a: {a: {", "16 levels");
    assert_refused("format: 1\ncomponents: {crossbar: {wires: multiplex}}", "did you mean \"multiplexed\"?");
}

static const json_t *energy_with(const char *setting)
{
    const char *yaml = scripted("[0, write, 0x30, 4, 0xff], [100, read, 0x30]", "");
    return run_simulation(load_yaml(yaml, NULL, WORDS("power=on", setting)), NULL).json;
}

Test(inputs, the_printed_default_is_the_default_and_can_be_extended)
{
    const json_t *plain = energy_with(NULL);
    cr_assert(
        json_equal(json_at(plain, "result"), json_at(energy_with(technology_of(WEFT("technology").out)), "result")));
    const json_t *extended = energy_with(technology_of("format: 1\nextends: default\ncapacitance: 0.6pF/mm\n"
                                                       "components: {bus-script: {static: 1W}}"));
    assert_same(energy_of(extended, "wiring_j"), 2 * energy_of(plain, "wiring_j"));
    assert_same(energy_of(extended, "static_j"), energy_of(plain, "static_j") + 120e-9);
    assert_same(energy_of(extended, "dynamic_j"), energy_of(plain, "dynamic_j"));
}

static run_result run_with_banks(const char *technology)
{
    const char *banks = "  bank: {type: ram, count: 2, bus: xbar, base: '${(index + 1) * 65536}', size: 1KiB}\n";
    const char *setting = technology_of(text_of("format: 1\nextends: default\n%s", technology));
    return run_simulation(load_yaml(scripted("[0, read, 0]", banks), NULL, WORDS("power=on", setting)), NULL);
}

Test(inputs, a_path_with_an_index_wins_wherever_it_stands)
{
    for (const char *const *entries =
             WORDS("'bank[1]': {area: 7mm2}, bank: {area: 2mm2}", "bank: {area: 2mm2}, 'bank[1]': {area: 7mm2}");
         *entries; entries++) {
        const run_result run = run_with_banks(text_of("instances: {%s}", *entries));
        assert_same(account_of(run, "bank[0]")->own.area, 2);
        assert_same(account_of(run, "bank[1]")->own.area, 7);
    }
}

Test(inputs, a_misspelt_type_gets_a_warning_and_an_absent_one_does_not)
{
    const run_result run = run_with_banks("components:\n  crosbar: {area: 1mm2}\n  riscv: {}\n  noc/untimed: {}\n");
    assert_contains(weft_warning(run.simulation, 0),
                    ":4: no component has the type \"crosbar\"; did you mean \"crossbar\"?");
    cr_assert_null(weft_warning(run.simulation, 1));
}

static void assert_island_refused(const char *keys, const char *message)
{
    assert_contains(
        refusal_of(
            scripted("[0, read, 0]", text_of("  a: {type: island, members: [ram]}\n  b: {type: island, %s}\n", keys)),
            NULL, NULL),
        message);
}

Test(inputs, bad_islands)
{
    assert_island_refused("members: [ram]", "\"ram\" is on the island \"a\" already");
    assert_island_refused("members: [rom]", "there is no \"rom\"");
    assert_island_refused("voltage: 900", "did you mean mV?");
    assert_island_refused("voltage: 1W", "needs a unit, from mV, V");
    assert_island_refused("steps: [[2us, 1V], [1us, 0V]]", "put the steps in time order");
}
