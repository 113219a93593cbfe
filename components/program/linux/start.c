/* A program's first state: the executable and its loader in memory, and a stack with its arguments. */
#include "components/program/linux/os.h"

#include <elf.h>
#include <fcntl.h>
#include <inttypes.h>

/* Gives the area a file of these bytes, and loads it, so that the run does not start with the copying. */
static int64_t map_bytes(os *self, os_thread *thread, os_area area, const char *path, const void *bytes, size_t size)
{
    area.file = files_make(OS_BYTES, path, O_RDONLY);
    if (!area.file)
        return -ENOMEM;
    area.file->bytes = bytes;
    area.file->size = size;
    const int64_t outcome = areas_add(self, area);
    files_release(self, area.file);
    OS_TRY(outcome);
    for (uint64_t page = area.start; page < area.end; page += WEFT_PAGE)
        OS_TRY(pages_reach(self, thread, page, false));
    return 0;
}

static int64_t map_object(os *self, os_thread *thread, const os_object *object)
{
    const image_file *file = object->file;
    for (const image_extent *extent = file->extents; extent < file->extents + file->extent_count; extent++) {
        const uint64_t address = extent->linked_at + object->bias, filled = page_up(address + extent->filled);
        os_area area = {.start = page_down(address),
                        .end = page_up(address + extent->size),
                        .rights = WEFT_PAGE_READ | (extent->flags & PF_W ? WEFT_PAGE_WRITE : 0U) |
                                  (extent->flags & PF_X ? WEFT_PAGE_EXECUTE : 0U)};
        OS_TRY(areas_add(self, area));
        if (!extent->filled)
            continue;
        const uint64_t offset = (uint64_t)(extent->bytes - file->bytes);
        if ((offset - address) % WEFT_PAGE)
            return -ENOEXEC;
        area.end = filled;
        area.offset = page_down(offset);
        area.limit = extent->size > extent->filled ? offset + extent->filled : 0;
        OS_TRY(map_bytes(self, thread, area, object->path, file->bytes, file->size));
    }
    return 0;
}

/* The words of the first stack, from argc on. Its texts are stored as they come, downwards. */
typedef struct stack {
    os *kernel;
    os_thread *thread;
    uint64_t top, *words;
    size_t count, capacity;
} stack;

static int64_t add_word(stack *self, uint64_t word)
{
    if (!os_reserve(&self->words, &self->capacity, self->count, sizeof word))
        return -ENOMEM;
    self->words[self->count++] = word;
    return 0;
}

static int64_t push(stack *self, const void *bytes, size_t size)
{
    self->top -= size;
    return copy_out(self->kernel, self->thread, self->top, bytes, size) < 0 ? -E2BIG : 0;
}

static int64_t add_text(stack *self, const char *text, size_t length)
{
    OS_TRY(push(self, "", 1));
    OS_TRY(push(self, text, length));
    return add_word(self, self->top);
}

/* One a line, or else separated by spaces. A null pointer ends them. */
static int64_t add_texts(stack *self, const char *list)
{
    const char *separator = strchr(list, '\n') ? "\n" : " ";
    for (size_t length; *list; list += length + (list[length] != 0)) {
        length = strcspn(list, separator);
        if (length || *separator == '\n')
            OS_TRY(add_text(self, list, length));
    }
    return add_word(self, 0);
}

