/* The page table, and the translations that the cores are lent.
 *
 * Every link from the kernel has the same latency, so the cores lose a translation no later than the caller learns that
 * it is gone, and nothing needs to be acknowledged. */
#include "components/program/linux/os.h"

#include <inttypes.h>
#include <signal.h>

/* An entry is 0, or a frame. Above that is one more than the number of the only core that has been lent it. */
enum { DIRTY = 1, HOLDER_SHIFT = 48, MANY = 0xffff };
_Static_assert(OS_FRAME_MASK >> HOLDER_SHIFT == 0, "the holder lies above the frame");
#define LEAF_BYTES (UINT64_C(512) * WEFT_PAGE)
/* A miss brings the translations of an aligned group of pages, as a cache line of a page table would. */
enum { GROUP = 8 };

bool pages_create(os_space *space)
{
    space->leaves = calloc(OS_TOP / LEAF_BYTES, sizeof *space->leaves);
    return space->leaves != NULL;
}

static uint64_t *entry_of(const os_space *space, uint64_t address)
{
    uint64_t *leaf = address < OS_TOP ? space->leaves[address / LEAF_BYTES] : NULL;
    return leaf ? &leaf[address % LEAF_BYTES / WEFT_PAGE] : NULL;
}

uint64_t *pages_make_entry(const os_space *space, uint64_t address)
{
    uint64_t **leaf = &space->leaves[address / LEAF_BYTES];
    if (!*leaf)
        *leaf = calloc(LEAF_BYTES / WEFT_PAGE, sizeof **leaf);
    return entry_of(space, address);
}

bool pages_has(const os_space *space, uint64_t address)
{
    const uint64_t *entry = entry_of(space, address);
    return entry && *entry;
}

uint64_t *pages_next_entry(const os_space *space, uint64_t *address, uint64_t end)
{
    while (*address < end) {
        uint64_t *entry = entry_of(space, *address);
        if (entry && *entry)
            return entry;
        *address += entry ? WEFT_PAGE : LEAF_BYTES - *address % LEAF_BYTES;
    }
    return NULL;
}

/* False past the end of a file. */
static bool read_page(os *self, const os_area *area, uint64_t page, uint8_t bytes[WEFT_PAGE])
{
    memset(bytes, 0, WEFT_PAGE);
    const uint64_t offset = area->offset + (page - area->start);
    if (!area->file || (area->limit && offset >= area->limit))
        return true;
    return files_read_at(self, area->file, bytes, area->limit ? weft_min(WEFT_PAGE, area->limit - offset) : WEFT_PAGE,
                         offset) > 0;
}

/* The place of a frame among those that the core is filling, or NULL. */
static uint64_t *fill_of(os_core *core, uint64_t frame)
{
    for (size_t i = 0; i < OS_FILL_LIMIT; i++)
        if (core->filling[i] == frame)
            return &core->filling[i];
    return NULL;
}

static bool is_filled_by_another(const os *self, const os_core *core, uint64_t frame)
{
    for (uint32_t i = 0; self->space.fills && i < self->core_count; i++)
        if (self->cores[i] != core && fill_of(self->cores[i], frame))
            return true;
    return false;
}

void pages_filled(os *self, os_core *core, uint64_t frame)
{
    *fill_of(core, frame) = 0;
    self->space.fills--;
    traps_unstall(self);
}

static void fill(os *self, os_core *core, const os_area *area, uint64_t frame, const uint8_t *bytes)
{
    if (area->file)
        copy_store(self, core, frame, bytes, WEFT_PAGE);
    else
        traps_send(self, core, (os_message){.kind = OS_CLEAR, .address = frame, .value = WEFT_PAGE});
    if (self->loading)
        return;
    traps_send(self, core, (os_message){.kind = OS_FENCE, .value = !!(area->rights & WEFT_PAGE_EXECUTE)});
    traps_send(self, core, (os_message){.kind = OS_REPORT, .address = frame});
    *fill_of(core, 0) = frame;
    self->space.fills++;
}

static int64_t bring_in(os *self, os_thread *thread, uint64_t page)
{
    const os_area *area = areas_find(&self->space, page);
    uint8_t bytes[WEFT_PAGE];
    if (!area || (area->file && !read_page(self, area, page, bytes)))
        return -EFAULT;
    if (!fill_of(thread->core, 0))
        return threads_stall(self, thread);
    bool stale = false;
    uint64_t *entry = pages_make_entry(&self->space, page);
    if (!entry || !(*entry = frames_take(self, thread->core, page, &stale))) {
        traps_crash(self, thread, "needs more memory than the %" PRIu64 " KiB that the program has; raise `ram`",
                    (self->frames.end - self->frames.base) >> 10);
        return OS_AGAIN;
    }
    if (area->file || stale)
        fill(self, thread->core, area, *entry, bytes);
    if (!self->loading) {
        self->setup.counts->page_faults++;
        thread->call.owed += self->call_time;
    }
    return 0;
}

int64_t pages_reach(os *self, os_thread *thread, uint64_t address, bool writes)
{
    if (!pages_has(&self->space, address))
        OS_TRY(bring_in(self, thread, page_down(address)));
    uint64_t *entry = entry_of(&self->space, address);
    if (is_filled_by_another(self, thread->core, *entry & OS_FRAME_MASK))
        return threads_stall(self, thread);
    *entry |= writes ? DIRTY : 0;
    return (int64_t)((*entry & OS_FRAME_MASK) + address % WEFT_PAGE);
}

