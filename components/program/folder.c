/* Paths are walked one name at a time from the folder's descriptor, and no step follows a symbolic link
 * or goes up. That holds on any kernel, and while others change the folder. */
#include "components/program/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct place {
    int parent;
    const char *name;
    char text[FOLDER_PATH_LIMIT];
} place;

/* Splits `text` into names and cancels each ".." against the one before. Returns how many are left. */
static int split(char *text, const char **names)
{
    int count = 0;
    char *rest;
    for (const char *name = strtok_r(text, "/", &rest); name; name = strtok_r(NULL, "/", &rest)) {
        if (strcmp(name, "..") == 0) {
            if (count-- == 0)
                return -EACCES;
        } else if (strcmp(name, ".") != 0) {
            names[count++] = name;
        }
    }
    return count;
}

/* Returns 0 if the name is absent or of this type. */
static int check_type(int parent, const char *name, mode_t type)
{
    struct stat status;
    if (fstatat(parent, name, &status, AT_SYMLINK_NOFOLLOW) != 0)
        return errno == ENOENT ? 0 : -errno;
    if ((status.st_mode & S_IFMT) == type)
        return 0;
    return S_ISDIR(status.st_mode) ? -EISDIR : S_ISREG(status.st_mode) ? -ENOTDIR : -EACCES;
}

/* Closes `parent`, and returns the folder `name` in it. */
static int descend(int parent, const char *name)
{
    int child = check_type(parent, name, S_IFDIR);
    if (child == 0 && (child = openat(parent, name, O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC)) < 0)
        child = -errno;
    close(parent);
    return child;
}

/* After a success, the caller closes `found->parent`. */
static int find(int folder, const char *path, place *found)
{
    const size_t length = strlen(path);
    if (folder < 0 || path[0] == '/')
        return -EACCES;
    if (length >= sizeof found->text)
        return -ENAMETOOLONG;
    memcpy(found->text, path, length + 1);
    const char *names[FOLDER_PATH_LIMIT / 2];
    const int count = split(found->text, names);
    if (count <= 0)
        return count < 0 ? count : length > 0 ? -EISDIR : -ENOENT;

    int parent = fcntl(folder, F_DUPFD_CLOEXEC, 0);
    if (parent < 0)
        return -EMFILE;
    for (int i = 0; i < count - 1; i++)
        if ((parent = descend(parent, names[i])) < 0)
            return parent;
    found->parent = parent;
    found->name = names[count - 1];
    const int problem = check_type(parent, found->name, S_IFREG);
    if (problem)
        close(parent);
    return problem;
}

int folder_open(int folder, const char *path, int flags)
{
    place file;
    int result = find(folder, path, &file);
    if (result != 0)
        return result;
    /* A pipe put there since the check must not block the run. */
    result = openat(file.parent, file.name, flags | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC, 0666);
    if (result < 0)
        result = -errno;
    close(file.parent);
    return result;
}

int folder_remove(int folder, const char *path)
{
    place file;
    int result = find(folder, path, &file);
    if (result != 0)
        return result;
    result = unlinkat(file.parent, file.name, 0) == 0 ? 0 : -errno;
    close(file.parent);
    return result;
}

int folder_rename(int folder, const char *from, const char *to)
{
    place source, target;
    int result = find(folder, from, &source);
    if (result != 0)
        return result;
    result = find(folder, to, &target);
    if (result == 0) {
        result = renameat(source.parent, source.name, target.parent, target.name) == 0 ? 0 : -errno;
        close(target.parent);
    }
    close(source.parent);
    return result;
}
