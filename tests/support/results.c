#include "tests/support/results.h"
#include "tests/support/support.h"

#include <stdlib.h>
#include <string.h>

json_t *json_at(const json_t *json, const char *path)
{
    for (;; path++) {
        const size_t length = strcspn(path, "/");
        json_t *inner =
            json_is_array(json) ? json_array_get(json, strtoul(path, NULL, 10)) : json_object_getn(json, path, length);
        path += length;
        if (!inner || !*path)
            return inner;
        json = inner;
    }
}

uint64_t integer_at(const json_t *json, const char *path)
{
    const json_t *found = json_at(json, path);
    cr_assert(json_is_integer(found), "the results have no integer at %s", path);
    return (uint64_t)json_integer_value(found);
}

double real_at(const json_t *json, const char *path)
{
    const json_t *found = json_at(json, path);
    cr_assert(json_is_number(found), "the results have no number at %s", path);
    return json_number_value(found);
}

/* Descends to the first value that differs, so that the failure names it. */
static void assert_equal(json_t *first, json_t *other, const char *path, const char *workers)
{
    if (json_equal(first, other))
        return;
    const char *key = NULL;
    json_t *inner = NULL;
    json_object_foreach (first, key, inner)
        assert_equal(inner, json_object_get(other, key), text_of("%s/%s", path, key), workers);
    cr_assert_fail("%s is %.300s on 1 worker, but %.300s on %s", path, json_dumps(first, JSON_ENCODE_ANY),
                   other ? json_dumps(other, JSON_ENCODE_ANY) : "missing", workers);
}

void assert_same_run(const json_t *first, const json_t *other, const char *first_console, const char *other_console,
                     const char *workers)
{
    cr_assert(first && other, "a run gave no results");
    assert_equal(json_at(first, "result"), json_at(other, "result"), "result", workers);
    assert_equal(json_at(first, "digest"), json_at(other, "digest"), "digest", workers);
    size_t at = 0;
    while (first_console[at] && first_console[at] == other_console[at])
        at++;
    cr_assert(first_console[at] == other_console[at],
              "from byte %zu, the console is \"%.80s\" on 1 worker, but \"%.80s\" on %s", at, first_console + at,
              other_console + at, workers);
}
