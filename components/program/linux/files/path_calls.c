/* The calls that take a path. */
#include "components/program/linux/os.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

/* `arg` has a folder's descriptor, and then the address of a path. */
static int64_t resolve(os *self, os_thread *caller, const uint64_t *arg, bool follows, char path[OS_PATH_LIMIT])
{
    char text[OS_PATH_LIMIT];
    OS_TRY(copy_text(self, caller, text, arg[1], sizeof text));
    const char *base = self->files.folder;
    if (*text && *text != '/' && (int32_t)arg[0] != AT_FDCWD) {
        const os_file *folder = files_get(self, arg[0]);
        if (!folder || folder->kind != OS_FOLDER)
            return folder ? -ENOTDIR : -EBADF;
        base = folder->path;
    }
    return paths_resolve(self, base, text, follows, path);
}

static int64_t look_up(os *self, os_thread *caller, const uint64_t *arg, bool follows, char path[OS_PATH_LIMIT],
                       os_status *status)
{
    OS_TRY(resolve(self, caller, arg, follows, path));
    return paths_status(self, path, status);
}

/* A guest that only sees a failed fopen() gives its user no hint of the reason. Libraries try many of the system's
 * files, and expect that to fail. */
static void explain(os *self, os_thread *caller, uint64_t address)
{
    static const char *const usual[] = {"/dev/", "/etc/", "/lib",  "/proc/", "/run/",
                                        "/sys/", "/usr/", "/var/", "/work/"};
    char text[OS_PATH_LIMIT];
    if (copy_text(self, caller, text, address, sizeof text) < 0 || !*text)
        return;
    for (size_t i = 0; i < sizeof usual / sizeof *usual; i++)
        if (strncmp(text, usual[i], strlen(usual[i])) == 0)
            return;
    if (self->files.explained || (self->setup.folder >= 0 && *text != '/' && !strstr(text, "..")))
        return;
    self->files.explained = true;
    for (char *each = text; *each; each++)
        *each = (char)(*each >= ' ' && *each <= '~' ? *each : '?');
    weft_warn(self->setup.instance, "the guest could not open \"%.200s\"; %s", text,
              self->setup.folder < 0 ? "name a folder that it may use with --host-dir FOLDER"
                                     : "it reaches only what lies inside host_dir, which is its working folder");
}

OS_CALL(sys_openat)
{
    const uint32_t flags = (uint32_t)arg[2];
    char path[OS_PATH_LIMIT];
    os_file *file = NULL;
    int64_t outcome =
        resolve(self, caller, arg, !(flags & OS_O_NOFOLLOW) && !(flags & O_CREAT && flags & O_EXCL), path);
    if (outcome == 0)
        outcome = paths_open(self, path, flags, &file);
    if (outcome == -ENOENT || outcome == -EROFS)
        explain(self, caller, arg[1]);
    return outcome < 0 ? outcome : files_install(self, file, 0, flags & O_CLOEXEC);
}

static int64_t inspect(os *self, os_thread *caller, const uint64_t *arg, uint64_t flags, status_teller *tell,
                       uint64_t address)
{
    char path[OS_PATH_LIMIT];
    os_status status;
    if ((uint32_t)flags & ~(uint32_t)(AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH | AT_NO_AUTOMOUNT | AT_STATX_SYNC_TYPE))
        return -EINVAL;
    OS_TRY(copy_text(self, caller, path, arg[1], sizeof path));
    if (!*path && flags & AT_EMPTY_PATH) {
        const os_file *file = files_get(self, arg[0]);
        if ((int32_t)arg[0] == AT_FDCWD)
            return tell(self, caller, self->files.folder, (os_status){.kind = OS_FOLDER}, address);
        return file ? tell(self, caller, file->path, status_of(file), address) : -EBADF;
    }
    OS_TRY(look_up(self, caller, arg, !(flags & AT_SYMLINK_NOFOLLOW), path, &status));
    return tell(self, caller, path, status, address);
}

OS_CALL(sys_newfstatat)
{
    return inspect(self, caller, arg, arg[3], status_tell, arg[2]);
}

OS_CALL(sys_statx)
{
    return inspect(self, caller, arg, arg[2], status_tell_extended, arg[4]);
}

OS_CALL(sys_statfs)
{
    char path[OS_PATH_LIMIT];
    os_status status;
    OS_TRY(look_up(self, caller, (const uint64_t[]){(uint64_t)AT_FDCWD, arg[0]}, true, path, &status));
    return status_tell_space(self, caller, arg[1]);
}

OS_CALL(sys_faccessat2)
{
    char path[OS_PATH_LIMIT];
    os_status status;
    if ((uint32_t)arg[2] > (R_OK | W_OK | X_OK))
        return -EINVAL;
    OS_TRY(look_up(self, caller, arg, !(arg[3] & AT_SYMLINK_NOFOLLOW), path, &status));
    if (arg[2] & W_OK && !status.writable)
        return -EROFS;
    return (arg[2] & X_OK && status.kind != OS_FOLDER) || (arg[2] && status.kind == OS_FORBIDDEN) ? -EACCES : 0;
}

OS_CALL(sys_faccessat)
{
    return sys_faccessat2(self, caller, (const uint64_t[]){arg[0], arg[1], arg[2], 0});
}

/* Rights, owners and times are made up, so changing them has no effect. */
OS_CALL(change_nothing)
{
    return arg[1]                    ? sys_faccessat2(self, caller, (const uint64_t[]){arg[0], arg[1], W_OK, 0})
           : files_get(self, arg[0]) ? 0
                                     : -EBADF;
}

