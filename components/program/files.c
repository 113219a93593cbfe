#include "components/program/files.h"

#include "components/program/detached.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* The magic number, then the bits for SYS_EXIT_EXTENDED and for a separate standard error. */
static const uint8_t features[] = {'S', 'H', 'F', 'B', 3};

/* Modes count through r, r+, w, w+, a and a+, each followed by its binary form. */
enum { MODES = 12, MODE_WRITE = 4 };
static const int open_flags[MODES / 2] = {
    O_RDONLY,
    O_RDWR,
    O_WRONLY | O_CREAT | O_TRUNC,
    O_RDWR | O_CREAT | O_TRUNC,
    O_WRONLY | O_CREAT | O_APPEND,
    O_RDWR | O_CREAT | O_APPEND,
};

void files_start(files *self)
{
    self->handles[0].kind = FILES_INPUT;
    self->handles[1].kind = self->handles[2].kind = FILES_OUTPUT;
}

/* A guest that only sees a failed fopen() gives its user no hint of the reason. */
static int explain(files *self, const char *path, int result)
{
    if (result != -EACCES || self->warned)
        return result;
    self->warned = true;
    char shown[64] = "";
    for (size_t i = 0; path[i] && i + 1 < sizeof shown; i++)
        shown[i] = (char)(path[i] >= ' ' && path[i] <= '~' ? path[i] : '?');
    weft_warn(self->instance, "the guest was refused the file \"%s\"; %s", shown,
              self->folder < 0 ? "name a folder that it may use with --host-dir FOLDER"
                               : "it reaches only regular files that you may use inside host_dir, by relative paths "
                                 "without symbolic links");
    return result;
}

static int open_on_host(const files *self, const char *path, int flags)
{
    if (!weft_is_rehearsal(self->instance))
        return folder_open(self->folder, path, flags);
    const int found = flags & O_TRUNC ? -ENOENT : folder_open(self->folder, path, O_RDONLY);
    return found == -ENOENT && flags & O_CREAT ? memfd_create("guest", MFD_CLOEXEC) : found;
}

static int64_t open_file(files *self, const char *path, int64_t mode)
{
    if (mode < 0 || mode >= MODES)
        return -EINVAL;
    /* Some guests take 0 for a failure, so it is not given out again. */
    int64_t number = 1;
    while (number < FILES_HANDLES && self->handles[number].kind != FILES_FREE)
        number++;
    if (number == FILES_HANDLES)
        return -EMFILE;

    files_handle handle = {.kind = FILES_HOST, .mode = (uint32_t)mode};
    snprintf(handle.path, sizeof handle.path, "%.*s", FOLDER_PATH_LIMIT - 1, path);
    if (strcmp(path, ":tt") == 0) {
        handle.kind = mode < MODE_WRITE ? FILES_INPUT : FILES_OUTPUT;
    } else if (strcmp(path, ":semihosting-features") == 0) {
        if (open_flags[mode / 2] != O_RDONLY)
            return -EACCES;
        handle.kind = FILES_FEATURES;
    } else if ((handle.descriptor = open_on_host(self, path, open_flags[mode / 2])) < 0) {
        return explain(self, path, handle.descriptor);
    }
    self->handles[number] = handle;
    return number;
}

static int64_t checked(int64_t result)
{
    return result < 0 ? -errno : result;
}

static int64_t moved(files_handle *handle, int64_t count)
{
    handle->position += count > 0 ? (size_t)count : 0;
    return checked(count);
}

static int64_t close_file(files_handle *handle)
{
    const bool on_host = handle->kind == FILES_HOST;
    handle->kind = FILES_FREE;
    return on_host ? checked(close(handle->descriptor)) : 0;
}

static int64_t read_file(files *self, files_handle *handle, uint8_t *data, size_t size)
{
    switch (handle->kind) {
    case FILES_HOST:
        return moved(handle, pread(handle->descriptor, data, size, (off_t)handle->position));
    case FILES_INPUT:
        size = weft_min(size, self->input_size - self->input_read);
        memcpy(data, self->input + self->input_read, size);
        self->input_read += size;
        return (int64_t)size;
    case FILES_FEATURES:
        size = size < sizeof features - handle->position ? size : sizeof features - handle->position;
        memcpy(data, features + handle->position, size);
        handle->position += size;
        return (int64_t)size;
    default:
        return -EBADF;
    }
}

static int64_t file_length(const files_handle *handle)
{
    struct stat status;
    if (handle->kind == FILES_HOST)
        return fstat(handle->descriptor, &status) == 0 ? status.st_size : -errno;
    return handle->kind == FILES_FEATURES ? (int64_t)sizeof features : 0;
}

