/* Streams on descriptors. Picolibc's own are not flushed at exit, and lose their place between reading and writing. */
#include "hosted.h"

#include <fcntl.h>
#include <unistd.h>

typedef struct file_stream {
    struct __file_ext extended;
    pthread_mutex_t mutex;
    struct file_stream *next;
    int descriptor, buffering;
    bool on_console, on_heap, writing;
    size_t taken, filled; /* of the buffer; what waits to be written lies between them too */
    unsigned char buffer[BUFSIZ];
} file_stream;

static file_stream *open_streams;
static pthread_mutex_t streams_mutex;
int (*weft_flush_at_exit)(void);

/* Writes what waits, or gives back what was read ahead. Input that cannot be given back stays. */
static int settle(file_stream *self)
{
    if (!self->writing && self->taken < self->filled &&
        lseek(self->descriptor, -(off_t)(self->filled - self->taken), SEEK_CUR) < 0)
        return 0;
    int result = 0;
    while (self->writing && result == 0 && self->taken < self->filled) {
        const ssize_t written = write(self->descriptor, self->buffer + self->taken, self->filled - self->taken);
        self->taken += written > 0 ? (size_t)written : 0;
        result = written > 0 ? 0 : EOF;
    }
    if (result != 0)
        self->extended.cfile.file.flags |= __SERR;
    self->taken = self->filled = 0;
    return result;
}

static int flush_stream(FILE *stream)
{
    file_stream *self = (file_stream *)stream;
    pthread_mutex_lock(&self->mutex);
    const int result = settle(self);
    pthread_mutex_unlock(&self->mutex);
    return result;
}

static int put_character(char character, FILE *stream)
{
    enum { SYS_WRITEC = 0x03 };
    file_stream *self = (file_stream *)stream;
    if (self->on_console) {
        weft_host_call(SYS_WRITEC, &character);
        return (unsigned char)character;
    }
    pthread_mutex_lock(&self->mutex);
    if (!self->writing) {
        settle(self);
        self->taken = self->filled = 0;
        self->writing = true;
    }
    self->buffer[self->filled++] = (unsigned char)character;
    const bool due =
        self->filled == BUFSIZ || self->buffering == _IONBF || (self->buffering == _IOLBF && character == '\n');
    const int result = due && settle(self) != 0 ? _FDEV_ERR : (unsigned char)character;
    pthread_mutex_unlock(&self->mutex);
    return result;
}

static int get_character(FILE *stream)
{
    file_stream *self = (file_stream *)stream;
    ssize_t got = 0;
    pthread_mutex_lock(&self->mutex);
    if (self->writing || self->taken == self->filled) {
        got = settle(self) == 0 ? read(self->descriptor, self->buffer, BUFSIZ) : -1;
        self->writing = false;
        self->filled = got > 0 ? (size_t)got : 0;
    }
    const int result = self->taken < self->filled ? self->buffer[self->taken++] : got < 0 ? _FDEV_ERR : _FDEV_EOF;
    pthread_mutex_unlock(&self->mutex);
    return result;
}

static off_t seek_stream(FILE *stream, off_t offset, int whence)
{
    file_stream *self = (file_stream *)stream;
    pthread_mutex_lock(&self->mutex);
    const off_t position = settle(self) == 0 ? lseek(self->descriptor, offset, whence) : -1;
    pthread_mutex_unlock(&self->mutex);
    return position;
}

static int choose_buffering(FILE *stream, char *buffer, int mode, size_t size)
{
    (void)buffer, (void)size;
    ((file_stream *)stream)->buffering = mode;
    return mode == _IOFBF || mode == _IOLBF || mode == _IONBF ? 0 : fail_with(EINVAL);
}

/* The console's descriptors stay open, for the other standard streams. */
static int detach_stream(file_stream *self)
{
    const int flushed = flush_stream((FILE *)self);
    pthread_mutex_lock(&streams_mutex);
    file_stream **link = &open_streams;
    while (*link && *link != self)
        link = &(*link)->next;
    const bool listed = *link != NULL;
    if (listed)
        *link = self->next;
    pthread_mutex_unlock(&streams_mutex);
    self->extended.cfile.file.flags &= (uint8_t) ~(__SRD | __SWR);
    return (listed && close(self->descriptor) != 0) || flushed != 0 ? EOF : 0;
}

