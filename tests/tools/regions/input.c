/* The top-level `input`. */
#include "engine/model/sha256.h"
#include "tests/tools/fixture.h"

#include <string.h>

static const char *text_at(const json_t *json, const char *path)
{
    const char *text = json_string_value(json_at(json, path));
    cr_assert_not_null(text, "no text at %s", path);
    return text;
}

static const char *sha256sum(const char *path)
{
    return text_of("%.64s", run_program(WORDS("sha256sum", path)).out);
}

Test(input, says_where_a_result_came_from)
{
    const char *platform = scripted_platform();
    const json_t *json =
        WEFT("run", platform, "--set", "reads=2", "--set", "ram.size=8KiB", "--seed", "7", "--until", "1us").json;
    cr_assert_str_eq(text_of("weft %s\n", text_at(json, "input/version")), WEFT("--version").out);
    cr_assert_str_eq(text_at(json, "input/platform"), platform);
    cr_assert_str_eq(text_at(json, "input/params/reads"), "2");
    cr_assert_str_eq(text_at(json, "input/params/latency"), "10");
    cr_assert_str_eq(text_at(json, "input/settings/ram.size"), "8KiB");
    cr_assert_eq(integer_at(json, "input/seed"), 7);
    cr_assert_eq(integer_at(json, "input/until_ps"), 1000000);
    cr_assert_str_eq(json_string_value(json_object_get(json_at(json, "input/files"), platform)), sha256sum(platform));
}

Test(input, hashes_agree_with_sha256sum_around_every_kind_of_padding)
{
    static const size_t sizes[] = {0, 1, 55, 56, 63, 64, 65, 119, 120, 1000};
    uint8_t bytes[1000];
    weft_random random = {1};
    for (size_t at = 0; at < sizeof bytes; at++)
        bytes[at] = (uint8_t)weft_random_next(&random);
    for (size_t at = 0; at < sizeof sizes / sizeof *sizes; at++) {
        char hash[SHA256_TEXT_SIZE];
        sha256_text(bytes, sizes[at], hash);
        cr_assert_str_eq(hash, sha256sum(temp_bytes("bytes", bytes, sizes[at])));
    }
}

Test(input, a_path_need_not_be_utf8)
{
    const char *platform = temp_file("\xff.yaml", file_contents(scripted_platform(), NULL));
    assert_contains(text_at(WEFT("run", platform).json, "input/platform"), "?.yaml");
}
