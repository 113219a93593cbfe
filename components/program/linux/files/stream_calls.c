/* Reading and writing, pipes included. */
#include "components/program/linux/os.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>

enum { VECTOR_LIMIT = 1024, TRANSFER_LIMIT = 0x7ffff000 };
#define AT_POSITION UINT64_MAX

typedef struct buffer {
    uint64_t address, size;
} buffer;

typedef struct transfer {
    os_file *file;
    buffer buffers[VECTOR_LIMIT];
    size_t count, size;
    uint64_t offset; /* or AT_POSITION */
} transfer;

static int64_t wait_for_files(os *self, os_thread *caller, weft_time deadline)
{
    queues_join(self, caller, OS_FILES_KEY, UINT32_MAX);
    return threads_sleep(self, caller, deadline);
}

static int64_t wait_for_pipe(os *self, os_thread *caller, const os_file *file)
{
    if (file->flags & O_NONBLOCK)
        return -EAGAIN;
    return signals_due(self, caller) ? OS_INTERRUPTED : wait_for_files(self, caller, WEFT_NEVER);
}

static int64_t read_pipe(os *self, os_thread *caller, const os_file *file, uint8_t *bytes, size_t size)
{
    os_pipe *pipe = file->pipe;
    if (size && !pipe->count && pipe->writers)
        return wait_for_pipe(self, caller, file);
    size = weft_min(size, pipe->count);
    for (size_t i = 0; i < size; i++)
        bytes[i] = pipe->bytes[(pipe->first + i) % OS_PIPE_SIZE];
    pipe->first += size;
    pipe->count -= size;
    queues_wake(self, OS_FILES_KEY, UINT32_MAX, INT32_MAX, 0, 0);
    return (int64_t)size;
}

/* The call's progress is how much it has written. */
static int64_t write_pipe(os *self, os_thread *caller, const os_file *file, const uint8_t *bytes, size_t size)
{
    os_pipe *pipe = file->pipe;
    uint64_t *done = &caller->call.progress;
    if (size && !pipe->readers) {
        signals_send(self, caller, SIGPIPE, SI_USER);
        return *done ? (int64_t)*done : -EPIPE;
    }
    if (pipe->count < OS_PIPE_SIZE && (size > OS_PIPE_WHOLE || size <= OS_PIPE_SIZE - pipe->count)) {
        while (*done < size && pipe->count < OS_PIPE_SIZE)
            pipe->bytes[(pipe->first + pipe->count++) % OS_PIPE_SIZE] = bytes[(*done)++];
        queues_wake(self, OS_FILES_KEY, UINT32_MAX, INT32_MAX, 0, 0);
    }
    const int64_t outcome = *done == size ? -EAGAIN : wait_for_pipe(self, caller, file);
    return (outcome == -EAGAIN || outcome == OS_INTERRUPTED) && (*done || !size) ? (int64_t)*done : outcome;
}

static int64_t move_bytes(os *self, os_thread *caller, const transfer *job, uint8_t *bytes, bool writes)
{
    os_file *file = job->file;
    if (file->kind == OS_PIPE)
        return writes ? write_pipe(self, caller, file, bytes, job->size)
                      : read_pipe(self, caller, file, bytes, job->size);
    const uint64_t offset = writes && file->flags & O_APPEND ? files_size(file)
                            : job->offset == AT_POSITION     ? file->position
                                                             : job->offset;
    const int64_t count = writes ? files_write_at(self, file, bytes, job->size, offset)
                                 : files_read_at(self, file, bytes, job->size, offset);
    if (count > 0 && job->offset == AT_POSITION && file->kind < OS_PIPE)
        file->position = offset + (uint64_t)count;
    return count;
}

static int64_t gather_and_write(os *self, os_thread *caller, const transfer *job, uint8_t *bytes)
{
    for (size_t i = 0, at = 0; i < job->count; at += job->buffers[i++].size)
        OS_TRY(copy_in(self, caller, bytes + at, job->buffers[i].address, job->buffers[i].size));
    return move_bytes(self, caller, job, bytes, true);
}

static int64_t read_and_scatter(os *self, os_thread *caller, const transfer *job, uint8_t *bytes)
{
    const int64_t count = move_bytes(self, caller, job, bytes, false);
    for (size_t i = 0, at = 0; i < job->count && (int64_t)at < count; at += job->buffers[i++].size)
        OS_TRY(copy_out(self, caller, job->buffers[i].address, bytes + at,
                        weft_min(job->buffers[i].size, (size_t)count - at)));
    return count;
}