static int64_t add_auxiliary(stack *self)
{
    os_executable *all = &self->kernel->executable;
    const os_object *own = all->objects;
    Elf64_Ehdr header;
    memcpy(&header, own->file->bytes, sizeof header);
    uint64_t headers = 0, extensions = 0;
    for (const image_extent *each = own->file->extents; each < own->file->extents + own->file->extent_count; each++)
        if (each->bytes && header.e_phoff - (uint64_t)(each->bytes - own->file->bytes) < each->filled)
            headers = each->linked_at + own->bias + header.e_phoff - (uint64_t)(each->bytes - own->file->bytes);
    for (const char *letter = "imafdc"; *letter; letter++)
        extensions |= UINT64_C(1) << (*letter - 'a');
    const uint64_t random[] = {weft_random_next(&self->kernel->random), weft_random_next(&self->kernel->random)};
    OS_TRY(push(self, random, sizeof random));
    const uint64_t pairs[][2] = {
        {AT_PHDR, headers},
        {AT_PHENT, header.e_phentsize},
        {AT_PHNUM, header.e_phnum},
        {AT_PAGESZ, WEFT_PAGE},
        {AT_BASE, all->count > 1 ? own[1].bias : 0},
        {AT_FLAGS, 0},
        {AT_ENTRY, header.e_entry + own->bias},
        {AT_UID, OS_USER_ID},
        {AT_EUID, OS_USER_ID},
        {AT_GID, OS_USER_ID},
        {AT_EGID, OS_USER_ID},
        {AT_HWCAP, extensions},
        {AT_CLKTCK, 100},
        {AT_SECURE, 0},
        {AT_RANDOM, self->top},
        {AT_EXECFN, self->words[1]},
        {AT_NULL, 0},
    };
    _Static_assert(sizeof pairs <= sizeof all->auxiliary, "raise OS_AUXILIARY_LIMIT");
    memcpy(all->auxiliary, pairs, sizeof pairs);
    for (size_t i = 0; i < sizeof pairs / sizeof(uint64_t); i++)
        OS_TRY(add_word(self, all->auxiliary[i]));
    return 0;
}

static int64_t fill_stack(stack *self)
{
    const os_setup *setup = &self->kernel->setup;
    const char *name = strrchr(self->kernel->executable.objects[0].path, '/') + 1;
    snprintf(self->thread->name, sizeof self->thread->name, "%s", name);
    OS_TRY(add_word(self, 0));
    OS_TRY(add_text(self, name, strlen(name)));
    OS_TRY(add_texts(self, setup->args));
    self->words[0] = self->count - 2;
    OS_TRY(add_texts(self, setup->settings->env));
    OS_TRY(add_auxiliary(self));
    self->top = self->top / 16 * 16 - self->count % 2 * sizeof(uint64_t);
    OS_TRY(push(self, self->words, self->count * sizeof(uint64_t)));
    self->thread->registers.x[OS_SP] = self->top;
    return copy_flush(self->kernel, self->thread) ? 0 : -ENOMEM;
}

static int64_t prepare(os *self, os_thread *thread)
{
    /* li a7, 139; ecall. Unwinders know a signal's frame by these. */
    static const uint32_t trampoline[] = {0x08b00893, 0x00000073};
    const os_executable *all = &self->executable;
    for (size_t i = 0; i < weft_min(all->count, 2); i++)
        OS_TRY(map_object(self, thread, &all->objects[i]));
    self->space.heap = self->space.heap_end = all->objects[0].end;
    OS_TRY(map_bytes(self, thread,
                     (os_area){.start = OS_TRAMPOLINE, .end = OS_TOP, .rights = WEFT_PAGE_READ | WEFT_PAGE_EXECUTE},
                     "[sigreturn]", trampoline, sizeof trampoline));
    OS_TRY(areas_add(self, (os_area){.start = OS_STACK_TOP - page_up(self->setup.settings->stack_size),
                                     .end = OS_STACK_TOP,
                                     .rights = WEFT_PAGE_READ | WEFT_PAGE_WRITE |
                                               (self->setup.file->runs_on_stack ? WEFT_PAGE_EXECUTE : 0U)}));
    stack first = {.kernel = self, .thread = thread, .top = OS_STACK_TOP};
    const int64_t outcome = fill_stack(&first);
    free(first.words);
    thread->registers.pc = all->image.entry;
    return outcome;
}

bool start_program(os *self)
{
    const os_setup *setup = &self->setup;
    os_thread *thread = threads_add(self, NULL, OS_PROCESS_ID);
    if (thread)
        threads_ready(self, thread);
    self->loading = true;
    const int64_t outcome = thread ? prepare(self, thread) : -ENOMEM;
    self->loading = false;
    if (outcome == -E2BIG)
        return weft_fail(setup->instance, "args", "the arguments and `env` do not fit the stack; raise `stack_size`");
    if (outcome == -ENOEXEC)
        return weft_fail(setup->instance, "elf", "\"%s\" has a segment that is not aligned to pages; link it again",
                         setup->name);
    return (outcome == 0 && !self->ended) ||
           weft_fail(setup->instance, "elf",
                     "\"%s\" cannot be loaded into the %" PRIu64 " KiB at 0x%" PRIx64 "; give the platform more RAM",
                     setup->name, (self->frames.end - self->frames.base) >> 10, self->frames.base);
}
