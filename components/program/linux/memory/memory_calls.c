/* The calls that change the address space. Only pages that are touched take memory, so any amount may be mapped. */
#include "components/program/linux/os.h"

#include <sys/mman.h>

_Static_assert(PROT_READ == WEFT_PAGE_READ && PROT_WRITE == WEFT_PAGE_WRITE && PROT_EXEC == WEFT_PAGE_EXECUTE &&
                   MAP_ANONYMOUS == 0x20,
               "the host's flags are the guest's");

/* A page that can be written can be read. */
static uint32_t rights_of(uint64_t protection)
{
    return (protection & (PROT_READ | PROT_WRITE | PROT_EXEC)) | (protection & PROT_WRITE ? PROT_READ : 0);
}

static bool fits(uint64_t start, uint64_t size)
{
    return start <= OS_TOP && size <= OS_TOP - start;
}

OS_CALL(sys_brk)
{
    os_space *space = &self->space;
    const uint64_t old = page_up(space->heap_end), end = page_up(arg[0]);
    if (arg[0] < space->heap || arg[0] > OS_TOP)
        return (int64_t)space->heap_end;
    const os_area more = {.start = old, .end = end, .rights = PROT_READ | PROT_WRITE};
    if (end > old ? areas_are_free(space, old, end - old) && !areas_add(self, more) : !areas_remove(self, end, old))
        space->heap_end = arg[0];
    return (int64_t)space->heap_end;
}

static int64_t attach_file(const os *self, os_area *area, uint64_t descriptor)
{
    os_file *file = files_get(self, descriptor);
    if (!file)
        return -EBADF;
    if (!files_reads(file) || (area->shared && area->rights & PROT_WRITE && !files_writes(file)))
        return -EACCES;
    if (file->kind != OS_HOST_FILE && file->kind != OS_BYTES && file->kind != OS_ZEROS)
        return -ENODEV;
    area->file = file->kind == OS_ZEROS ? NULL : file;
    return 0;
}

static int64_t choose_place(const os *self, const os_area *area, uint64_t hint, uint64_t size, uint64_t flags)
{
    if (flags & (MAP_FIXED | MAP_FIXED_NOREPLACE)) {
        if (hint % WEFT_PAGE)
            return -EINVAL;
        if (!fits(hint, size) || hint < OS_LOWEST)
            return hint < OS_LOWEST ? -EPERM : -ENOMEM;
        return flags & MAP_FIXED_NOREPLACE && !areas_are_free(&self->space, hint, size) ? -EEXIST : (int64_t)hint;
    }
    if (!hint && area->file && area->offset == 0 && area->rights & PROT_EXEC)
        hint = executable_place_of(self, area->file->path, size);
    const uint64_t start =
        areas_are_free(&self->space, page_down(hint), size) ? page_down(hint) : areas_find_room(&self->space, size);
    return start ? (int64_t)start : -ENOMEM;
}

OS_CALL(sys_mmap)
{
    const uint64_t size = page_up(arg[1]), flags = arg[3], type = flags & MAP_TYPE;
    os_area area = {.offset = arg[5], .rights = rights_of(arg[2]), .shared = type != MAP_PRIVATE};
    if (arg[5] % WEFT_PAGE)
        return -EINVAL;
    if (!(flags & MAP_ANONYMOUS))
        OS_TRY(attach_file(self, &area, arg[4]));
    if (arg[1] == 0 || type == 0 || type > MAP_SHARED_VALIDATE)
        return -EINVAL;
    if (arg[1] > OS_TOP)
        return -ENOMEM;
    if (arg[5] > INT64_MAX - size)
        return -EOVERFLOW;
    const int64_t start = choose_place(self, &area, arg[0], size, flags);
    OS_TRY(start);
    area.start = (uint64_t)start;
    area.end = area.start + size;
    OS_TRY(pages_write_back(self, caller, area.start, area.end));
    OS_TRY(areas_add(self, area));
    return start;
}

OS_CALL(sys_munmap)
{
    if (arg[0] % WEFT_PAGE || arg[1] == 0 || !fits(arg[0], arg[1]))
        return -EINVAL;
    OS_TRY(pages_write_back(self, caller, arg[0], page_up(arg[0] + arg[1])));
    return areas_remove(self, arg[0], page_up(arg[0] + arg[1]));
}

static int64_t move_area(os *self, os_area area, uint64_t old_size, uint64_t size, uint64_t to)
{
    const uint64_t from = area.start;
    area.start = to;
    area.end = to + size;
    OS_TRY(areas_add(self, area));
    if (!pages_move(self, from, to, weft_min(old_size, size)))
        return -ENOMEM;
    OS_TRY(areas_remove(self, from, from + old_size));
    return (int64_t)to;
}

