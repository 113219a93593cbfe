/* File descriptors, which are semihosting's handles. Picolibc's own open() makes O_RDWR append, and its lseek() does
 * not know where a file stands. */
#include "hosted.h"

#include <fcntl.h>
#include <unistd.h>

enum {
    SYS_OPEN = 1,
    SYS_WRITE = 5,
    SYS_READ = 6,
    SYS_SEEK = 0x0a,
    SYS_FLEN = 0x0c,
    SYS_RENAME = 0x0f,
    SYS_ERRNO = 0x13
};
enum { MODE_READ = 1, MODE_UPDATE = 3, MODE_WRITE = 5, MODE_APPEND = 9, MODE_ALSO_READ = 2, DESCRIPTORS = 256 };

static struct {
    off_t position;
    bool appends;
} descriptors[DESCRIPTORS];

#define HOST_CALL(operation, ...) weft_host_call(operation, (const uintptr_t[]){__VA_ARGS__})

static int host_error(void)
{
    return fail_with((int)weft_host_call(SYS_ERRNO, NULL));
}

static bool is_descriptor(int descriptor)
{
    return descriptor >= 0 && descriptor < DESCRIPTORS;
}

static int open_as(const char *path, uintptr_t mode)
{
    const long handle = HOST_CALL(SYS_OPEN, (uintptr_t)path, mode, strlen(path));
    return handle < 0 ? host_error() : (int)handle;
}

/* Semihosting has only the modes of fopen(), so the other combinations first look whether the file exists. */
static int open_handle(const char *path, int flags)
{
    const bool reads = (flags & O_ACCMODE) != O_WRONLY, writes = (flags & O_ACCMODE) != O_RDONLY;
    const uintptr_t creating =
        (uintptr_t)((flags & O_APPEND ? MODE_APPEND : MODE_WRITE) + (reads ? MODE_ALSO_READ : 0));
    const bool plain = writes && !(flags & O_APPEND) != !(flags & O_TRUNC);
    if (plain && (flags & (O_CREAT | O_EXCL)) == O_CREAT)
        return open_as(path, creating);
    const int existing = open_as(path, writes ? MODE_UPDATE : MODE_READ);
    if (existing < 0)
        return errno == ENOENT && flags & O_CREAT ? open_as(path, creating) : -1;
    const bool refused = flags & O_CREAT && flags & O_EXCL;
    if (!refused && !(writes && flags & (O_APPEND | O_TRUNC)))
        return existing;
    close(existing);
    if (refused)
        return fail_with(EEXIST);
    if (!plain)
        close(open_as(path, MODE_WRITE));
    return open_as(path, creating);
}

REPLACEABLE int open(const char *path, int flags, ...)
{
    const int descriptor = open_handle(path, flags);
    if (descriptor >= DESCRIPTORS) {
        close(descriptor);
        return fail_with(EMFILE);
    }
    if (descriptor >= 0) {
        descriptors[descriptor].position = 0;
        descriptors[descriptor].appends = flags & O_APPEND;
    }
    return descriptor;
}

static ssize_t transfer(long operation, int descriptor, const void *bytes, size_t size)
{
    if (!is_descriptor(descriptor))
        return fail_with(EBADF);
    const size_t left = (size_t)HOST_CALL(operation, (uintptr_t)descriptor, (uintptr_t)bytes, size);
    if (left > size || (operation == SYS_WRITE && size > 0 && left == size))
        return host_error();
    descriptors[descriptor].position += (off_t)(size - left);
    return (ssize_t)(size - left);
}

REPLACEABLE ssize_t read(int descriptor, void *bytes, size_t size)
{
    return transfer(SYS_READ, descriptor, bytes, size);
}

REPLACEABLE ssize_t write(int descriptor, const void *bytes, size_t size)
{
    const ssize_t written = transfer(SYS_WRITE, descriptor, bytes, size);
    if (written > 0 && descriptors[descriptor].appends)
        descriptors[descriptor].position = HOST_CALL(SYS_FLEN, (uintptr_t)descriptor);
    return written;
}

REPLACEABLE off_t lseek(int descriptor, off_t offset, int whence)
{
    if (!is_descriptor(descriptor))
        return fail_with(EBADF);
    const off_t origin = whence == SEEK_END   ? HOST_CALL(SYS_FLEN, (uintptr_t)descriptor)
                         : whence == SEEK_CUR ? descriptors[descriptor].position
                                              : 0;
    if (origin < 0)
        return host_error();
    if (offset < -origin || (whence != SEEK_SET && whence != SEEK_CUR && whence != SEEK_END))
        return fail_with(EINVAL);
    if (HOST_CALL(SYS_SEEK, (uintptr_t)descriptor, (uintptr_t)(origin + offset)) != 0)
        return host_error();
    return descriptors[descriptor].position = origin + offset;
}

REPLACEABLE int rename(const char *from, const char *to)
{
    return HOST_CALL(SYS_RENAME, (uintptr_t)from, strlen(from), (uintptr_t)to, strlen(to)) == 0 ? 0 : host_error();
}
