/* A memory's contents in a checkpoint: the pages that have been touched, by address. They do not show how it is divided
 * into parts, so the first part speaks for all. */
#include "components/memory/bank.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bank *part_of(bank *self, uint64_t part)
{
    return self->interleaving.parts == 1 ? self : (bank *)interleaving_part(&self->interleaving, part);
}

/* `offset` counts from the memory's base. */
static bool move_page(bank *self, uint64_t offset, uint8_t *bytes, bool writes)
{
    const interleaving *layout = &self->interleaving;
    const uint64_t size = weft_min(WEFT_PAGE, layout->size - offset);
    const uint64_t step = layout->parts == 1 ? size : weft_min(layout->interleave, size);
    for (uint64_t at = 0; at < size; at += step) {
        const uint64_t address = layout->base + offset + at;
        bank *part = part_of(self, layout->parts == 1 ? 0 : interleaving_part_at(layout, address));
        if (!bank_direct(part, address, bytes + at, weft_min(step, size - at), writes))
            return false;
    }
    return true;
}

static bool add_range(table *pages, uint64_t first, uint64_t size, const interleaving *layout)
{
    for (uint64_t at = first - first % WEFT_PAGE; at < first + size && at < layout->size; at += WEFT_PAGE)
        if (!table_add(pages, at))
            return false;
    return true;
}

/* What every part has a copy of is stored in none. */
static bool find_pages(bank *self, table *pages)
{
    const interleaving *layout = &self->interleaving;
    const uint64_t step = layout->parts == 1 ? STORAGE_PAGE : weft_min(layout->interleave, STORAGE_PAGE);
    for (uint64_t number = 0; number < layout->parts; number++) {
        const bank *part = part_of(self, number);
        const table *own = &part->bytes.pages;
        for (const table_entry *page = own->slots; own->slots && page < own->slots + own->capacity; page++)
            for (uint64_t at = 0; page->mark && at < STORAGE_PAGE; at += step)
                if (!add_range(pages, interleaving_spread(&part->interleaving, (page->mark - 1) * STORAGE_PAGE + at),
                               step, layout))
                    return false;
    }
    for (size_t i = 0; layout->image && !layout->image->is_virtual && i < layout->image->segment_count; i++) {
        const weft_segment *segment = &layout->image->segments[i];
        if (segment->address >= layout->base &&
            !add_range(pages, segment->address - layout->base, segment->size, layout))
            return false;
    }
    return true;
}

static int compare_offsets(const void *left, const void *right)
{
    const uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static void save(bank *self, weft_state *state)
{
    table pages = {0};
    uint64_t *offsets = find_pages(self, &pages) ? calloc(pages.count + 1, sizeof *offsets) : NULL;
    size_t count = 0;
    for (size_t i = 0; offsets && i < pages.capacity; i++)
        if (pages.slots[i].mark)
            offsets[count++] = pages.slots[i].mark - 1;
    table_free(&pages);
    if (!offsets) {
        weft_state_refuse(state, "the host has no memory left");
        return;
    }
    qsort(offsets, count, sizeof *offsets, compare_offsets);
    weft_state_numbers(state, "offsets", offsets, sizeof *offsets, count, sizeof *offsets);
    size_t size = count * WEFT_PAGE;
    uint8_t *bytes = weft_state_bytes(state, "pages", &size);
    for (size_t i = 0; bytes && i < count; i++)
        move_page(self, offsets[i], memset(bytes + i * WEFT_PAGE, 0, WEFT_PAGE), false);
    free(offsets);
}

static void restore(bank *self, weft_state *state)
{
    size_t offsets_size = 0, size = 0;
    const uint8_t *offsets = weft_state_bytes(state, "offsets", &offsets_size);
    uint8_t *bytes = weft_state_bytes(state, "pages", &size);
    if (!weft_state_check(state, size == offsets_size / sizeof(uint64_t) * WEFT_PAGE) || !bytes)
        return;
    for (uint64_t part = 0; part < self->interleaving.parts; part++) {
        storage_free(&part_of(self, part)->bytes);
        part_of(self, part)->bytes = (storage){0};
    }
    for (size_t i = 0; i < size / WEFT_PAGE; i++) {
        uint64_t offset;
        memcpy(&offset, offsets + i * sizeof offset, sizeof offset);
        const char *problem = offset >= self->interleaving.size ? "past the end of this platform's; make that larger"
                              : offset % WEFT_PAGE              ? "which is no page"
                              : !move_page(self, offset, bytes + i * WEFT_PAGE, true)
                                  ? "which this platform cannot store; the program's text may be replicated there"
                                  : NULL;
        if (problem) {
            weft_state_refuse(state, "it has memory at 0x%" PRIx64 ", %s", self->interleaving.base + offset, problem);
            return;
        }
    }
}

void bank_visit(void *context, weft_state *state)
{
    bank *self = context;
    if (self->interleaving.part != 0)
        return;
    weft_state_section(state, "memory@%" PRIx64, self->interleaving.base);
    (weft_state_restores(state) ? restore : save)(self, state);
}
