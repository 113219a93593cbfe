/* Input files, each read once however many instances name it. */
#include "engine/model/agreement.h"
#include "engine/model/input.h"
#include "engine/model/private.h"
#include "engine/model/quantity.h"
#include "engine/model/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct file {
    char *bytes, *text;
    size_t size, text_size;
} file;

static const char too_large[] = "too large";

void model_set_resolver(weft_simulation *simulation, model_resolver *resolver)
{
    simulation->resolver = resolver;
}

/* Reads to the end instead of trusting the size, which a pipe does not have. */
static const char *read_all(int descriptor, size_t limit, file *contents)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return strerror(errno);
    if (S_ISREG(status.st_mode) && (uint64_t)status.st_size > limit)
        return too_large;
    for (size_t capacity = 0;;) {
        if (contents->size == capacity) {
            capacity = capacity ? 2 * capacity : (size_t)status.st_size + 4096;
            capacity = capacity > limit ? limit + 1 : capacity;
            char *larger = realloc(contents->bytes, capacity + 1);
            if (!larger)
                return "out of memory";
            contents->bytes = larger;
        }
        const ssize_t count = read(descriptor, contents->bytes + contents->size, capacity - contents->size);
        if (count < 0)
            return strerror(errno);
        contents->size += (size_t)count;
        if (contents->size > limit)
            return too_large;
        if (count == 0)
            return NULL;
    }
}

static const char *read_builtin(const weft_simulation *simulation, const char *name, file *contents)
{
    const char *problem = NULL;
    const void *bytes = simulation->resolver ? simulation->resolver(name, &contents->size, &problem) : NULL;
    if (!bytes)
        return problem ? problem : "no such file is built in";
    contents->bytes = malloc(contents->size + 1);
    if (!contents->bytes)
        return "out of memory";
    memcpy(contents->bytes, bytes, contents->size);
    return NULL;
}

static const char *read_path(const weft_simulation *simulation, const char *path, size_t limit, file *contents)
{
    if (strncmp(path, "builtin:", 8) == 0)
        return read_builtin(simulation, path + 8, contents);
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return strerror(errno);
    const char *problem = read_all(descriptor, limit, contents);
    close(descriptor);
    return problem;
}

static file *load(weft_simulation *simulation, const char *path, size_t limit, const weft_place *place)
{
    /* A pipe can be read only once, so a lead-in has no files of its own. */
    simulation = simulation->forward.served ? simulation->forward.served : simulation;
    file *contents = map_find(&simulation->files, path, strlen(path));
    if (contents)
        return contents;
    const char *key = model_copy(simulation, path);
    contents = model_alloc(simulation, sizeof *contents);
    if (!key || !contents)
        return NULL;
    const char *problem = read_path(simulation, path, limit, contents);
    if (!adopt_memory(simulation, contents->bytes))
        return NULL;
    char text[QUANTITY_TEXT_SIZE];
    if (problem == too_large)
        model_fail(simulation, place, "\"%s\" is larger than the limit of %s", path, quantity_show_bytes(limit, text));
    else if (problem || !contents->bytes)
        model_fail(simulation, place, "cannot read \"%s\": %s", path, problem);
    else if (map_add(&simulation->files, key, strlen(key), contents) || out_of_memory(simulation)) {
        contents->bytes[contents->size] = '\0';
        if (input_note_file(simulation, path, contents->bytes, contents->size) &&
            agreement_note_file(simulation, path, contents->bytes, contents->size))
            return contents;
    }
    return NULL;
}

const void *model_read_file(weft_simulation *simulation, const char *path, size_t limit, const weft_place *place,
                            size_t *size)
{
    const file *contents = load(simulation, path, limit, place);
    if (contents && size)
        *size = contents->size;
    return contents ? contents->bytes : NULL;
}

const char *model_read_text(weft_simulation *simulation, const char *path, size_t limit, const weft_place *place,
                            size_t *size)
{
    file *contents = load(simulation, path, limit, place);
    if (!contents)
        return NULL;
    if (!contents->text) {
        const char *problem;
        char *text = text_decode(contents->bytes, contents->size, &contents->text_size, &problem);
        if (!text)
            model_fail(simulation, place, "cannot read \"%s\": %s", path, problem);
        if (!text || !adopt_memory(simulation, text))
            return NULL;
        contents->text = text;
    }
    if (size)
        *size = contents->text_size;
    return contents->text;
}

static const char *path_of(weft_instance *instance, const char *key)
{
    const weft_param *param = model_find_param(instance->component, key);
    if (!param || param->type != WEFT_PARAM_FILE) {
        weft_fail(instance, NULL, "%s reads \"%s\", which it does not declare as a file", instance->component->name,
                  key);
        return NULL;
    }
    const char *path = *(const char **)((char *)instance->state + param->offset);
    return *path || weft_fail(instance, key, "%s names no file; give its path", key) ? path : NULL;
}

const void *weft_read_file(weft_instance *instance, const char *key, size_t *size)
{
    const char *path = path_of(instance, key);
    const weft_place place = weft_place_of(instance, key);
    return path ? model_read_file(instance->simulation, path, MODEL_FILE_LIMIT, &place, size) : NULL;
}

void *weft_map_file(weft_instance *instance, const char *key, bool kept, size_t *size)
{
    const char *path = path_of(instance, key);
    if (!path)
        return NULL;
    const int descriptor = open(path, (kept ? O_RDWR : O_RDONLY) | O_CLOEXEC | O_NONBLOCK);
    struct stat status = {0};
    const char *problem = descriptor < 0 || fstat(descriptor, &status) != 0 ? strerror(errno)
                          : !S_ISREG(status.st_mode)                        ? "it is not a regular file"
                          : status.st_size == 0                             ? "it is empty"
                                                                            : NULL;
    *size = problem ? 0 : (size_t)status.st_size;
    void *bytes = problem ? NULL
                          : mmap(NULL, *size, PROT_READ | PROT_WRITE, MAP_NORESERVE | (kept ? MAP_SHARED : MAP_PRIVATE),
                                 descriptor, 0);
    if (bytes == MAP_FAILED)
        problem = strerror(errno);
    if (descriptor >= 0)
        close(descriptor);
    if (problem) {
        weft_fail(instance, key, "cannot %s \"%s\": %s", kept ? "write to" : "read", path, problem);
        return NULL;
    }
    if (input_note_file(instance->simulation, path, bytes, *size) &&
        agreement_note_file(instance->simulation, path, bytes, *size))
        return bytes;
    munmap(bytes, *size);
    return NULL;
}

const char *weft_parse_time(const weft_instance *instance, const char *text, weft_time *time)
{
    return quantity_time(text, instance->period, time);
}

const char *weft_read_text(weft_instance *instance, const char *key, size_t *size)
{
    const char *path = path_of(instance, key);
    const weft_place place = weft_place_of(instance, key);
    return path ? model_read_text(instance->simulation, path, MODEL_FILE_LIMIT, &place, size) : NULL;
}
