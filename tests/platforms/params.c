#include "tests/platforms/echo.h"

#include "engine/model/model.h"

static const char platform[] = "params:\n"
                               "  width: {default: 4, min: 1, max: 64, help: columns}\n"
                               "  height: ${width}\n"
                               "  shape: {default: mesh, choices: [mesh, torus]}\n"
                               "  size: 1KiB\n"
                               "let:\n"
                               "  nodes: ${width * height}\n"
                               "clock: 100MHz\n"
                               "components:\n"
                               "  e: {type: echo, text: '${shape} of ${nodes}', size: '${size}'}\n"
                               "  g: {count: 2, components: {f: {type: echo, count: 2}}}\n";

static const char *text_with(const char *const *settings)
{
    return echo_at(build_echoes(platform, settings), "e")->text;
}

static const char *refusal_with(const char *setting)
{
    return refusal_of(platform, echo_components, WORDS(setting));
}

Test(params, defaults_follow_the_params_above)
{
    cr_assert_str_eq(text_with(NULL), "mesh of 16");
    cr_assert_str_eq(text_with(WORDS("width=3")), "mesh of 9");
    cr_assert_str_eq(text_with(WORDS("width=9", "height=2", "width=64", "shape=Torus")), "torus of 128");
}

Test(params, bad_settings_are_blamed_on_the_command_line)
{
    assert_contains(refusal_with("width=0"), "--set width: error: width must be at least 1, not 0");
    assert_contains(refusal_with("width=65"), "must be at most 64, not 65 (columns)");
    assert_contains(refusal_with("width=wide"), "is not a number");
    assert_contains(refusal_with("width=${height}"), "is not a number");
    assert_contains(refusal_with("shape=taurus"), "did you mean \"torus\"");
    assert_contains(refusal_with("size=12 parsecs"), "--set size: error:");
    assert_contains(refusal_with("widht=2"), "did you mean \"width\"");
    assert_contains(refusal_with("nodes=2"), "has no param \"nodes\"");
    assert_contains(refusal_with("width"), "write NAME=VALUE");
    assert_contains(refusal_with("elf=a.elf"), "for --elf");
    assert_contains(refusal_with("power=maybe"), "neither on nor off");
}

Test(params, one_without_a_default_must_be_set)
{
    const char *yaml = "params: {name: {help: required}}\ncomponents: {e: {type: echo, text: '${name}'}}";
    assert_contains(refusal_of(yaml, echo_components, NULL), "give it with --set name=VALUE");
    cr_assert_str_eq(echo_at(build_echoes(yaml, WORDS("name=a=b")), "e")->text, "a=b");
}

Test(params, clock_and_lookahead_can_always_be_set)
{
    weft_simulation *simulation = build_echoes(platform, WORDS("clock=250MHz", "lookahead=10", "power=off"));
    cr_assert_eq(weft_period(weft_root(simulation)), 4000);
    cr_assert_eq(weft_lookahead(weft_root(simulation)), 40000);
    simulation = build_echoes("params: {clock: 1GHz, lookahead: 7}\ncomponents: {}", NULL);
    cr_assert_eq(weft_lookahead(weft_root(simulation)), 7000);
}

static const char *power_as_seen(const char *top, const char *const *settings)
{
    const char *yaml = text_of("%s\ncomponents: {e: {type: echo, text: '${early} ${power}'}}", top);
    return echo_at(build_echoes(yaml, settings), "e")->text;
}

Test(params, expressions_see_whether_power_is_on)
{
    cr_assert_str_eq(power_as_seen("let: {early: '${power}'}", NULL), "off off");
    cr_assert_str_eq(power_as_seen("let: {early: '${power}'}\npower: on", NULL), "on on");
    cr_assert_str_eq(power_as_seen("let: {early: '${power}'}\npower: {enabled: on}", WORDS("power=off")), "off off");
    cr_assert_str_eq(power_as_seen("params: {early: 2}\npower: ${early > 1}", NULL), "2 on");
}

Test(params, settings_for_power_are_checked_while_it_is_off)
{
    cr_assert_str_eq(text_with(WORDS("power.technology=absent.yaml")), "mesh of 16");
    assert_contains(refusal_with("power.enabled=on"), "--set power=on turns it on");
}

Test(params, a_path_reaches_components_directly)
{
    const weft_simulation *simulation = build_echoes(
        platform, WORDS("g.f.size=2", "g[1].f[*].size=3", "g[1].f[1].size=4", "e.size=5", "g[0].clock=1ns"));
    cr_assert_eq(echo_at(simulation, "g[0].f[1]")->size, 2);
    cr_assert_eq(echo_at(simulation, "g[1].f[0]")->size, 3);
    cr_assert_eq(echo_at(simulation, "g[1].f[1]")->size, 4);
    cr_assert_eq(echo_at(simulation, "e")->size, 5);
    cr_assert_eq(weft_period(model_find_instance(simulation, "g[0].f[0]")), 1000);
    cr_assert_eq(weft_period(model_find_instance(simulation, "g[1].f[0]")), 10000);
    assert_contains(refusal_with("h.size=1"), "no component has that path");
    assert_contains(refusal_with("e.rows[*].to=1"), "names no row; write it like rows[0].to");
    assert_contains(refusal_with("e.sise=1"), "did you mean \"size\"");
}
