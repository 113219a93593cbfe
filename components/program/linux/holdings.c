/* A program's open files and its address space, in a checkpoint. Descriptors and areas refer to files by number. */
#include "components/program/detached.h"
#include "components/program/linux/os.h"

#include <fcntl.h>
#include <unistd.h>

/* Where the bytes of a file are. */
enum { SOURCE_STORED, SOURCE_INPUT, SOURCE_EXECUTABLE };

typedef struct inventory {
    os *kernel;
    weft_state *state;
    os_file **files;
    size_t count, capacity;
} inventory;

/* What is stored of an os_file, beside its bytes. */
typedef struct outline {
    os_kind kind;
    uint32_t flags, source;
    uint32_t pipe; /* the number of the first file on its pipe */
    uint64_t position;
    char path[OS_PATH_LIMIT];
} outline;

static void visit_outline(outline *file, weft_state *state)
{
    WEFT_STATE(state, file, kind);
    WEFT_STATE(state, file, flags);
    WEFT_STATE(state, file, source);
    WEFT_STATE(state, file, pipe);
    WEFT_STATE(state, file, position);
    weft_state_text(state, "path", file->path, sizeof file->path);
    if (file->source == SOURCE_INPUT && file->position)
        weft_state_same_file(state, "input");
}

static bool add(inventory *self, os_file *file)
{
    if (!file || !os_reserve(&self->files, &self->capacity, self->count, sizeof(os_file *)))
        return weft_state_refuse(self->state, "the host has no memory left");
    self->files[self->count++] = file;
    return true;
}

/* From 1, or 0 for none. */
static uint32_t number_of(inventory *self, os_file *file)
{
    for (size_t i = self->count; file && i-- > 0;)
        if (self->files[i] == file)
            return (uint32_t)i + 1;
    return file && add(self, file) ? (uint32_t)self->count : 0;
}

static os_file *file_numbered(const inventory *self, uint32_t number)
{
    os_file *file = weft_state_check(self->state, number <= self->count) && number ? self->files[number - 1] : NULL;
    files_hold(file);
    return file;
}

/* The host is given paths one name at a time, so these are all that could lead out of the guest's tree. */
static bool is_resolved(const char *path)
{
    const char *last = strrchr(path, '/');
    return *path == '/' && !strstr(path, "/../") && !strstr(path, "//") && strcmp(last, "/..") != 0;
}

/* A descriptor of the host, or the negative of an errno value. */
static int open_again(os *self, const char *path, uint32_t flags)
{
    os_file *file = NULL;
    const int64_t outcome = is_resolved(path) ? paths_open(self, path, flags & (O_ACCMODE | O_PATH), &file) : -EINVAL;
    const int host = outcome < 0 ? (int)outcome : file->host >= 0 ? file->host : -EISDIR;
    if (file)
        file->host = -1;
    files_release(self, file);
    return host;
}

static uint32_t source_of(const os *self, const os_file *file)
{
    if (file->bytes == self->setup.file->bytes)
        return SOURCE_EXECUTABLE;
    return file->bytes == self->setup.input ? SOURCE_INPUT : SOURCE_STORED;
}

static void save_file(const inventory *self, size_t number)
{
    const os_file *file = self->files[number];
    outline saved = {file->kind, file->flags, source_of(self->kernel, file), .position = file->position};
    snprintf(saved.path, sizeof saved.path, "%s", file->path);
    while (file->pipe && self->files[saved.pipe]->pipe != file->pipe)
        saved.pipe++;
    visit_outline(&saved, self->state);
    size_t size = file->pipe ? (saved.pipe == number ? file->pipe->count : 0) : saved.source ? 0 : file->size;
    uint8_t *bytes = weft_state_bytes(self->state, "bytes", &size);
    for (size_t i = 0; bytes && i < size; i++)
        bytes[i] = file->pipe ? file->pipe->bytes[(file->pipe->first + i) % OS_PIPE_SIZE] : file->bytes[i];
    if (file->kind != OS_HOST_FILE)
        return;
    const int by_name = open_again(self->kernel, file->path, O_PATH);
    detached_save(self->state, file->host, by_name);
    if (by_name >= 0)
        close(by_name);
}

static bool restore_pipe(const inventory *self, os_file *file, uint32_t first, const uint8_t *bytes, size_t size)
{
    const bool is_first = first == self->count - 1;
    if (!weft_state_check(self->state,
                          size <= OS_PIPE_SIZE && (is_first || (first < self->count && self->files[first]->pipe))))
        return false;
    if (!(file->pipe = is_first ? calloc(1, sizeof *file->pipe) : self->files[first]->pipe))
        return weft_state_refuse(self->state, "the host has no memory left");
    ++*(files_reads(file) ? &file->pipe->readers : &file->pipe->writers);
    if (is_first && bytes)
        memcpy(file->pipe->bytes, bytes, file->pipe->count = size);
    return true;
}

static bool restore_bytes(const inventory *self, os_file *file, uint32_t source, const uint8_t *bytes, size_t size)
{
    const os_setup *setup = &self->kernel->setup;
    if (source != SOURCE_STORED) {
        file->bytes = source == SOURCE_INPUT ? setup->input : setup->file->bytes;
        file->size = source == SOURCE_INPUT ? setup->input_size : setup->file->size;
        return weft_state_check(self->state, file->kind == OS_BYTES);
    }
    /* Two zeros end a folder's last entry, wherever that is taken to begin. */
    if (!(file->owned = calloc(size + 2, 1)))
        return weft_state_refuse(self->state, "the host has no memory left");
    file->bytes = bytes ? memcpy(file->owned, bytes, size) : file->owned;
    file->size = size;
    return weft_state_check(self->state, file->kind == OS_BYTES || is_resolved(file->path));
}

