#include "tests/platforms/echo.h"

#include <string.h>
#include <unistd.h>

static const char platform[] = "format: 1\n"
                               "# caf\xc3\xa9\n"
                               "params: {data: beside.bin}\n"
                               "components:\n"
                               "  e:\n"
                               "    type: echo\n"
                               "    text: \xc3\xa9t\xc3\xa9\n"
                               "    file: ${data}\n"
                               "    size: 2 kib\n";

static weft_simulation *load_file(const char *path, const char *const *settings)
{
    weft_simulation *simulation = weft_platform_create();
    if (weft_register(simulation, echo_components) && weft_platform_load(simulation, path, settings))
        weft_build(simulation);
    return simulation;
}

/* Its characters are all below 256, so each is one unit of either encoding. */
static const char *saved_as(const char *mark, size_t unit, bool big_endian)
{
    char bytes[4 * sizeof platform] = {0};
    size_t size = (size_t)(stpcpy(bytes, mark) - bytes);
    for (const char *at = platform; *at; at++, size += unit) {
        if (*at == '\n') {
            bytes[size + big_endian] = '\r';
            size += unit;
        }
        bytes[size + big_endian] = (char)(*at == '\xc3' ? *++at + 0x40 : *at);
    }
    return temp_bytes(text_of("saved-%zu-%d.yaml", unit, big_endian), bytes, size);
}

Test(files, every_encoding_gives_the_same_platform)
{
    const char *const *paths =
        WORDS(temp_file("plain.yaml", platform), temp_file("marked.yaml", text_of("\xef\xbb\xbf%s", platform)),
              saved_as("", 1, false), saved_as("\xff\xfe", 2, false), saved_as("\xfe\xff", 2, true));
    for (; *paths; paths++) {
        weft_simulation *simulation = load_file(*paths, NULL);
        cr_assert_null(weft_error(simulation), "%s", weft_error(simulation));
        cr_assert_str_eq(echo_at(simulation, "e")->text, "\xc3\xa9t\xc3\xa9");
        cr_assert_eq(echo_at(simulation, "e")->size, 2048);
        weft_destroy(simulation);
    }
}

Test(files, a_path_is_relative_to_where_it_was_written)
{
    const char *path = temp_file("soc.yaml", platform);
    weft_simulation *simulation = load_file(path, NULL);
    cr_assert_str_eq(echo_at(simulation, "e")->file, temp_path("beside.bin"));
    weft_destroy(simulation);
    simulation = load_file(path, WORDS("data=here.bin"));
    cr_assert_str_eq(echo_at(simulation, "e")->file, "here.bin");
    weft_destroy(simulation);
}

Test(files, those_that_cannot_be_read)
{
    const char *huge = temp_file("huge.yaml", platform);
    cr_assert_eq(truncate(huge, (16 << 20) + 1), 0);
    const char *const *cases = WORDS("mpsok", "did you mean \"mpsoc\"", temp_path("absent.yaml"), "No such file",
                                     temp_path(""), "Is a directory", huge, "16 MiB", "/dev/zero", "16 MiB");
    for (; *cases; cases += 2) {
        weft_simulation *simulation = load_file(cases[0], NULL);
        assert_contains(weft_error(simulation), cases[1]);
        weft_destroy(simulation);
    }
}
