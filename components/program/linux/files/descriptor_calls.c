/* The calls that take a descriptor, and move no data. */
#include "components/program/linux/os.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* As RV64 has it. */
typedef struct guest_entry {
    uint64_t inode, next;
    uint16_t size;
    uint8_t type;
    char name[261];
} guest_entry;

enum { GET_TERMINAL = 0x5401, GET_WINDOW = 0x5413, BYTES_TO_READ = 0x541b, TERMINAL_BYTES = 36, LARGE_FILE = 0100000 };

OS_CALL(sys_fstat)
{
    const os_file *file = files_get(self, arg[0]);
    return file ? status_tell(self, caller, file->path, status_of(file), arg[1]) : -EBADF;
}

OS_CALL(sys_fstatfs)
{
    return files_get(self, arg[0]) ? status_tell_space(self, caller, arg[1]) : -EBADF;
}

OS_CALL(sys_close)
{
    return files_close(self, arg[0]);
}

OS_CALL(sys_close_range)
{
    enum { ON_EXEC = 4, KNOWN_FLAGS = 6 };
    if ((uint32_t)arg[0] > (uint32_t)arg[1] || (uint32_t)arg[2] & ~(uint32_t)KNOWN_FLAGS)
        return -EINVAL;
    for (uint32_t number = (uint32_t)arg[0]; number <= (uint32_t)arg[1] && number < OS_DESCRIPTORS; number++) {
        self->files.closes_on_exec[number] = true;
        if (!(arg[2] & ON_EXEC))
            files_close(self, number);
    }
    return 0;
}

static int64_t duplicate(os *self, os_file *file, uint64_t least, bool closes_on_exec)
{
    files_hold(file);
    return file ? files_install(self, file, least, closes_on_exec) : -EBADF;
}

OS_CALL(sys_dup)
{
    return duplicate(self, files_get(self, arg[0]), 0, false);
}

OS_CALL(sys_dup3)
{
    os_file *file = files_get(self, arg[0]);
    if ((uint32_t)arg[0] == (uint32_t)arg[1] || (uint32_t)arg[2] & ~(uint32_t)O_CLOEXEC)
        return -EINVAL;
    if (!file || (uint32_t)arg[1] >= OS_DESCRIPTORS)
        return -EBADF;
    files_close(self, arg[1]);
    return duplicate(self, file, (uint32_t)arg[1], arg[2] & O_CLOEXEC);
}

/* A program's locks never stand in its own way. */
OS_CALL(sys_fcntl)
{
    const uint32_t changeable = O_APPEND | O_NONBLOCK;
    os_file *file = files_get(self, arg[0]);
    if (!file)
        return -EBADF;
    switch ((uint32_t)arg[1]) {
    case F_DUPFD:
    case F_DUPFD_CLOEXEC:
        return arg[2] < OS_DESCRIPTORS ? duplicate(self, file, arg[2], arg[1] == F_DUPFD_CLOEXEC) : -EINVAL;
    case F_GETFD:
        return self->files.closes_on_exec[(uint32_t)arg[0]];
    case F_SETFD:
        self->files.closes_on_exec[(uint32_t)arg[0]] = arg[2] & FD_CLOEXEC;
        return 0;
    case F_GETFL:
        return file->flags | (file->pipe ? 0 : LARGE_FILE);
    case F_SETFL:
        file->flags = (file->flags & ~changeable) | ((uint32_t)arg[2] & changeable);
        return 0;
    case F_GETLK:
        return copy_out(self, caller, arg[2], &(int16_t){F_UNLCK}, sizeof(int16_t));
    case F_SETLK:
    case F_SETLKW:
        return 0;
    case F_GETPIPE_SZ:
        return file->pipe ? OS_PIPE_SIZE : -EBADF;
    default:
        return -EINVAL;
    }
}

/* The console is a terminal, wherever the host sends it, so that output appears line by line. */
OS_CALL(sys_ioctl)
{
    const os_file *file = files_get(self, arg[0]);
    if (!file)
        return -EBADF;
    const uint32_t request = (uint32_t)arg[1];
    if (request == BYTES_TO_READ && (file->pipe || file->kind <= OS_BYTES)) {
        const uint32_t count = (uint32_t)(file->pipe ? file->pipe->count : files_size(file) - file->position);
        return copy_out(self, caller, arg[2], &count, sizeof count);
    }
    if (file->kind == OS_CONSOLE && request == GET_TERMINAL)
        return copy_out(self, caller, arg[2], (const uint8_t[TERMINAL_BYTES]){0}, TERMINAL_BYTES);
    if (file->kind == OS_CONSOLE && request == GET_WINDOW)
        return copy_out(self, caller, arg[2], (const uint16_t[]){24, 80, 0, 0}, 4 * sizeof(uint16_t));
    return -ENOTTY;
}