static bool restore_file(inventory *self)
{
    outline saved = {0};
    size_t size = 0;
    visit_outline(&saved, self->state);
    const uint8_t *bytes = weft_state_bytes(self->state, "bytes", &size);
    if (!weft_state_check(self->state,
                          saved.kind != OS_ABSENT && saved.kind <= OS_RANDOM && saved.position <= INT64_MAX))
        return false;
    os_file *file = files_make(saved.kind, saved.path, saved.flags);
    if (!add(self, file)) {
        files_release(self->kernel, file);
        return false;
    }
    file->position = saved.position;
    if (saved.kind == OS_HOST_FILE)
        return (file->host =
                    detached_restore(self->state, saved.path, open_again(self->kernel, saved.path, saved.flags))) >= 0;
    if (saved.kind == OS_PIPE)
        return restore_pipe(self, file, saved.pipe, bytes, size);
    return (saved.kind != OS_BYTES && saved.kind != OS_FOLDER) || restore_bytes(self, file, saved.source, bytes, size);
}

static void visit_files(inventory *self)
{
    os *kernel = self->kernel;
    const bool restores = weft_state_restores(self->state);
    for (size_t i = 0; !restores && i < OS_DESCRIPTORS; i++)
        number_of(self, kernel->files.descriptors[i]);
    for (size_t i = 0; !restores && i < kernel->space.count; i++)
        number_of(self, kernel->space.areas[i].file);
    size_t count = self->count;
    weft_state_section(self->state, "files");
    weft_state_numbers(self->state, "count", &count, sizeof count, 1, 0);
    for (size_t i = 0; i < count; i++) {
        weft_state_section(self->state, "file[%zu]", i);
        if (!restores)
            save_file(self, i);
        else if (!restore_file(self))
            return;
    }
}

static void visit_descriptors(inventory *self)
{
    os_files *files = &self->kernel->files;
    weft_state *state = self->state;
    uint32_t numbers[OS_DESCRIPTORS];
    for (size_t i = 0; i < OS_DESCRIPTORS; i++)
        numbers[i] = number_of(self, files->descriptors[i]);
    weft_state_section(state, "descriptors");
    weft_state_numbers(state, "files", numbers, sizeof *numbers, OS_DESCRIPTORS, sizeof *numbers);
    for (size_t i = 0; weft_state_restores(state) && i < OS_DESCRIPTORS; i++)
        files->descriptors[i] = file_numbered(self, numbers[i]);
    WEFT_STATE_ARRAY(state, files, closes_on_exec, OS_DESCRIPTORS);
    WEFT_STATE(state, files, umask);
    WEFT_STATE(state, files, pipes);
    weft_state_text(state, "folder", files->folder, sizeof files->folder);
    weft_state_check(state, is_resolved(files->folder));
}

static void visit_area_table(inventory *self, os_area *areas, uint32_t *numbers, size_t count)
{
    weft_state *state = self->state;
    for (size_t i = 0; i < count; i++)
        numbers[i] = number_of(self, areas[i].file);
    WEFT_STATE_COLUMN(state, areas, start, count);
    WEFT_STATE_COLUMN(state, areas, end, count);
    WEFT_STATE_COLUMN(state, areas, offset, count);
    WEFT_STATE_COLUMN(state, areas, limit, count);
    WEFT_STATE_COLUMN(state, areas, rights, count);
    WEFT_STATE_COLUMN(state, areas, shared, count);
    weft_state_numbers(state, "files", numbers, sizeof *numbers, count, sizeof *numbers);
    for (size_t i = 0; weft_state_restores(state) && i < count; i++) {
        os_area *area = &areas[i];
        area->file = file_numbered(self, numbers[i]);
        weft_state_check(state, area->start >= (i ? area[-1].end : OS_LOWEST) && area->start < area->end &&
                                    area->end <= OS_TOP && (area->start | area->end) % WEFT_PAGE == 0 &&
                                    area->rights < 2 * WEFT_PAGE_EXECUTE);
    }
}

static void visit_areas(inventory *self)
{
    os_space *space = &self->kernel->space;
    weft_state *state = self->state;
    size_t count = space->count;
    weft_state_section(state, "areas");
    weft_state_numbers(state, "count", &count, sizeof count, 1, 0);
    WEFT_STATE(state, space, heap);
    WEFT_STATE(state, space, heap_end);
    if (!weft_state_check(state, count <= UINT16_MAX && space->heap <= space->heap_end && space->heap_end <= OS_TOP))
        return;
    if (weft_state_restores(state) && (space->areas = calloc(count + 1, sizeof *space->areas)))
        space->count = space->capacity = count;
    uint32_t *numbers = calloc(count + 1, sizeof *numbers);
    if (numbers && space->areas)
        visit_area_table(self, space->areas, numbers, count);
    else
        weft_state_refuse(state, "the host has no memory left");
    free(numbers);
}

void holdings_visit(os *self, weft_state *state)
{
    inventory all = {.kernel = self, .state = state};
    visit_files(&all);
    visit_descriptors(&all);
    visit_areas(&all);
    for (size_t i = 0; weft_state_restores(state) && i < all.count; i++)
        files_release(self, all.files[i]);
    free(all.files);
    weft_state_section(state, "pages");
    if (weft_state_check(state, true))
        pages_visit(self, state);
}
