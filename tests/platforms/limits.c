#include "tests/platforms/echo.h"

#include <stdlib.h>
#include <string.h>

static const char *repeated(const char *text, size_t count)
{
    char *all = calloc(strlen(text) * count + 1, 1);
    cr_assert(all);
    for (char *end = all; count > 0; count--)
        end = stpcpy(end, text);
    const char *kept = text_of("%s", all);
    free(all);
    return kept;
}

/* It must be refused before any component is made. */
static void assert_over_limit(const char *yaml, const char *cause)
{
    weft_simulation *simulation = weft_platform_create();
    cr_assert(weft_register(simulation, echo_components));
    cr_assert_not(weft_platform_load_text(simulation, "test.yaml", text_of("format: 1\n%s", yaml), NULL));
    assert_contains(weft_error(simulation), cause);
    cr_assert_null(weft_next_instance(weft_root(simulation)));
    weft_destroy(simulation);
}

Test(limits, nesting)
{
    assert_over_limit(text_of("templates: %s", repeated("[", 100000)), "limit of 64 levels");
    assert_over_limit(text_of("templates: [&a %s%s, %s*a%s]", repeated("[", 40), repeated("]", 40), repeated("[", 40),
                              repeated("]", 40)),
                      "limit of 64 levels");
    for (const char *const *opening = WORDS("(", "-", "!", "min(", "1?"); *opening; opening++)
        assert_over_limit(text_of("components: {}\nlet: {a: '${%s1}'}", repeated(*opening, 10000)),
                          "limit of 64 levels");
}

Test(limits, aliases)
{
    const char *yaml = "templates:\n- &a0 [x]\n";
    for (int level = 1; level < 30; level++)
        yaml = text_of("%s- &a%d [%s]\n", yaml, level, repeated(text_of("*a%d,", level - 1), 10));
    assert_over_limit(yaml, "limit of 500000 keys and values");
    assert_over_limit(text_of("templates: [&a %s, %s]", repeated("1", 65535), repeated("*a,", 257)), "limit of 16 MiB");
}

Test(limits, text)
{
    assert_over_limit(text_of("help: %s", repeated("x", 65537)), "limit of 64 KiB");
    const char *yaml = "components: {}\nlet:\n  a0: xx\n";
    for (int level = 1; level < 40; level++)
        yaml = text_of("%s  a%d: ${a%d}${a%d}\n", yaml, level, level - 1, level - 1);
    assert_over_limit(yaml, "limit of 64 KiB");
}

Test(limits, repetition)
{
    for (const char *const *count = WORDS("1000001", "4294967297", "1e30"); *count; count++)
        assert_over_limit(text_of("components: {e: {type: echo, count: %s}}", *count), "limit of 1000000");
    assert_over_limit("components: {g: {count: 1000, components: {h: {count: 1000, components: {}}}}}",
                      "limit of 250000 components");
    assert_over_limit("components: {e: {type: echo, count: 1000, rows: [{count: 1001, from: 1}]}}", "1000000 items");
    assert_over_limit(text_of("components: {e: {type: echo, count: 100000, text: %s}}", repeated("x", 2000)),
                      "limit of 128 MiB");
    assert_over_limit("components: {g: {count: 100000, components: {e: {type: echo, count: 1000000, when: false}}}}",
                      "limit of 128 MiB");
}