/* The first store to a page of a shared file is a fault of its own, which tells that it must be written back. */
static uint64_t lend(const os *self, const os_core *core, const os_area *area, uint64_t page)
{
    uint64_t *entry = entry_of(&self->space, page);
    if (page < area->start || page >= area->end || !*entry || is_filled_by_another(self, core, *entry & OS_FRAME_MASK))
        return 0;
    const uint64_t holder = *entry >> HOLDER_SHIFT, own = core->number + UINT64_C(1);
    *entry |= (holder == 0 || holder == own ? weft_min(own, MANY) : MANY) << HOLDER_SHIFT;
    const bool watched = area->shared && area->file && !(*entry & DIRTY);
    return (*entry & OS_FRAME_MASK) | (area->rights & ~(watched ? WEFT_PAGE_WRITE : 0U));
}

void pages_fault(os *self, os_thread *thread)
{
    os_call *call = &thread->call;
    const os_area *area = areas_find(&self->space, call->address);
    const bool allowed = area && area->rights & call->rights;
    const int64_t found = allowed ? pages_reach(self, thread, call->address, call->rights == WEFT_PAGE_WRITE) : -EFAULT;
    if (found == OS_AGAIN)
        return;
    call->kind = OS_NO_CALL;
    if (found < 0) {
        signals_force(self, thread,
                      (os_signal){.number = allowed ? SIGBUS : SIGSEGV,
                                  .code = area ? SEGV_ACCERR : SEGV_MAPERR,
                                  .address = call->address,
                                  .access = call->rights});
        return;
    }
    self->setup.counts->translation_misses++;
    uint64_t entries[GROUP];
    const uint64_t first = page_down(call->address) - call->address / WEFT_PAGE % GROUP * WEFT_PAGE;
    for (uint64_t i = 0; i < GROUP; i++)
        entries[i] = lend(self, thread->core, area, first + i * WEFT_PAGE);
    memcpy(traps_send(self, thread->core, (os_message){.kind = OS_MAP, .size = sizeof entries, .address = first}),
           entries, sizeof entries);
}

void pages_forget_code(os *self)
{
    for (uint32_t i = 0; i < self->core_count; i++)
        traps_send(self, self->cores[i], (os_message){.kind = OS_FORGET_CODE});
}

void pages_recall(os *self, uint64_t start, uint64_t end)
{
    uint64_t holder = 0;
    bool code = false;
    for (uint64_t page = start, *entry; (entry = pages_next_entry(&self->space, &page, end)); page += WEFT_PAGE) {
        const uint64_t own = *entry >> HOLDER_SHIFT;
        if (!own)
            continue;
        holder = holder && holder != own ? MANY : own;
        code |= areas_find(&self->space, page)->rights & WEFT_PAGE_EXECUTE;
        *entry &= OS_FRAME_MASK | DIRTY;
    }
    for (uint32_t i = 0; holder && i < self->core_count; i++)
        if (holder == MANY || holder == i + 1)
            traps_send(self, self->cores[i], (os_message){.kind = OS_FORGET, .address = start, .value = end - start});
    if (code)
        pages_forget_code(self);
}

void pages_drop(os *self, uint64_t start, uint64_t end)
{
    pages_recall(self, start, end);
    for (uint64_t page = start, *entry; (entry = pages_next_entry(&self->space, &page, end)); page += WEFT_PAGE) {
        frames_give(self, *entry & OS_FRAME_MASK);
        *entry = 0;
    }
}

bool pages_move(os *self, uint64_t from, uint64_t to, uint64_t size)
{
    pages_recall(self, from, from + size);
    for (uint64_t page = from, *entry; (entry = pages_next_entry(&self->space, &page, from + size));
         page += WEFT_PAGE) {
        uint64_t *moved = pages_make_entry(&self->space, to + (page - from));
        if (!moved)
            return false;
        *moved = *entry;
        *entry = 0;
    }
    return true;
}

/* The call's progress is the address that it has got to. */
int64_t pages_write_back(os *self, os_thread *thread, uint64_t start, uint64_t end)
{
    const os_space *space = &self->space;
    start = weft_max(start, thread->call.progress);
    for (size_t at = areas_from(space, start); at < space->count && space->areas[at].start < end; at++) {
        const os_area *area = &space->areas[at];
        const uint64_t stop = area->shared && area->file ? weft_min(end, area->end) : 0;
        for (uint64_t page = weft_max(start, area->start), *entry; (entry = pages_next_entry(space, &page, stop));
             page += WEFT_PAGE) {
            const uint64_t offset = area->offset + (page - area->start), size = files_size(area->file);
            const uint8_t *bytes;
            if (!(*entry & DIRTY) || offset >= size)
                continue;
            thread->call.progress = page;
            OS_TRY(copy_view_any(self, thread, &bytes, page, WEFT_PAGE));
            files_write_at(self, area->file, bytes, weft_min(WEFT_PAGE, size - offset), offset);
            copy_forget(thread);
        }
    }
    thread->call.progress = end;
    return 0;
}

uint64_t pages_find(void *context, uint64_t page, uint8_t *untouched)
{
    os *self = context;
    const os_area *area = areas_find(&self->space, page);
    if (pages_has(&self->space, page))
        return *entry_of(&self->space, page) & OS_FRAME_MASK;
    return area && read_page(self, area, page, untouched) ? WEFT_UNTOUCHED : WEFT_NO_ADDRESS;
}

void pages_free(os *self)
{
    os_space *space = &self->space;
    for (size_t i = 0; i < space->count; i++)
        files_release(self, space->areas[i].file);
    for (size_t i = 0; space->leaves && i < OS_TOP / LEAF_BYTES; i++)
        free(space->leaves[i]);
    free(space->leaves);
    free(space->areas);
}
