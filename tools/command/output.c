#include "tools/command/output.h"

#include "tools/command/session.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The absolute name that a regular file has or would have. The caller frees it; NULL sets errno. */
static char *resolve(const char *path)
{
    char *resolved = realpath(path, NULL);
    if (resolved || errno != ENOENT)
        return resolved;
    char copy[PATH_MAX];
    char folder[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    const char *slash = strrchr(path, '/');
    if ((slash && !slash[1]) || !realpath(dirname(copy), folder) ||
        asprintf(&resolved, "%s/%s", folder, slash ? slash + 1 : path) < 0)
        return NULL;
    return resolved;
}

static bool is_target(const output *self, const char *path)
{
    char *resolved = path ? resolve(path) : NULL;
    const bool same = resolved && strcmp(resolved, self->target) == 0;
    free(resolved);
    return same;
}

static bool spares(const output *self, const char *input)
{
    return !is_target(self, input) || access(self->target, F_OK) != 0 ||
           complain("--%s would overwrite the input %s; choose another name", self->flag_name, input);
}

bool output_spares_inputs(const output *self, weft_simulation *simulation)
{
    char path[PATH_MAX];
    for (const weft_instance *instance = weft_root(simulation); self->target && instance; instance = instance->next)
        for (const model_setting *setting = instance->settings; setting; setting = setting->next)
            if (session_file_of(setting, path) && !spares(self, path))
                return false;
    return true;
}

static bool check_unshared(const output *self, const arguments *given)
{
    if (!spares(self, given->operand))
        return false;
    for (size_t at = 0; at < given->flag_count; at++) {
        const flag *other = given->flags[at].flag;
        if (other->value && strcmp(other->value, "FILE") == 0 && strcmp(other->name, self->flag_name) != 0 &&
            is_target(self, given->flags[at].value))
            return complain("--%s and --%s name the same file, %s; choose another name", self->flag_name, other->name,
                            self->path);
    }
    return true;
}

static bool name_temporary(output *self, unsigned attempt)
{
    free(self->temporary);
    const int folder = (int)(strrchr(self->target, '/') - self->target);
    if (asprintf(&self->temporary, "%.*s/.weft-%d-%u", folder, self->target, getpid(), attempt) < 0)
        self->temporary = NULL;
    return self->temporary != NULL;
}

/* Gives the nameless `descriptor` a temporary name, or, if that is -1, creates a file with one. */
static int claim_temporary(output *self, int descriptor)
{
    char source[32];
    snprintf(source, sizeof source, "/proc/self/fd/%d", descriptor);
    for (unsigned attempt = 0; name_temporary(self, attempt); attempt++) {
        const int result = descriptor < 0 ? open(self->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)
                                          : linkat(AT_FDCWD, source, AT_FDCWD, self->temporary, AT_SYMLINK_FOLLOW);
        if (result >= 0)
            return result;
        if (errno != EEXIST)
            break;
    }
    free(self->temporary);
    self->temporary = NULL;
    return -1;
}

/* A nameless file leaves nothing behind after a kill, but not every file system has them. */
static int open_beside_target(output *self)
{
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", self->target);
    const int nameless =
        access("/proc/self/fd", F_OK) == 0 ? open(dirname(copy), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666) : -1;
    return nameless >= 0 ? nameless : claim_temporary(self, -1);
}

/* Standard output or error, if that is what `status` describes: opened again, it would lose its position. */
static int standard_stream(const struct stat *status)
{
    for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++) {
        struct stat own;
        if (fstat(stream, &own) == 0 && own.st_dev == status->st_dev && own.st_ino == status->st_ino)
            return stream;
    }
    return -1;
}

static int open_descriptor(output *self)
{
    struct stat status;
    const bool exists = stat(self->path, &status) == 0;
    const int stream = strcmp(self->path, "-") == 0 ? STDOUT_FILENO : exists ? standard_stream(&status) : -1;
    self->is_standard_output = stream == STDOUT_FILENO;
    if (stream >= 0)
        return dup(stream);
    const bool dangling_link = !exists && lstat(self->path, &status) == 0;
    if (dangling_link || (exists && !S_ISREG(status.st_mode)) || strncmp(self->path, "/dev/fd/", 8) == 0)
        return open(self->path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    self->target = resolve(self->path);
    if (!self->target || (exists && access(self->target, W_OK) != 0))
        return -1;
    const int descriptor = open_beside_target(self);
    if (descriptor >= 0 && exists)
        fchmod(descriptor, status.st_mode & 0777);
    return descriptor;
}

static bool fail(output *self)
{
    complain("cannot write %s: %s%s", self->path, strerror(errno), errno == ENOENT ? "; create its folder first" : "");
    output_discard(self);
    return false;
}

bool output_open(output *self, const arguments *given, const char *flag_name)
{
    *self = (output){.flag_name = flag_name, .path = argument(given, flag_name)};
    if (!self->path)
        return true;
    const int descriptor = open_descriptor(self);
    if (descriptor < 0)
        return fail(self);
    self->file = fdopen(descriptor, "w");
    if (!self->file) {
        close(descriptor);
        return fail(self);
    }
    if (!self->target || check_unshared(self, given))
        return true;
    output_discard(self);
    return false;
}

bool output_commit(output *self)
{
    if (!self->file)
        return true;
    /* A write that failed earlier, perhaps on another thread, has lost its errno: try one more. */
    if (ferror(self->file)) {
        errno = EIO;
        fputc('\n', self->file);
    }
    if (fflush(self->file) != 0 || ferror(self->file) ||
        (self->target && !self->temporary && claim_temporary(self, fileno(self->file)) < 0))
        return fail(self);
    const int closed = fclose(self->file);
    self->file = NULL;
    if (closed != 0 || (self->target && rename(self->temporary, self->target) != 0))
        return fail(self);
    free(self->temporary);
    free(self->target);
    *self = (output){0};
    return true;
}

void output_discard(output *self)
{
    if (self->file)
        fclose(self->file);
    if (self->temporary)
        unlink(self->temporary);
    free(self->temporary);
    free(self->target);
    *self = (output){0};
}

void output_csv_field(FILE *file, const char *text)
{
    char *end = NULL;
    const bool formula = *text && strchr("=+-@\t\r", *text) && (strtod(text, &end), *end != '\0');
    const bool quoted = text[strcspn(text, ",;\"\r\n")] != '\0';
    fputs(quoted ? "\"" : "", file);
    fputs(formula ? "'" : "", file);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', file);
        fputc(*text, file);
    }
    fputs(quoted ? "\"" : "", file);
}
