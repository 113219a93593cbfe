/* Open files, and the table of descriptors. */
#include "components/program/linux/os.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

_Static_assert(O_CREAT == 0100 && O_NONBLOCK == 04000 && O_PATH == 010000000, "the host's flags are the guest's");

os_file *files_make(os_kind kind, const char *path, uint32_t flags)
{
    os_file *file = malloc(sizeof *file + strlen(path) + 1);
    if (file) {
        *file = (os_file){.kind = kind, .holders = 1, .flags = flags, .host = -1};
        memcpy(file->path, path, strlen(path) + 1);
    }
    return file;
}

void files_hold(os_file *file)
{
    if (file)
        file->holders++;
}

void files_release(os *self, os_file *file)
{
    if (!file || --file->holders)
        return;
    if (file->pipe) {
        --*(files_reads(file) ? &file->pipe->readers : &file->pipe->writers);
        if (!self->ended)
            queues_wake(self, OS_FILES_KEY, UINT32_MAX, INT32_MAX, 0, 0);
        if (!file->pipe->readers && !file->pipe->writers)
            free(file->pipe);
    }
    if (file->host >= 0)
        close(file->host);
    free(file->owned);
    free(file);
}

os_file *files_get(const os *self, uint64_t descriptor)
{
    return (uint32_t)descriptor < OS_DESCRIPTORS ? self->files.descriptors[(uint32_t)descriptor] : NULL;
}

int64_t files_install(os *self, os_file *file, uint64_t least, bool closes_on_exec)
{
    for (uint64_t number = least; number < OS_DESCRIPTORS; number++) {
        if (!self->files.descriptors[number]) {
            self->files.descriptors[number] = file;
            self->files.closes_on_exec[number] = closes_on_exec;
            return (int64_t)number;
        }
    }
    files_release(self, file);
    return -EMFILE;
}

int64_t files_close(os *self, uint64_t descriptor)
{
    os_file *file = files_get(self, descriptor);
    if (!file)
        return -EBADF;
    self->files.descriptors[(uint32_t)descriptor] = NULL;
    files_release(self, file);
    return 0;
}

bool files_reads(const os_file *file)
{
    return !(file->flags & O_PATH) && (file->flags & O_ACCMODE) != O_WRONLY;
}

bool files_writes(const os_file *file)
{
    return !(file->flags & O_PATH) && (file->flags & O_ACCMODE) != O_RDONLY;
}

bool files_seeks(const os_file *file)
{
    return file->kind != OS_PIPE && file->kind != OS_CONSOLE;
}

uint64_t files_size(const os_file *file)
{
    struct stat status;
    return file->kind != OS_HOST_FILE ? file->size : fstat(file->host, &status) == 0 ? (uint64_t)status.st_size : 0;
}

int64_t files_read_at(os *self, const os_file *file, uint8_t *bytes, size_t size, uint64_t offset)
{
    switch (file->kind) {
    case OS_HOST_FILE: {
        const ssize_t count = pread(file->host, bytes, size, (off_t)offset);
        return count < 0 ? -errno : count;
    }
    case OS_BYTES:
        size = offset < file->size ? weft_min(size, file->size - offset) : 0;
        if (size)
            memcpy(bytes, file->bytes + offset, size);
        return (int64_t)size;
    case OS_ZEROS:
    case OS_RANDOM:
        for (size_t i = 0; i < size; i++)
            bytes[i] = file->kind == OS_RANDOM ? (uint8_t)weft_random_next(&self->random) : 0;
        return (int64_t)size;
    default:
        return 0;
    }
}

int64_t files_write_at(os *self, const os_file *file, const uint8_t *bytes, size_t size, uint64_t offset)
{
    for (size_t at = 0; file->kind == OS_CONSOLE && at < size; at += WEFT_PAGE)
        weft_print(self->process, self->now, (const char *)bytes + at, weft_min(size - at, WEFT_PAGE));
    const bool writes = file->kind == OS_HOST_FILE && !weft_is_rehearsal(self->setup.instance);
    const ssize_t count = writes ? pwrite(file->host, bytes, size, (off_t)offset) : (ssize_t)size;
    return count < 0 ? -errno : count;
}

bool files_open_streams(os *self)
{
    static const char *const streams[] = {"/dev/stdin", "/dev/stdout", "/dev/stderr"};
    self->files.umask = 022;
    strcpy(self->files.folder, "/work");
    for (size_t i = 0; i < sizeof streams / sizeof *streams; i++)
        if (paths_open(self, streams[i], i ? O_WRONLY : O_RDONLY, &self->files.descriptors[i]) < 0)
            return false;
    return true;
}

void files_free(os *self)
{
    for (size_t i = 0; i < OS_DESCRIPTORS; i++)
        files_release(self, self->files.descriptors[i]);
    if (self->files.sysroot >= 0)
        close(self->files.sysroot);
}
