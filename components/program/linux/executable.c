#include "components/program/linux/os.h"

#include <fcntl.h>
#include <inttypes.h>

/* The C++ library's, which has no header for C. */
char *demangle(const char *name, char *buffer, size_t *size, int *status) __asm__("__cxa_demangle");

/* In the order in which the guest's loader tries them. */
static const char *const library_folders[] = {
    "/lib/riscv64-linux-gnu", "/usr/lib/riscv64-linux-gnu", "/lib64/lp64d", "/usr/lib64/lp64d", "/lib", "/usr/lib"};

/* False if it does not lie in the address space. */
static bool settle(os_object *object, uint64_t base)
{
    const image_file *file = object->file;
    uint64_t start = UINT64_MAX, end = 0;
    for (size_t i = 0; i < file->extent_count; i++) {
        start = weft_min(start, page_down(file->extents[i].linked_at));
        end = weft_max(end, file->extents[i].linked_at + file->extents[i].size);
    }
    object->bias = file->movable ? base - start : 0;
    object->start = start + object->bias;
    object->end = page_up(end) + object->bias;
    return end <= OS_TOP && object->start >= OS_LOWEST && object->end <= OS_LIBRARIES + (OS_TOP - OS_LIBRARIES) / 2;
}

static const char *read_object(os *self, os_object *object)
{
    os_file *file;
    if (paths_open(self, object->path, O_RDONLY, &file) < 0)
        return "is not in the sysroot";
    const size_t size = file->kind == OS_HOST_FILE ? files_size(file) : 0;
    uint8_t *bytes = malloc(size + 1);
    const char *problem = bytes && files_read_at(self, file, bytes, size, 0) == (int64_t)size
                              ? image_read(&object->own, bytes, size)
                              : "cannot be read";
    free(bytes);
    files_release(self, file);
    return problem || (object->own.image.xlen == 64 && object->own.movable) ? problem : "is not a library for RV64";
}

/* Returns NULL, or what is wrong with the file. */
static const char *add_object(os *self, const char *folder, const char *name)
{
    os_executable *all = &self->executable;
    char path[OS_PATH_LIMIT];
    if (all->count == OS_OBJECT_LIMIT || paths_resolve(self, folder, name, true, path) < 0)
        return "is not in the sysroot";
    for (size_t i = 1; i < all->count; i++)
        if (strcmp(all->objects[i].path, path) == 0)
            return NULL;
    os_object *object = &all->objects[all->count];
    *object = (os_object){.file = &object->own, .path = strdup(path)};
    const char *problem = object->path ? read_object(self, object) : "cannot be read";
    if (!problem && !settle(object, weft_max(OS_LIBRARIES, object[-1].end)))
        problem = "is too large";
    if (problem) {
        image_free(&object->own);
        free(object->path);
    }
    all->count += !problem;
    return problem;
}

/* A library that is not found here is left to the guest's loader, and is only slower for the host. */
static void add_libraries(os *self)
{
    const os_executable *all = &self->executable;
    for (size_t i = 0; i < all->count; i++) {
        const image_file *file = all->objects[i].file;
        for (size_t need = 0; need < file->library_count; need++)
            for (size_t at = 0; at < sizeof library_folders / sizeof *library_folders; at++)
                if (!add_object(self, library_folders[at], file->libraries[need]))
                    break;
    }
}

uint64_t executable_place_of(const os *self, const char *path, uint64_t size)
{
    for (size_t i = 1; i < self->executable.count; i++) {
        const os_object *object = &self->executable.objects[i];
        if (strcmp(object->path, path) == 0 && size <= object->end - object->start)
            return object->start;
    }
    return 0;
}

void executable_describe(const os_executable *executable, uint64_t address, char *text, size_t size)
{
    weft_image_describe(&executable->image, address, text, size);
    for (const os_object *object = executable->objects; object < executable->objects + executable->count; object++)
        if (address >= object->start && address < object->end && !weft_image_symbol(&executable->image, address))
            snprintf(text, size, "0x%" PRIx64 " (%s+0x%" PRIx64 ")", address, strrchr(object->path, '/') + 1,
                     address - object->bias);
}

static const char *readable(weft_instance *instance, const char *name)
{
    int status;
    char *plain = strncmp(name, "_Z", 2) == 0 ? demangle(name, NULL, NULL, &status) : NULL;
    char *kept = plain ? weft_alloc(instance, strlen(plain) + 1, 1) : NULL;
    if (kept)
        memcpy(kept, plain, strlen(plain) + 1);
    free(plain);
    return kept ? kept : name;
}