/* Cuts each buffer to what the transfer can need, which must be mapped. */
static int64_t measure(const os *self, transfer *job, bool writes)
{
    uint64_t limit = weft_min(TRANSFER_LIMIT, self->frames.end - self->frames.base);
    if (!writes && job->file->kind <= OS_BYTES) {
        const uint64_t size = files_size(job->file),
                       at = job->offset == AT_POSITION ? job->file->position : job->offset;
        limit = weft_min(limit, size - weft_min(at, size));
    } else if (!writes && job->file->pipe) {
        limit = OS_PIPE_SIZE;
    }
    for (buffer *each = job->buffers; each < job->buffers + job->count; job->size += each++->size) {
        if ((int64_t)each->size < 0)
            return -EINVAL;
        each->size = weft_min(each->size, limit - job->size);
        if (!areas_allow(&self->space, each->address, each->size, writes ? WEFT_PAGE_READ : WEFT_PAGE_WRITE))
            return -EFAULT;
    }
    return 0;
}

enum { READS = 0, WRITES = 1, VECTOR = 2, PLACED = 4 };

static int64_t perform(os *self, os_thread *caller, const uint64_t *arg, uint32_t form)
{
    transfer job;
    job.file = files_get(self, arg[0]);
    job.buffers[0] = (buffer){arg[1], arg[2]};
    job.count = form & VECTOR ? arg[2] : 1;
    job.size = 0;
    job.offset = form & PLACED ? arg[3] : AT_POSITION;
    if ((form & PLACED && (int64_t)arg[3] < 0) || job.count > VECTOR_LIMIT)
        return -EINVAL;
    if (job.file && form & PLACED && !files_seeks(job.file))
        return -ESPIPE;
    if (!job.file || !(form & WRITES ? files_writes(job.file) : files_reads(job.file)))
        return -EBADF;
    if (job.file->kind == OS_FOLDER)
        return -EISDIR;
    if (form & VECTOR)
        OS_TRY(copy_in(self, caller, job.buffers, arg[1], job.count * sizeof(buffer)));
    OS_TRY(measure(self, &job, form & WRITES));
    uint8_t *bytes = malloc(job.size + 1);
    if (!bytes)
        return -ENOMEM;
    const int64_t result = (form & WRITES ? gather_and_write : read_and_scatter)(self, caller, &job, bytes);
    free(bytes);
    return result;
}

#define TRANSFER(name, form)                                                                                           \
    OS_CALL(name)                                                                                                      \
    {                                                                                                                  \
        return perform(self, caller, arg, form);                                                                       \
    }
TRANSFER(sys_read, READS)
TRANSFER(sys_write, WRITES)
TRANSFER(sys_readv, READS | VECTOR)
TRANSFER(sys_writev, WRITES | VECTOR)
TRANSFER(sys_pread64, READS | PLACED)
TRANSFER(sys_pwrite64, WRITES | PLACED)
TRANSFER(sys_preadv, READS | VECTOR | PLACED)
TRANSFER(sys_pwritev, WRITES | VECTOR | PLACED)

/* Not for pipes, where callers go on to read and write. */
OS_CALL(sys_sendfile)
{
    transfer to = {.file = files_get(self, arg[0]), .offset = AT_POSITION};
    os_file *from = files_get(self, arg[1]);
    if (!to.file || !from || !files_writes(to.file) || !files_reads(from))
        return -EBADF;
    uint64_t offset = from->position;
    OS_TRY(copy_in(self, caller, &offset, arg[2], arg[2] ? sizeof offset : 0));
    if (from->kind > OS_BYTES || to.file->kind == OS_PIPE || to.file->flags & O_APPEND ||
        (int64_t)(offset | arg[3]) < 0)
        return -EINVAL;
    const uint64_t first = offset, end = weft_min(files_size(from), first + weft_min(arg[3], TRANSFER_LIMIT));
    int64_t count = 1;
    for (uint8_t bytes[WEFT_PAGE]; offset < end && count > 0; offset += count > 0 ? (uint64_t)count : 0) {
        count = files_read_at(self, from, bytes, weft_min(sizeof bytes, end - offset), offset);
        to.size = (size_t)count;
        count = count > 0 ? move_bytes(self, caller, &to, bytes, true) : count;
    }
    from->position = arg[2] ? from->position : offset;
    OS_TRY(copy_out(self, caller, arg[2], &offset, arg[2] ? sizeof offset : 0));
    return offset == first && count < 0 ? count : (int64_t)(offset - first);
}

