#include "tests/platforms/echo.h"

#include "engine/model/model.h"

Test(structure, groups_repeat_with_their_own_names)
{
    weft_simulation *simulation = build_echoes("components:\n"
                                               "  none: {type: echo, count: 0}\n"
                                               "  cluster:\n"
                                               "    count: 3\n"
                                               "    index: c\n"
                                               "    let: {first: '${c * 10}'}\n"
                                               "    when: ${first != 10}\n"
                                               "    clock: ${(c + 1) * 100MHz}\n"
                                               "    components:\n"
                                               "      e: {type: echo, count: 2, size: '${first + index}', model: 6}\n",
                                               NULL);
    cr_assert_str_eq(echo_paths(simulation), "cluster[0].e[0] cluster[0].e[1] cluster[2].e[0] cluster[2].e[1] ");
    cr_assert_eq(echo_at(simulation, "cluster[2].e[1]")->size, 21);
    cr_assert_eq(echo_at(simulation, "cluster[2].e[1]")->model, 6);
    cr_assert_eq(weft_period(model_find_instance(simulation, "cluster[2].e[0]")), 3333);
}

Test(structure, the_first_alternative_that_holds_is_used)
{
    const char *yaml = "params: {n: 0}\n"
                       "components:\n"
                       "  e:\n"
                       "    - {when: '${n > 1}', type: echo, text: many}\n"
                       "    - {when: '${n > 0}', type: echo, text: some}\n"
                       "    - {type: echo, text: ~}\n";
    cr_assert_str_eq(echo_at(build_echoes(yaml, WORDS("n=2")), "e")->text, "many");
    cr_assert_str_eq(echo_at(build_echoes(yaml, WORDS("n=1")), "e")->text, "some");
    cr_assert_str_eq(echo_at(build_echoes(yaml, NULL), "e")->text, "default");
}

Test(structure, rows_take_three_forms_and_repeat)
{
    const weft_table *rows = &echo_at(build_echoes("components:\n"
                                                   "  e:\n"
                                                   "    type: echo\n"
                                                   "    rows:\n"
                                                   "      - {to: 2, from: 1}\n"
                                                   "      - [3, 4]\n"
                                                   "      - 5\n"
                                                   "      - {count: 3, when: '${index != 1}', from: '${index + 6}'}\n",
                                                   NULL),
                                      "e")
                                  ->rows;
    const echo_row expected[] = {{1, 2}, {3, 4}, {5, 99}, {6, 99}, {8, 99}};
    cr_assert_eq(rows->count, 5);
    cr_assert_arr_eq(rows->rows, expected, sizeof expected);
}

Test(structure, ports_take_lines_and_lists)
{
    const weft_simulation *simulation = build_echoes("components:\n"
                                                     "  s: {type: echo, count: 3}\n"
                                                     "  one:\n"
                                                     "    type: echo\n"
                                                     "    peers[${1 + 3}]: s[2]\n"
                                                     "  list:\n"
                                                     "    type: echo\n"
                                                     "    peers: [one, ~, {count: 2, index: i, to: 's[${i}]'}]\n",
                                                     NULL);
    cr_assert_str_eq(echo_at(simulation, "one")->peers, "4:s[2] ");
    cr_assert_str_eq(echo_at(simulation, "list")->peers, "0:one 2:s[0] 3:s[1] ");
}

Test(structure, own_keys_win_over_merged_ones_and_earlier_over_later)
{
    const weft_simulation *simulation = build_echoes("templates:\n"
                                                     "  a: &a {type: echo, text: 'a${index}', size: 1}\n"
                                                     "  b: &b {<<: *a, size: 2, model: 2}\n"
                                                     "components:\n"
                                                     "  e: {model: 3, <<: [*a, *b, *a], count: 2}\n"
                                                     "  f: {<<: *b, text: &word own}\n"
                                                     "  g: {type: echo, text: *word}\n",
                                                     NULL);
    cr_assert_str_eq(echo_at(simulation, "e[1]")->text, "a1");
    cr_assert_eq(echo_at(simulation, "e[1]")->size, 1);
    cr_assert_eq(echo_at(simulation, "e[1]")->model, 3);
    cr_assert_eq(echo_at(simulation, "f")->size, 2);
    cr_assert_str_eq(echo_at(simulation, "g")->text, "own");
}