OS_CALL(sys_mremap)
{
    const uint64_t from = arg[0], old_size = page_up(arg[1]), size = page_up(arg[2]), flags = (uint32_t)arg[3];
    const bool fixed = flags & MREMAP_FIXED;
    if (from % WEFT_PAGE || size == 0 || old_size == 0 || flags > (MREMAP_MAYMOVE | MREMAP_FIXED) ||
        flags == MREMAP_FIXED)
        return -EINVAL;
    if (fixed && (arg[4] % WEFT_PAGE || arg[4] < OS_LOWEST || !fits(arg[4], size) ||
                  (arg[4] < from + old_size && from < arg[4] + size)))
        return -EINVAL;
    const os_area *found = areas_find(&self->space, from);
    if (!found || old_size > found->end - from)
        return -EFAULT;
    os_area area = *found;
    area.offset += from - area.start;
    area.start = from;
    if (size < old_size)
        OS_TRY(pages_write_back(self, caller, from + size, from + old_size));
    if (fixed)
        return move_area(self, area, old_size, size, arg[4]);
    if (size <= old_size) {
        OS_TRY(areas_remove(self, from + size, from + old_size));
        return (int64_t)from;
    }
    if (areas_are_free(&self->space, from + old_size, size - old_size)) {
        area.start += old_size;
        area.offset += old_size;
        area.end = from + size;
        OS_TRY(areas_add(self, area));
        return (int64_t)from;
    }
    const uint64_t to = flags & MREMAP_MAYMOVE ? areas_find_room(&self->space, size) : 0;
    return to ? move_area(self, area, old_size, size, to) : -ENOMEM;
}

/* The end of the mapped range that the first two arguments give. */
static int64_t range_end(const os *self, const uint64_t *arg)
{
    if (arg[0] % WEFT_PAGE)
        return -EINVAL;
    return fits(arg[0], arg[1]) && areas_allow(&self->space, arg[0], arg[1], 0) ? (int64_t)page_up(arg[0] + arg[1])
                                                                                : -ENOMEM;
}

OS_CALL(sys_mprotect)
{
    if (arg[2] & ~(uint64_t)(PROT_READ | PROT_WRITE | PROT_EXEC | PROT_GROWSDOWN))
        return -EINVAL;
    const int64_t end = range_end(self, arg);
    OS_TRY(end);
    const os_space *space = &self->space;
    for (size_t at = areas_from(space, arg[0]); at < space->count && space->areas[at].start < (uint64_t)end; at++)
        if (arg[2] & PROT_WRITE && space->areas[at].shared && space->areas[at].file &&
            !files_writes(space->areas[at].file))
            return -EACCES;
    if (arg[2] & PROT_EXEC)
        traps_send(self, caller->core, (os_message){.kind = OS_FENCE, .value = 1});
    return arg[1] ? areas_protect(self, arg[0], (uint64_t)end, rights_of(arg[2])) : 0;
}

OS_CALL(sys_madvise)
{
    enum { LAST_ADVICE = 25 };
    const uint32_t advice = (uint32_t)arg[2];
    if (advice > LAST_ADVICE || (advice > MADV_DONTNEED && advice < MADV_FREE))
        return -EINVAL;
    const int64_t end = range_end(self, arg);
    OS_TRY(end);
    const os_space *space = &self->space;
    for (size_t at = areas_from(space, arg[0]); at < space->count && space->areas[at].start < (uint64_t)end; at++) {
        const os_area *area = &space->areas[at];
        if (area->shared ? advice == MADV_REMOVE && !area->file : advice == MADV_DONTNEED)
            pages_drop(self, weft_max(arg[0], area->start), weft_min((uint64_t)end, area->end));
    }
    return 0;
}

OS_CALL(sys_msync)
{
    if (arg[2] & ~(uint64_t)(MS_ASYNC | MS_SYNC | MS_INVALIDATE) || (arg[2] & MS_ASYNC && arg[2] & MS_SYNC))
        return -EINVAL;
    const int64_t end = range_end(self, arg);
    OS_TRY(end);
    return pages_write_back(self, caller, arg[0], (uint64_t)end);
}

OS_CALL(sys_mincore)
{
    const int64_t end = range_end(self, arg);
    OS_TRY(end);
    const size_t count = ((uint64_t)end - arg[0]) / WEFT_PAGE;
    uint8_t *present = malloc(count + 1);
    for (size_t i = 0; present && i < count; i++)
        present[i] = pages_has(&self->space, arg[0] + i * WEFT_PAGE);
    const int64_t result = present ? copy_out(self, caller, arg[2], present, count) : -ENOMEM;
    free(present);
    return result;
}

/* Nothing is ever swapped out. */
OS_CALL(sys_mlock)
{
    return areas_allow(&self->space, arg[0], arg[1], 0) ? 0 : -ENOMEM;
}

OS_CALL(sys_riscv_flush_icache)
{
    if (arg[2] > 1)
        return -EINVAL;
    traps_send(self, caller->core, (os_message){.kind = OS_FENCE, .value = 1});
    pages_forget_code(self);
    return 0;
}

const os_service memory_services[] = {
    {214, "x=", sys_brk},
    {215, "xl", sys_munmap},
    {216, "xllxx=", sys_mremap},
    {222, "xlxxdl=", sys_mmap},
    {226, "xlx", sys_mprotect},
    {227, "xlx", sys_msync},
    {228, "xl", sys_mlock},
    {229, "xl", sys_mlock},
    {232, "xlx", sys_mincore},
    {233, "xld", sys_madvise},
    {259, "xxx", sys_riscv_flush_icache},
    {0},
};