static void add_symbols(weft_instance *instance, weft_symbol *to, const weft_symbol *from, size_t count, uint64_t bias)
{
    for (size_t i = 0; i < count; i++)
        to[i] = (weft_symbol){from[i].address + bias, from[i].size, readable(instance, from[i].name)};
}

/* A library's symbols and relocations lie in one segment with its code, and are as large. Cores need not decode them.
 */
static weft_segment without_tables(weft_segment segment, const image_file *file)
{
    const uint64_t first = weft_max(segment.linked_at, file->code_start);
    const uint64_t end = weft_min(segment.linked_at + segment.size, file->code_end);
    if (segment.executable && !segment.writable && first < end) {
        segment.bytes += first - segment.linked_at;
        segment.linked_at = first;
        segment.size = end - first;
    }
    return segment;
}

static bool join_images(os *self)
{
    weft_instance *instance = self->setup.instance;
    os_executable *all = &self->executable;
    size_t segment_count = 0, symbol_count = 0, object_count = 0;
    for (const os_object *object = all->objects; object < all->objects + all->count; object++) {
        segment_count += 2 * object->file->image.segment_count;
        symbol_count += object->file->image.symbol_count;
        object_count += object->file->image.object_count;
    }
    weft_segment *segments = weft_alloc(instance, segment_count, sizeof *segments);
    weft_symbol *symbols = weft_alloc(instance, symbol_count + object_count, sizeof *symbols);
    if (!segments || !symbols)
        return false;
    const os_object *first = &all->objects[all->count > 1];
    weft_image *image = &all->image;
    *image = (weft_image){.xlen = 64,
                          .entry = first->file->image.entry + first->bias,
                          .tohost = WEFT_NO_ADDRESS,
                          .segments = segments,
                          .symbols = symbols,
                          .objects = symbols + symbol_count,
                          .architecture = self->setup.file->image.architecture,
                          .is_virtual = true,
                          .auxiliary = all->auxiliary};
    for (const os_object *object = all->objects; object < all->objects + all->count; object++) {
        const weft_image *own = &object->file->image;
        for (size_t i = 0; i < own->segment_count; i++) {
            weft_segment *segment = &segments[image->segment_count++];
            *segment = without_tables(own->segments[i], object->file);
            segment->address = segment->linked_at += object->bias;
            /* The constants after the code hold the names of regions. */
            const uint64_t rest =
                (uint64_t)(own->segments[i].bytes + own->segments[i].size - segment->bytes) - segment->size;
            if (rest)
                segments[image->segment_count++] =
                    (weft_segment){segment->address + segment->size, rest, segment->bytes + segment->size,
                                   .linked_at = segment->address + segment->size};
        }
        add_symbols(instance, symbols + image->symbol_count, own->symbols, own->symbol_count, object->bias);
        add_symbols(instance, symbols + symbol_count + image->object_count, own->objects, own->object_count,
                    object->bias);
        image->symbol_count += own->symbol_count;
        image->object_count += own->object_count;
    }
    return true;
}

bool executable_read(os *self)
{
    const os_setup *setup = &self->setup;
    os_object *own = &self->executable.objects[self->executable.count++];
    const char *slash = strrchr(setup->name, '/');
    own->file = setup->file;
    if (asprintf(&own->path, "/work/%s", slash ? slash + 1 : setup->name) < 0) {
        own->path = NULL;
        return weft_fail(setup->instance, NULL, "the host has no memory left");
    }
    if (setup->file->image.xlen != 64)
        return weft_fail(setup->instance, "elf",
                         "\"%s\" is a Linux program for RV32; compile it for RV64, with riscv64-linux-gnu-gcc",
                         setup->name);
    if (setup->file->movable && !setup->file->image.entry)
        return weft_fail(setup->instance, "elf", "\"%s\" is a library; give a program that uses it", setup->name);
    if (!settle(own, OS_MOVABLE_BASE) || own->end > OS_LIBRARIES)
        return weft_fail(setup->instance, "elf", "\"%s\" is linked outside the addresses that a Linux program has",
                         setup->name);
    const char *interpreter = setup->file->interpreter;
    const char *problem = interpreter ? add_object(self, "/", interpreter) : NULL;
    if (problem)
        return weft_fail(setup->instance, *setup->settings->sysroot ? "sysroot" : "elf",
                         "\"%s\" is dynamically linked, and its loader %s %s; name the folder that holds its lib/ with "
                         "--sysroot, install libc6-riscv64-cross, or link it with -static",
                         setup->name, interpreter, problem);
    if (interpreter)
        add_libraries(self);
    return join_images(self);
}

void executable_free(os_executable *executable)
{
    for (size_t i = 0; i < executable->count; i++) {
        image_free(&executable->objects[i].own);
        free(executable->objects[i].path);
    }
}