static int close_stream(FILE *stream)
{
    file_stream *self = (file_stream *)stream;
    const int result = detach_stream(self);
    if (self->on_heap)
        free(self);
    return result;
}

#define FILE_STREAM(rights, ...)                                                                                       \
    {                                                                                                                  \
        .extended = FDEV_SETUP_EXT(put_character, get_character, flush_stream, close_stream, seek_stream,              \
                                   choose_buffering, rights),                                                          \
        __VA_ARGS__                                                                                                    \
    }
static file_stream standard_input = FILE_STREAM(__SRD, .descriptor = STDIN_FILENO);
static file_stream standard_output = FILE_STREAM(__SWR, .descriptor = STDOUT_FILENO, .on_console = true);
static file_stream standard_error = FILE_STREAM(__SWR, .descriptor = STDERR_FILENO, .on_console = true);
FILE *const stdin = (FILE *)&standard_input, *const stdout = (FILE *)&standard_output,
            *const stderr = (FILE *)&standard_error;

static int flush_all(void)
{
    int result = 0;
    pthread_mutex_lock(&streams_mutex);
    for (file_stream *each = open_streams; each; each = each->next)
        result |= each->writing ? flush_stream((FILE *)each) : 0;
    pthread_mutex_unlock(&streams_mutex);
    return result;
}

/* The flags of open(), or -1. */
static int flags_of(const char *mode)
{
    const int access = strchr(mode, '+') ? O_RDWR : *mode == 'r' ? O_RDONLY : O_WRONLY;
    if (*mode == 'w' || *mode == 'a')
        return access | O_CREAT | (*mode == 'w' ? O_TRUNC : O_APPEND) | (strchr(mode, 'x') ? O_EXCL : 0);
    return *mode == 'r' ? access : fail_with(EINVAL);
}

static FILE *attach_stream(file_stream *self, int descriptor, int flags, bool on_heap)
{
    const uint8_t rights = (flags & O_ACCMODE) == O_RDWR     ? __SRD | __SWR
                           : (flags & O_ACCMODE) == O_RDONLY ? __SRD
                                                             : __SWR;
    *self = (file_stream)FILE_STREAM(rights, .descriptor = descriptor, .on_heap = on_heap);
    if (flags & O_APPEND && rights == __SWR)
        lseek(descriptor, 0, SEEK_END);
    pthread_mutex_lock(&streams_mutex);
    self->next = open_streams;
    open_streams = self;
    weft_flush_at_exit = flush_all;
    pthread_mutex_unlock(&streams_mutex);
    return (FILE *)self;
}

static bool is_file_stream(const FILE *stream)
{
    return stream->flush == flush_stream;
}

REPLACEABLE FILE *fdopen(int descriptor, const char *mode)
{
    const int flags = descriptor < 0 ? fail_with(EBADF) : flags_of(mode);
    file_stream *self = flags < 0 ? NULL : malloc(sizeof *self);
    return self ? attach_stream(self, descriptor, flags, true) : NULL;
}

REPLACEABLE FILE *fopen(const char *path, const char *mode)
{
    const int flags = flags_of(mode), descriptor = flags < 0 ? -1 : open(path, flags, 0666);
    FILE *stream = descriptor < 0 ? NULL : fdopen(descriptor, mode);
    if (!stream && descriptor >= 0)
        close(descriptor);
    return stream;
}

/* With no path it changes only between text and binary, which are the same. */
REPLACEABLE FILE *freopen(const char *path, const char *mode, FILE *stream)
{
    file_stream *self = (file_stream *)stream;
    const int flags = is_file_stream(stream) ? flags_of(mode) : fail_with(EBADF);
    if (flags < 0 || !path)
        return flags < 0 ? NULL : stream;
    detach_stream(self);
    const int descriptor = open(path, flags, 0666);
    return descriptor < 0 ? NULL : attach_stream(self, descriptor, flags, self->on_heap);
}

REPLACEABLE int fileno(FILE *stream)
{
    return is_file_stream(stream) ? ((file_stream *)stream)->descriptor : fail_with(EBADF);
}

REPLACEABLE int fflush(FILE *stream)
{
    return !stream ? flush_all() : stream->flush ? stream->flush(stream) : 0;
}