static int64_t write_file(files *self, files_handle *handle, const files_message *message, weft_time now)
{
    if (handle->kind == FILES_HOST && open_flags[handle->mode / 2] & O_APPEND && message->size)
        handle->position = (size_t)file_length(handle);
    if (handle->kind == FILES_HOST)
        return moved(handle, weft_is_rehearsal(self->instance)
                                 ? message->size
                                 : pwrite(handle->descriptor, message->data, message->size, (off_t)handle->position));
    if (handle->kind != FILES_OUTPUT)
        return -EBADF;
    weft_print(self->process, now, (const char *)message->data, message->size);
    return message->size;
}

static int64_t seek_file(files_handle *handle, int64_t position)
{
    if (handle->kind != FILES_HOST && handle->kind != FILES_FEATURES)
        return -ESPIPE;
    if (handle->kind == FILES_HOST && position < 0)
        return -EINVAL;
    handle->position = weft_min((uint64_t)position, handle->kind == FILES_HOST ? INT64_MAX : sizeof features);
    return 0;
}

static int64_t perform(files *self, files_message *message, weft_time now)
{
    const char *path = (const char *)message->data;
    if (message->operation == FILES_OPEN)
        return open_file(self, path, message->number);
    if ((message->operation == FILES_REMOVE || message->operation == FILES_RENAME) && weft_is_rehearsal(self->instance))
        return 0;
    if (message->operation == FILES_REMOVE)
        return explain(self, path, folder_remove(self->folder, path));
    if (message->operation == FILES_RENAME)
        return explain(self, path, folder_rename(self->folder, path, path + strlen(path) + 1));

    if (message->handle >= FILES_HANDLES || self->handles[message->handle].kind == FILES_FREE)
        return -EBADF;
    files_handle *handle = &self->handles[message->handle];
    switch (message->operation) {
    case FILES_CLOSE:
        return close_file(handle);
    case FILES_READ:
        return read_file(self, handle, message->data, (size_t)message->number);
    case FILES_WRITE:
        return write_file(self, handle, message, now);
    case FILES_SEEK:
        return seek_file(handle, message->number);
    case FILES_LENGTH:
        return file_length(handle);
    default:
        return handle->kind == FILES_INPUT || handle->kind == FILES_OUTPUT;
    }
}

void files_serve(files *self, files_message *message, weft_time now)
{
    const int64_t result = perform(self, message, now);
    /* Hosts and guests number their errors alike only up to ERANGE. */
    message->number = result == -ENAMETOOLONG ? -EINVAL : result < -ERANGE ? -EIO : result;
    message->size = message->operation == FILES_READ && result > 0 ? (uint32_t)result : 0;
}

static void visit_host_file(const files *self, files_handle *handle, weft_state *state)
{
    weft_state_text(state, "path", handle->path, sizeof handle->path);
    const int by_name = folder_open(self->folder, handle->path, open_flags[handle->mode / 2] & (O_ACCMODE | O_APPEND));
    if (weft_state_restores(state)) {
        handle->descriptor = detached_restore(state, handle->path, by_name);
        return;
    }
    detached_save(state, handle->descriptor, by_name);
    if (by_name >= 0)
        close(by_name);
}

void files_visit(files *self, weft_state *state)
{
    for (size_t i = 0; weft_state_restores(state) && i < FILES_HANDLES; i++)
        self->handles[i].descriptor = -1;
    weft_state_section(state, "handles");
    WEFT_STATE(state, self, input_read);
    if (self->input_read)
        weft_state_same_file(state, "input");
    WEFT_STATE_COLUMN(state, self->handles, kind, FILES_HANDLES);
    WEFT_STATE_COLUMN(state, self->handles, mode, FILES_HANDLES);
    WEFT_STATE_COLUMN(state, self->handles, position, FILES_HANDLES);
    for (files_handle *handle = self->handles; handle < self->handles + FILES_HANDLES; handle++) {
        if (!weft_state_check(
                state, self->input_read <= self->input_size && handle->kind <= FILES_HOST && handle->mode < MODES &&
                           handle->position <= (handle->kind == FILES_FEATURES ? sizeof features : INT64_MAX)))
            return;
        if (handle->kind != FILES_HOST)
            continue;
        weft_state_section(state, "handle[%td]", handle - self->handles);
        visit_host_file(self, handle, state);
    }
}

void files_close_all(files *self)
{
    for (size_t i = 0; i < FILES_HANDLES; i++)
        close_file(&self->handles[i]);
}
