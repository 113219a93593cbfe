/* A guest's files stay inside its folder. */
#include "components/program/folder.h"
#include "tests/support/support.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Makes outside/private and inside/{sub/file, pipe, and links that lead out}, and opens `inside`. */
static int make_folders(void)
{
    cr_assert(mkdir(temp_path("outside"), 0700) == 0 && mkdir(temp_path("inside"), 0700) == 0 &&
              mkdir(temp_path("inside/sub"), 0700) == 0 && mkfifo(temp_path("inside/pipe"), 0600) == 0);
    temp_file("outside/private", "private");
    temp_file("inside/sub/file", "public");
    cr_assert(symlink("../outside", temp_path("inside/to-folder")) == 0 &&
              symlink(temp_path("outside/private"), temp_path("inside/to-file")) == 0 &&
              symlink("../../outside/new", temp_path("inside/sub/dangling")) == 0);
    return open(temp_path("inside"), O_PATH | O_DIRECTORY);
}

Test(folder, refuses_every_way_out)
{
    const int folder = make_folders();
    for (const char *const *path =
             WORDS("../outside/private", "sub/../../outside/private", "./..//outside/new", "../inside/sub/file", "..",
                   temp_path("outside/private"), temp_path("inside/sub/file"), "to-folder/private", "to-folder/new",
                   "to-file", "sub/../to-file", "sub/dangling", "pipe");
         *path; path++) {
        cr_expect_eq(folder_open(folder, *path, O_RDONLY), -EACCES, "%s", *path);
        cr_expect_eq(folder_open(folder, *path, O_WRONLY | O_CREAT | O_TRUNC), -EACCES, "%s", *path);
        cr_expect_eq(folder_remove(folder, *path), -EACCES, "%s", *path);
        cr_expect_eq(folder_rename(folder, *path, "moved"), -EACCES, "%s", *path);
        cr_expect_eq(folder_rename(folder, "sub/file", *path), -EACCES, "%s", *path);
    }
    cr_expect_str_eq(file_contents(temp_path("outside/private"), NULL), "private");
    cr_expect_neq(access(temp_path("outside/new"), F_OK), 0);
}

Test(folder, reaches_the_files_inside)
{
    const int folder = make_folders();
    for (const char *const *path = WORDS("sub/file", "./sub//file", "sub/../sub/file", "to-folder/../sub/file"); *path;
         path++) {
        char text[16] = "";
        cr_expect_eq(read(folder_open(folder, *path, O_RDONLY), text, sizeof text), 6, "%s", *path);
        cr_expect_str_eq(text, "public");
    }
    cr_expect_eq(folder_rename(folder, "sub/file", "..file"), 0);
    cr_expect_str_eq(file_contents(temp_path("inside/..file"), NULL), "public");
    cr_expect_eq(folder_remove(folder, "..file"), 0);
    cr_expect_eq(folder_open(folder, "..file", O_RDONLY), -ENOENT);
}

Test(folder, names_the_other_mistakes)
{
    const int folder = make_folders();
    char long_path[FOLDER_PATH_LIMIT + 1] = "";
    memset(long_path, 'x', FOLDER_PATH_LIMIT);
    cr_expect_eq(folder_open(folder, long_path, O_RDONLY), -ENAMETOOLONG);
    cr_expect_eq(folder_open(folder, "", O_RDONLY), -ENOENT);
    cr_expect_eq(folder_open(folder, "sub", O_RDONLY), -EISDIR);
    cr_expect_eq(folder_rename(folder, "sub", "other"), -EISDIR);
    cr_expect_eq(folder_open(folder, "sub/file/more", O_RDONLY), -ENOTDIR);
    cr_expect_eq(folder_open(-1, "sub/file", O_RDONLY), -EACCES);
}