OS_CALL(sys_pipe2)
{
    if ((uint32_t)arg[1] & ~(uint32_t)(O_CLOEXEC | O_NONBLOCK))
        return -EINVAL;
    int32_t ends[2];
    if (!areas_allow(&self->space, arg[0], sizeof ends, WEFT_PAGE_WRITE))
        return -EFAULT;
    char name[32];
    snprintf(name, sizeof name, "pipe:%zu", (size_t)self->files.pipes++);
    os_pipe *pipe = calloc(1, sizeof *pipe);
    os_file *reader = files_make(OS_PIPE, name, O_RDONLY | (arg[1] & O_NONBLOCK));
    os_file *writer = files_make(OS_PIPE, name, O_WRONLY | (arg[1] & O_NONBLOCK));
    if (!pipe || !reader || !writer) {
        free(pipe);
        free(reader);
        free(writer);
        return -ENOMEM;
    }
    reader->pipe = writer->pipe = pipe;
    pipe->readers = pipe->writers = 1;
    ends[0] = (int32_t)files_install(self, reader, 0, arg[1] & O_CLOEXEC);
    ends[1] = (int32_t)files_install(self, writer, 0, arg[1] & O_CLOEXEC);
    if (ends[0] >= 0 && ends[1] < 0)
        files_close(self, (uint64_t)ends[0]);
    return ends[1] < 0 ? ends[1] : copy_out(self, caller, arg[0], ends, sizeof ends);
}

static int readiness(const os_file *file)
{
    if (!file || !file->pipe)
        return file ? POLLIN | POLLOUT : POLLNVAL;
    if (files_reads(file))
        return (file->pipe->count ? POLLIN : 0) | (file->pipe->writers ? 0 : POLLHUP);
    return (file->pipe->count <= OS_PIPE_SIZE - OS_PIPE_WHOLE ? POLLOUT : 0) | (file->pipe->readers ? 0 : POLLERR);
}

/* For a poll that has found nothing. Returns 0 when it is over. */
static int64_t go_on_polling(os *self, os_thread *caller, uint64_t timeout, uint64_t mask)
{
    weft_time deadline;
    OS_TRY(time_deadline(self, caller, timeout, OS_RELATIVE, &deadline));
    OS_TRY(signals_mask_for_wait(self, caller, mask));
    if (signals_due(self, caller))
        return -EINTR;
    return deadline <= self->now ? 0 : wait_for_files(self, caller, deadline);
}

OS_CALL(sys_ppoll)
{
    struct pollfd asked[OS_DESCRIPTORS];
    const uint32_t count = (uint32_t)arg[1];
    if (count > OS_DESCRIPTORS)
        return -EINVAL;
    OS_TRY(copy_in(self, caller, asked, arg[0], count * sizeof *asked));
    int64_t ready = 0;
    for (struct pollfd *each = asked; each < asked + count; each++) {
        const int found = each->fd < 0 ? 0 : readiness(files_get(self, (uint64_t)each->fd));
        each->revents = (short)(found & (each->events | POLLHUP | POLLERR | POLLNVAL));
        ready += each->revents != 0;
    }
    if (!ready)
        OS_TRY(go_on_polling(self, caller, arg[2], arg[3]));
    OS_TRY(copy_out(self, caller, arg[0], asked, count * sizeof *asked));
    return ready;
}

OS_CALL(sys_pselect6)
{
    enum { SETS = 3 };
    static const int events[SETS] = {POLLIN | POLLHUP, POLLOUT | POLLERR, POLLPRI};
    uint64_t sets[SETS][OS_DESCRIPTORS / 64] = {{0}}, mask = 0;
    if ((int32_t)arg[0] < 0)
        return -EINVAL;
    const size_t count = weft_min((uint32_t)arg[0], OS_DESCRIPTORS), size = (count + 63) / 64 * sizeof(uint64_t);
    OS_TRY(copy_in(self, caller, &mask, arg[5], arg[5] ? sizeof mask : 0));
    int64_t ready = 0;
    for (size_t set = 0; set < SETS; set++) {
        OS_TRY(copy_in(self, caller, sets[set], arg[1 + set], arg[1 + set] ? size : 0));
        for (size_t i = 0; i < count; i++) {
            if (!(sets[set][i / 64] >> i % 64 & 1))
                continue;
            if (!files_get(self, i))
                return -EBADF;
            if (readiness(files_get(self, i)) & events[set])
                ready++;
            else
                sets[set][i / 64] ^= UINT64_C(1) << i % 64;
        }
    }
    if (!ready)
        OS_TRY(go_on_polling(self, caller, arg[4], mask));
    for (size_t set = 0; set < SETS; set++)
        OS_TRY(copy_out(self, caller, arg[1 + set], sets[set], arg[1 + set] ? size : 0));
    return ready;
}

const os_service stream_services[] = {
    {59, "xx", sys_pipe2},
    {63, "dxl", sys_read},
    {64, "dxl", sys_write},
    {65, "dxd", sys_readv},
    {66, "dxd", sys_writev},
    {67, "dxll", sys_pread64},
    {68, "dxll", sys_pwrite64},
    {69, "dxdl", sys_preadv},
    {70, "dxdl", sys_pwritev},
    {71, "ddxl", sys_sendfile},
    {72, "dxxxxx", sys_pselect6},
    {73, "xdxx", sys_ppoll},
    {0},
};
