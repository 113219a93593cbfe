/* From the guest's paths to the host's files. */
#include "components/program/linux/os.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LINK_LIMIT = 40 };

/* What follows `prefix` in a path that lies at or below it; or else NULL. */
static const char *below(const char *path, const char *prefix)
{
    const size_t length = strlen(prefix);
    return strncmp(path, prefix, length) == 0 && (path[length] == 0 || path[length] == '/') ? path + length : NULL;
}

static const char *in_folder(const char *path)
{
    return below(path, "/work") ? below(path, "/work") : below(path, "/tmp");
}

static bool is_top(const char *path)
{
    return strcmp(path, "/") == 0 || (in_folder(path) && !*in_folder(path));
}

/* The last name of the top of a tree is ".". */
static int open_parent(const os *self, const char *path, const char **name)
{
    const int top = in_folder(path) ? self->setup.folder : self->files.sysroot;
    *name = is_top(path) ? "." : strrchr(path, '/') + 1;
    if (top < 0)
        return -ENOENT;
    int parent = fcntl(top, F_DUPFD_CLOEXEC, 0);
    const char *rest = is_top(path) ? "" : (in_folder(path) ? in_folder(path) : path) + 1;
    for (const char *slash; parent >= 0 && (slash = strchr(rest, '/')); rest = slash + 1) {
        char step[NAME_MAX + 1];
        snprintf(step, sizeof step, "%.*s", (int)(slash - rest), rest);
        const int child = openat(parent, step, O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC), problem = errno;
        close(parent);
        parent = child;
        errno = problem;
    }
    return parent < 0 ? -errno : parent;
}

static os_kind kind_of(mode_t mode)
{
    return S_ISREG(mode) ? OS_HOST_FILE : S_ISDIR(mode) ? OS_FOLDER : S_ISLNK(mode) ? OS_LINK : OS_FORBIDDEN;
}

int64_t paths_status(os *self, const char *path, os_status *status)
{
    *status = (os_status){.kind = OS_FOLDER, .writable = in_folder(path) && self->setup.folder >= 0};
    if (is_top(path))
        return 0;
    if (synthetic_holds(path)) {
        status->kind = synthetic_read(self, path, NULL);
        status->writable = status->kind >= OS_CONSOLE && status->kind != OS_INPUT;
        return status->kind == OS_ABSENT ? -ENOENT : 0;
    }
    const char *name;
    struct stat found;
    const int parent = open_parent(self, path, &name);
    OS_TRY(parent);
    const int outcome = fstatat(parent, name, &found, AT_SYMLINK_NOFOLLOW) == 0 ? 0 : -errno;
    close(parent);
    OS_TRY(outcome);
    status->kind = kind_of(found.st_mode);
    status->size = status->kind == OS_HOST_FILE || status->kind == OS_LINK ? (uint64_t)found.st_size : 0;
    return 0;
}

/* The caller frees `*text`. */
static int64_t read_synthetic(os *self, const char *path, char **text, size_t *size)
{
    FILE *out = open_memstream(text, size);
    if (!out)
        return -ENOMEM;
    synthetic_read(self, path, out);
    return fclose(out) == 0 ? 0 : -ENOMEM;
}

int64_t paths_read_link(os *self, const char *path, char target[OS_PATH_LIMIT])
{
    os_status status;
    OS_TRY(paths_status(self, path, &status));
    if (status.kind != OS_LINK)
        return -EINVAL;
    if (synthetic_holds(path)) {
        char *text = NULL;
        size_t size;
        const int64_t outcome = read_synthetic(self, path, &text, &size);
        snprintf(target, OS_PATH_LIMIT, "%s", outcome < 0 ? "" : text);
        free(text);
        return outcome;
    }
    const char *name;
    const int parent = open_parent(self, path, &name);
    OS_TRY(parent);
    const ssize_t length = readlinkat(parent, name, target, OS_PATH_LIMIT - 1), outcome = length < 0 ? -errno : 0;
    close(parent);
    target[length < 0 ? 0 : length] = 0;
    return outcome;
}

/* Takes the first name of `*rest` onto the path, whose root is the empty text. Returns 1 if that has added a name. */
static int64_t advance(char path[OS_PATH_LIMIT], const char **rest)
{
    const char *name = *rest + strspn(*rest, "/");
    const size_t length = strcspn(name, "/"), used = strlen(path);
    *rest = name + length;
    if (length == 2 && strncmp(name, "..", 2) == 0 && used)
        *strrchr(path, '/') = 0;
    if (length <= 2 && strspn(name, ".") == length)
        return 0;
    if (length > NAME_MAX || used + length + 2 > OS_PATH_LIMIT)
        return -ENAMETOOLONG;
    snprintf(path + used, OS_PATH_LIMIT - used, "/%.*s", (int)length, name);
    return 1;
}

/* Arguments may name files by the absolute path that the user gave for the folder. */
static const char *in_named_folder(const os *self, const char *text)
{
    const char *name = self->setup.folder_name;
    size_t length = strlen(name);
    while (length && name[length - 1] == '/')
        length--;
    const bool matches = *name == '/' && length && strncmp(text, name, length) == 0;
    return matches && (text[length] == 0 || text[length] == '/') ? text + length : NULL;
}

