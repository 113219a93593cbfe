#include "components/memory/storage.h"

#include <stdlib.h>
#include <string.h>

static size_t within_page(uint64_t offset, size_t size)
{
    const size_t left = STORAGE_PAGE - offset % STORAGE_PAGE;
    return size < left ? size : left;
}

void storage_read(const storage *self, uint64_t offset, void *bytes, size_t size)
{
    for (uint8_t *to = bytes; size;) {
        const size_t part = within_page(offset, size);
        const table_entry *page = table_find(&self->pages, offset / STORAGE_PAGE);
        if (page)
            memcpy(to, (const uint8_t *)page->pointer + offset % STORAGE_PAGE, part);
        else
            memset(to, 0, part);
        to += part, offset += part, size -= part;
    }
}

static table_entry *add_page(storage *self, uint64_t number)
{
    void *bytes = calloc(1, STORAGE_PAGE);
    table_entry *page = bytes ? table_add(&self->pages, number) : NULL;
    if (page)
        page->pointer = bytes;
    else
        free(bytes);
    return page;
}

bool storage_write(storage *self, uint64_t offset, const void *bytes, size_t size)
{
    static const uint8_t zeros[STORAGE_PAGE];
    for (const uint8_t *from = bytes; size;) {
        const size_t part = within_page(offset, size);
        table_entry *page = table_find(&self->pages, offset / STORAGE_PAGE);
        if (!page && memcmp(from, zeros, part) != 0) {
            page = add_page(self, offset / STORAGE_PAGE);
            if (!page)
                return false;
        }
        if (page)
            memcpy((uint8_t *)page->pointer + offset % STORAGE_PAGE, from, part);
        from += part, offset += part, size -= part;
    }
    return true;
}

void storage_free(storage *self)
{
    for (size_t i = 0; i < self->pages.capacity; i++)
        free(self->pages.slots[i].pointer);
    table_free(&self->pages);
}
