#include "programs.h"

#include <unistd.h>

const char *built_guest(const char *name)
{
    const char *path = build_path(text_of("tests/%s", name));
    if (access(path, R_OK) != 0)
        cr_skip_test("needs the cross-compiler for %s", name);
    return path;
}

command_result run_both(const char *const *common, const char *const *more)
{
    enum { MOST = 64 };
    const char *words[MOST] = {"run"};
    size_t count = 1;
    for (; *common; common++)
        words[count++] = *common;
    for (; *more; more++)
        words[count++] = *more;
    cr_assert_lt(count, MOST);
    return run_weft(words);
}

command_result run_well(const char *const *common, const char *const *more)
{
    const command_result run = run_both(common, more);
    cr_assert_eq(run.status, 0, "%s %s: status %d\n%s", *common, *more, run.status, run.err);
    return run;
}

const char *board_file(void)
{
    return temp_file("board.yaml", text_of("format: 1\n%s", board));
}

uint64_t in_region(command_result run, const char *name, const char *key)
{
    return integer_at(run.json, text_of("result/regions/%s/%s", name, key));
}

void assert_equal_at(command_result one, command_result other, const char *path)
{
    cr_assert_not_null(json_at(one.json, path), "no %s", path);
    cr_assert(json_equal(json_at(one.json, path), json_at(other.json, path)), "%s differs:\n%s\n%s", path, one.err,
              other.err);
}