Test(structure, mistakes_name_their_place_and_way_out)
{
    static const char *const cases[][3] = {
        {"format: 2\ncomponents: {}", ":1:9:", "reads format 1"},
        {"# format: 1\ncomponents: {}", ":2:1:", "add `format: 1`"},
        {"# format:\n", ":1:1:", "is empty"},
        {"- format: 1", ":1:1:", "not a platform"},
        {"help: nothing", ":1:1:", "no \"components\""},
        {"components: {}\n---\nhelp: more", ":2:1:", "second YAML document"},
        {"component: {}", ":1:1:", "did you mean \"components\""},
        {"components: [a]", ":1:13:", "takes a mapping, not a list"},
        {"params: {a-b: 1}\ncomponents: {}", ":1:10:", "letters, digits and _"},
        {"params: {a: {defualt: 1}}\ncomponents: {}", ":1:14:", "did you mean \"default\""},
        {"components:\n  e: echo", ":2:6:", "a component is a mapping"},
        {"components:\n  e: {size: 1}", ":2:3:", "needs a \"type\""},
        {"components:\n  e: {type: ecko}", ":2:13:", "did you mean \"echo\""},
        {"components:\n  e: {type: crossbar, model: cycles}", ":2:30:", "did you mean \"cycle\""},
        {"components:\n  e.f: {type: echo}", ":2:3:", "cannot name a component"},
        {"components:\n  e: {type: echo, components: {}}", ":2:13:", "only a group"},
        {"components:\n  e: {type: echo, sise: 1}", ":2:19:", "did you mean \"size\""},
        {"components:\n  e: {type: echo, rowz: [1]}", ":2:19:", "did you mean \"rows\""},
        {"components:\n  e: {type: echo, size: [1]}", ":2:25:", "takes a single value"},
        {"components:\n  e: {type: echo, rows: [[1, 2, 3]]}", ":2:33:", "2 values at most"},
        {"components:\n  e: {type: echo, rows: [{form: 1}]}", ":2:27:", "\"from\""},
        {"components:\n  e: {type: echo, peers: [{count: 1}]}", ":2:27:", "with \"to\""},
        {"components:\n  e: {type: echo, peers: [e, e],\n    'peers[1]': e}",
         ":3:17:", "connected to \"e\" already (line 2)"},
        {"components:\n  e: {type: echo, peers: [nobody]}", ":2:27:", "nobody"},
        {"components:\n  e: {type: echo, count: '${3 / 2}'}", ":2:26:", "// divides"},
        {"components:\n  e: {type: echo, count: -1}", ":2:26:", "0 or more"},
        {"components:\n  e: {type: echo, index: i}", ":2:26:", "\"count\" beside it"},
        {"components:\n  e: {type: echo, when: 1 > 2}", ":2:25:", "takes a condition"},
        {"components:\n  e: {type: echo}\n  e: {type: echo}", ":3:3:", "duplicate key \"e\" (first on line 2)"},
        {"components:\n  e: {type: echo, size: 1, 'size': 2}", ":2:28:", "duplicate key"},
        {"components:\n  e: {<<: *nothing}", ":2:11:", "no anchor &nothing"},
        {"components: &loop\n  e: *loop", ":2:6:", "no anchor &loop"},
        {"components:\n  e: {type: echo, text: !include a}", ":2:25:", "no YAML tag \"!include\""},
        {"components:\n  e: {type: echo, clock: [1GHz]}", ":2:26:", "takes a single value"},
        {"components:\n  e: {<<: echo}", ":2:11:", "merges a mapping"},
        {"components:\n  e: {type: echo, size: ${n}}", ":2:26:", "in quotes: \"${x}\""},
        {"components:\n  e: {type: echo, peers: a[0]}", ":2:27:", "in quotes: \"a[0]\""},
        {"components:\n  e:\n    size: ${a ? 1 : 2}", ":3:19:", "with a colon in quotes"},
        {"help:\xc2\xa0x\ncomponents: {}", ":2:11:", "no-break space"},
        {"```yaml\ncomponents: {}", ":1:1:", "from a Markdown page"},
        {"components:\n\te: {type: echo}", ":2:1:", "not tabs"},
        {"components:\n  e: {type: \x01}", ":2:13:", "a text file"},
    };
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        const char *error = refusal_of(cases[at][0], echo_components, NULL);
        assert_contains(error, cases[at][1]);
        assert_contains(error, cases[at][2]);
    }
}