OS_CALL(sys_readlinkat)
{
    char path[OS_PATH_LIMIT], target[OS_PATH_LIMIT];
    if ((int32_t)arg[3] <= 0)
        return -EINVAL;
    OS_TRY(resolve(self, caller, arg, false, path));
    OS_TRY(paths_read_link(self, path, target));
    const size_t size = weft_min(strlen(target), (uint32_t)arg[3]);
    OS_TRY(copy_out(self, caller, arg[2], target, size));
    return (int64_t)size;
}

/* Of a call of the host in `parent`. */
static int64_t finish_in(int parent, int result)
{
    const int outcome = result == 0 ? 0 : -errno;
    close(parent);
    return outcome;
}

OS_CALL(sys_mkdirat)
{
    char path[OS_PATH_LIMIT];
    const char *name;
    os_status status;
    OS_TRY(resolve(self, caller, arg, false, path));
    if (paths_status(self, path, &status) == 0)
        return -EEXIST;
    const int parent = paths_parent_to_change(self, path, &name);
    return parent < 0 ? parent : finish_in(parent, mkdirat(parent, name, 0777));
}

OS_CALL(sys_unlinkat)
{
    char path[OS_PATH_LIMIT];
    const char *name;
    if ((uint32_t)arg[2] & ~(uint32_t)AT_REMOVEDIR)
        return -EINVAL;
    OS_TRY(resolve(self, caller, arg, false, path));
    const int parent = paths_parent_to_change(self, path, &name);
    return parent < 0 ? parent : finish_in(parent, unlinkat(parent, name, (int)arg[2]));
}

/* The link stays on the host, so it may lead neither up nor to the root. */
OS_CALL(sys_symlinkat)
{
    char path[OS_PATH_LIMIT], target[OS_PATH_LIMIT];
    const char *name;
    OS_TRY(copy_text(self, caller, target, arg[0], sizeof target));
    OS_TRY(resolve(self, caller, arg + 1, false, path));
    if (*target == '/' || strstr(target, ".."))
        return -EPERM;
    const int parent = paths_parent_to_change(self, path, &name);
    return parent < 0 ? parent : finish_in(parent, symlinkat(target, parent, name));
}

OS_CALL(sys_renameat2)
{
    char from[OS_PATH_LIMIT], to[OS_PATH_LIMIT];
    const char *old_name, *new_name;
    os_status status;
    if ((uint32_t)arg[4] & ~(uint32_t)RENAME_NOREPLACE)
        return -EINVAL;
    OS_TRY(resolve(self, caller, arg, false, from));
    OS_TRY(resolve(self, caller, arg + 2, false, to));
    if (arg[4] & RENAME_NOREPLACE && paths_status(self, to, &status) == 0)
        return -EEXIST;
    const int source = paths_parent_to_change(self, from, &old_name);
    OS_TRY(source);
    const int target = paths_parent_to_change(self, to, &new_name);
    const int64_t outcome = target < 0 ? target : finish_in(target, renameat(source, old_name, target, new_name));
    close(source);
    return outcome;
}

/* Hard links and special files, as on a file system that has none. */
OS_CALL(refuse)
{
    return -EPERM;
}

OS_CALL(sys_truncate)
{
    char path[OS_PATH_LIMIT];
    os_file *file;
    OS_TRY(resolve(self, caller, (const uint64_t[]){(uint64_t)AT_FDCWD, arg[0]}, true, path));
    OS_TRY(paths_open(self, path, O_WRONLY, &file));
    const int outcome = file->kind != OS_HOST_FILE ? -EINVAL : ftruncate(file->host, (off_t)arg[1]) == 0 ? 0 : -errno;
    files_release(self, file);
    return outcome;
}

OS_CALL(sys_chdir)
{
    char path[OS_PATH_LIMIT];
    os_status status;
    OS_TRY(look_up(self, caller, (const uint64_t[]){(uint64_t)AT_FDCWD, arg[0]}, true, path, &status));
    if (status.kind != OS_FOLDER)
        return -ENOTDIR;
    memcpy(self->files.folder, path, strlen(path) + 1);
    return 0;
}

OS_CALL(sys_getcwd)
{
    const size_t size = strlen(self->files.folder) + 1;
    if (size > arg[1])
        return -ERANGE;
    OS_TRY(copy_out(self, caller, arg[0], self->files.folder, size));
    return (int64_t)size;
}

OS_CALL(sys_umask)
{
    const uint32_t old = self->files.umask;
    self->files.umask = arg[0] & 0777;
    return old;
}

const os_service path_services[] = {
    {17, "xl", sys_getcwd},       {33, "dsxx", refuse},          {34, "dsx", sys_mkdirat},
    {35, "dsx", sys_unlinkat},    {36, "sds", sys_symlinkat},    {37, "dsdsx", refuse},
    {43, "sx", sys_statfs},       {45, "sl", sys_truncate},      {48, "dsx", sys_faccessat},
    {49, "s", sys_chdir},         {53, "dsx", change_nothing},   {54, "dsddx", change_nothing},
    {56, "dsxx", sys_openat},     {78, "dsxd", sys_readlinkat},  {79, "dsxx", sys_newfstatat},
    {88, "dsxx", change_nothing}, {166, "x", sys_umask},         {276, "dsdsx", sys_renameat2},
    {291, "dsxxx", sys_statx},    {439, "dsxx", sys_faccessat2}, {0},
};