OS_CALL(sys_lseek)
{
    os_file *file = files_get(self, arg[0]);
    const uint32_t whence = (uint32_t)arg[2];
    if (!file || whence > SEEK_HOLE)
        return file ? -EINVAL : -EBADF;
    if (!files_seeks(file) || file->kind > OS_PIPE)
        return files_seeks(file) ? 0 : -ESPIPE;
    const uint64_t size = files_size(file);
    if (whence >= SEEK_DATA && arg[1] >= size)
        return -ENXIO;
    const uint64_t position = whence == SEEK_HOLE ? size
                                                  : arg[1] + (whence == SEEK_CUR   ? file->position
                                                              : whence == SEEK_END ? size
                                                                                   : 0);
    if ((int64_t)position < 0)
        return -EINVAL;
    file->position = position;
    return (int64_t)position;
}

OS_CALL(sys_ftruncate)
{
    const os_file *file = files_get(self, arg[0]);
    if (!file || file->kind != OS_HOST_FILE || !files_writes(file))
        return file ? -EINVAL : -EBADF;
    return ftruncate(file->host, (off_t)arg[1]) == 0 ? 0 : -errno;
}

OS_CALL(sys_fallocate)
{
    const os_file *file = files_get(self, arg[0]);
    if (!file || !files_writes(file))
        return -EBADF;
    if ((int64_t)arg[2] < 0 || (int64_t)arg[3] <= 0 || (uint32_t)arg[1])
        return (uint32_t)arg[1] ? -EOPNOTSUPP : -EINVAL;
    const uint64_t end = arg[2] + arg[3];
    return sys_ftruncate(self, caller, (const uint64_t[]){arg[0], weft_max(end, files_size(file))});
}

/* For the calls that have no effect here: on caches, locks, owners and rights. */
OS_CALL(check_descriptor)
{
    return files_get(self, arg[0]) ? 0 : -EBADF;
}

OS_CALL(sys_flock)
{
    const uint32_t kind = (uint32_t)arg[1] & ~(uint32_t)LOCK_NB;
    return kind == LOCK_SH || kind == LOCK_EX || kind == LOCK_UN ? check_descriptor(self, caller, arg) : -EINVAL;
}

OS_CALL(sys_fadvise64)
{
    OS_TRY(check_descriptor(self, caller, arg));
    return (uint32_t)arg[3] > POSIX_FADV_NOREUSE || (int64_t)arg[2] < 0 ? -EINVAL : 0;
}

/* A folder's position is an offset in its list. */
OS_CALL(sys_getdents64)
{
    os_file *folder = files_get(self, arg[0]);
    if (!folder || folder->kind != OS_FOLDER)
        return folder ? -ENOTDIR : -EBADF;
    if (folder->position == 0)
        OS_TRY(paths_list(self, folder));
    uint64_t used = 0;
    while (folder->position + 1 < folder->size) {
        const char *name = (const char *)folder->bytes + folder->position + 1;
        guest_entry entry = {.inode = status_inode(folder->path, strcmp(name, ".") == 0 ? NULL : name),
                             .next = folder->position + strlen(name) + 2,
                             .size = (uint16_t)((offsetof(guest_entry, name) + strlen(name) + 8) / 8 * 8),
                             .type = (uint8_t)IFTODT(status_type(folder->bytes[folder->position]))};
        if (used + entry.size > (uint32_t)arg[2])
            return used ? (int64_t)used : -EINVAL;
        memcpy(entry.name, name, strlen(name));
        OS_TRY(copy_out(self, caller, arg[1] + used, &entry, entry.size));
        used += entry.size;
        folder->position = entry.next;
    }
    return (int64_t)used;
}

OS_CALL(sys_fchdir)
{
    const os_file *folder = files_get(self, arg[0]);
    if (!folder || folder->kind != OS_FOLDER)
        return folder ? -ENOTDIR : -EBADF;
    memcpy(self->files.folder, folder->path, strlen(folder->path) + 1);
    return 0;
}

const os_service descriptor_services[] = {
    {23, "d", sys_dup},
    {24, "ddx", sys_dup3},
    {25, "ddx", sys_fcntl},
    {29, "dxx", sys_ioctl},
    {32, "dd", sys_flock},
    {44, "dx", sys_fstatfs},
    {46, "dl", sys_ftruncate},
    {47, "dxll", sys_fallocate},
    {50, "d", sys_fchdir},
    {52, "dx", check_descriptor},
    {55, "ddd", check_descriptor},
    {57, "d", sys_close},
    {61, "dxd", sys_getdents64},
    {62, "dld", sys_lseek},
    {80, "dx", sys_fstat},
    {82, "d", check_descriptor},
    {83, "d", check_descriptor},
    {223, "dlld", sys_fadvise64},
    {436, "ddx", sys_close_range},
    {0},
};
