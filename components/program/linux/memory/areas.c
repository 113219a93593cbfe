/* The ranges that a program has mapped. */
#include "components/program/linux/os.h"

enum { AREA_LIMIT = 65530 };

size_t areas_from(const os_space *space, uint64_t address)
{
    size_t low = 0;
    for (size_t high = space->count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (space->areas[middle].end <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const os_area *areas_find(const os_space *space, uint64_t address)
{
    const size_t at = areas_from(space, address);
    return at < space->count && space->areas[at].start <= address ? &space->areas[at] : NULL;
}

bool areas_are_free(const os_space *space, uint64_t start, uint64_t size)
{
    const size_t at = areas_from(space, start);
    return start >= OS_LOWEST && start <= OS_TOP && size <= OS_TOP - start &&
           (at == space->count || space->areas[at].start >= start + size);
}

bool areas_allow(const os_space *space, uint64_t address, uint64_t size, uint32_t rights)
{
    if (size > OS_TOP || (size && address > OS_TOP))
        return false;
    for (const uint64_t end = address + size; address < end;) {
        const os_area *area = areas_find(space, address);
        if (!area || (area->rights & rights) != rights)
            return false;
        address = area->end;
    }
    return true;
}

uint64_t areas_find_room(const os_space *space, uint64_t size)
{
    uint64_t end = OS_LIBRARIES;
    for (size_t at = weft_min(areas_from(space, end) + 1, space->count); at-- > 0;) {
        const os_area *below = &space->areas[at];
        if (below->end <= end && end - below->end >= size)
            break;
        end = weft_min(end, below->start);
    }
    return size <= end && end - size >= OS_LOWEST ? end - size : 0;
}

static bool insert(os_space *space, size_t at, os_area area)
{
    if (space->count == AREA_LIMIT || !os_reserve(&space->areas, &space->capacity, space->count, sizeof area))
        return false;
    memmove(&space->areas[at + 1], &space->areas[at], (space->count++ - at) * sizeof area);
    space->areas[at] = area;
    files_hold(area.file);
    return true;
}

static void erase(os *self, size_t at)
{
    os_space *space = &self->space;
    files_release(self, space->areas[at].file);
    memmove(&space->areas[at], &space->areas[at + 1], (--space->count - at) * sizeof *space->areas);
}

/* Afterwards no area reaches across `address`. */
static bool split(os_space *space, uint64_t address)
{
    const size_t at = areas_from(space, address);
    if (at == space->count || space->areas[at].start >= address)
        return true;
    os_area upper = space->areas[at];
    upper.offset += address - upper.start;
    upper.start = address;
    if (!insert(space, at + 1, upper))
        return false;
    space->areas[at].end = address;
    return true;
}

static bool continues(const os_area *lower, const os_area *upper)
{
    return lower->end == upper->start && lower->rights == upper->rights && lower->shared == upper->shared &&
           lower->file == upper->file && lower->limit == upper->limit &&
           (!lower->file || lower->offset + (lower->end - lower->start) == upper->offset);
}

/* Joins what can be joined in a range, and at its borders. */
static void join(os *self, uint64_t start, uint64_t end)
{
    os_space *space = &self->space;
    for (size_t at = areas_from(space, start - 1); at + 1 < space->count && space->areas[at].end <= end;) {
        if (continues(&space->areas[at], &space->areas[at + 1])) {
            space->areas[at].end = space->areas[at + 1].end;
            erase(self, at + 1);
        } else {
            at++;
        }
    }
}

int64_t areas_remove(os *self, uint64_t start, uint64_t end)
{
    os_space *space = &self->space;
    if (!split(space, start) || !split(space, end))
        return -ENOMEM;
    pages_drop(self, start, end);
    for (const size_t at = areas_from(space, start); at < space->count && space->areas[at].start < end;)
        erase(self, at);
    return 0;
}

int64_t areas_add(os *self, os_area area)
{
    OS_TRY(areas_remove(self, area.start, area.end));
    if (!insert(&self->space, areas_from(&self->space, area.start), area))
        return -ENOMEM;
    join(self, area.start, area.end);
    return 0;
}

int64_t areas_protect(os *self, uint64_t start, uint64_t end, uint32_t rights)
{
    os_space *space = &self->space;
    if (!split(space, start) || !split(space, end))
        return -ENOMEM;
    for (size_t at = areas_from(space, start); at < space->count && space->areas[at].start < end; at++) {
        os_area *area = &space->areas[at];
        if (area->rights & ~rights)
            pages_recall(self, area->start, area->end);
        area->rights = rights;
    }
    join(self, start, end);
    return 0;
}