int64_t paths_resolve(os *self, const char *base, const char *text, bool follows, char path[OS_PATH_LIMIT])
{
    if (!*text)
        return -ENOENT;
    char pending[OS_PATH_LIMIT], target[OS_PATH_LIMIT];
    const char *named = in_named_folder(self, text), *rest = named ? named : text;
    snprintf(path, OS_PATH_LIMIT, "%s", named ? "/work" : *text == '/' || strcmp(base, "/") == 0 ? "" : base);
    for (uint32_t links = 0; *rest;) {
        const int64_t added = advance(path, &rest);
        OS_TRY(added);
        if (!added)
            continue;
        os_status status;
        const int64_t found = paths_status(self, path, &status);
        if (found == -ENOENT && !rest[strspn(rest, "/")])
            break;
        OS_TRY(found);
        if (status.kind == OS_LINK && (*rest || follows)) {
            if (++links > LINK_LIMIT)
                return -ELOOP;
            OS_TRY(paths_read_link(self, path, target));
            if (strlen(target) + strlen(rest) >= sizeof target)
                return -ENAMETOOLONG;
            memcpy(target + strlen(target), rest, strlen(rest) + 1);
            rest = memcpy(pending, target, sizeof pending);
            *(*rest == '/' ? path : strrchr(path, '/')) = 0;
        } else if (*rest && status.kind != OS_FOLDER) {
            return -ENOTDIR;
        }
    }
    if (!*path)
        strcpy(path, "/");
    return 0;
}

int paths_parent_to_change(os *self, const char *path, const char **name)
{
    if (!in_folder(path) || self->setup.folder < 0)
        return -EROFS;
    return is_top(path) ? -EBUSY : open_parent(self, path, name);
}

static int compare_entries(const struct dirent **left, const struct dirent **right)
{
    return strcmp((*left)->d_name, (*right)->d_name);
}

static void list_host(const os *self, const char *path, FILE *out)
{
    const char *name;
    const int parent = open_parent(self, path, &name);
    const int folder = parent < 0 ? -1 : openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    struct dirent **entries = NULL;
    const int count = folder < 0 ? 0 : scandirat(folder, ".", &entries, NULL, compare_entries);
    for (int i = 0; i < count; i++) {
        struct stat status;
        const char *each = entries[i]->d_name;
        if (strcmp(each, ".") != 0 && strcmp(each, "..") != 0 && !fstatat(folder, each, &status, AT_SYMLINK_NOFOLLOW))
            fprintf(out, "%c%s%c", kind_of(status.st_mode), each, 0);
        free(entries[i]);
    }
    free(entries);
    if (folder >= 0)
        close(folder);
    if (parent >= 0)
        close(parent);
}

int64_t paths_list(os *self, os_file *folder)
{
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return -ENOMEM;
    fprintf(out, "%c.%c%c..%c", OS_FOLDER, 0, OS_FOLDER, 0);
    if (synthetic_holds(folder->path))
        synthetic_read(self, folder->path, out);
    else
        list_host(self, folder->path, out);
    const bool whole = fclose(out) == 0;
    free(folder->owned);
    folder->owned = text;
    folder->bytes = (const uint8_t *)text;
    folder->size = whole ? size : 0;
    return whole ? 0 : -ENOMEM;
}

static int64_t open_host(const os *self, os_file *file, uint32_t flags)
{
    const char *name;
    const int parent = open_parent(self, file->path, &name);
    OS_TRY(parent);
    /* A pipe put there since the check must not block the run. */
    const int wanted = flags & O_PATH ? O_PATH : (int)(flags & (O_ACCMODE | O_CREAT | O_EXCL | O_TRUNC));
    file->host = flags & (O_CREAT | O_TRUNC) && weft_is_rehearsal(self->setup.instance)
                     ? memfd_create("guest", MFD_CLOEXEC)
                     : openat(parent, name, wanted | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC, 0666);
    const int outcome = file->host < 0 ? -errno : 0;
    close(parent);
    return outcome;
}

static int64_t check_opening(const os_status *status, bool exists, uint32_t flags)
{
    const bool changes = (flags & O_ACCMODE) != O_RDONLY || flags & O_TRUNC || !exists;
    if (flags & OS_O_TMPFILE)
        return -EOPNOTSUPP;
    if (exists && flags & O_CREAT && flags & O_EXCL)
        return -EEXIST;
    if (flags & OS_O_DIRECTORY && status->kind != OS_FOLDER)
        return -ENOTDIR;
    if (status->kind == OS_LINK || status->kind == OS_FORBIDDEN)
        return status->kind == OS_LINK ? -ELOOP : -EACCES;
    if (status->kind == OS_FOLDER && (changes || flags & O_CREAT))
        return -EISDIR;
    return changes && !status->writable ? -EROFS : 0;
}

int64_t paths_open(os *self, const char *path, uint32_t flags, os_file **file)
{
    os_status status;
    const int64_t found = paths_status(self, path, &status);
    if (found < 0 && (found != -ENOENT || !(flags & O_CREAT)))
        return found;
    status.kind = found < 0 ? OS_HOST_FILE : status.kind;
    OS_TRY(check_opening(&status, found == 0, flags));
    os_file *made = files_make(status.kind == OS_INPUT ? OS_BYTES : status.kind, path,
                               flags & (O_ACCMODE | O_APPEND | O_NONBLOCK | O_PATH));
    if (!made)
        return -ENOMEM;
    int64_t outcome = 0;
    if (status.kind == OS_HOST_FILE) {
        outcome = open_host(self, made, flags);
    } else if (status.kind == OS_BYTES) {
        outcome = read_synthetic(self, path, &made->owned, &made->size);
        made->bytes = (const uint8_t *)made->owned;
    } else if (status.kind == OS_INPUT) {
        made->bytes = self->setup.input;
        made->size = self->setup.input_size;
    }
    if (outcome < 0)
        files_release(self, made);
    *file = outcome < 0 ? NULL : made;
    return outcome;
}
