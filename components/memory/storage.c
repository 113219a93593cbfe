#include "components/memory/storage.h"

#include <stdlib.h>
#include <string.h>

/* Small, because thousands of stacks each touch a few lines of each of a thousand interleaved banks. */
enum { PAGE_BYTES = 1024 };

static size_t within_page(uint64_t offset, size_t size)
{
    const size_t left = PAGE_BYTES - offset % PAGE_BYTES;
    return size < left ? size : left;
}

void storage_read(const storage *self, uint64_t offset, void *bytes, size_t size)
{
    for (uint8_t *to = bytes; size;) {
        const size_t part = within_page(offset, size);
        const table_entry *page = table_find(&self->pages, offset / PAGE_BYTES);
        if (page)
            memcpy(to, (const uint8_t *)page->pointer + offset % PAGE_BYTES, part);
        else
            memset(to, 0, part);
        to += part, offset += part, size -= part;
    }
}

static table_entry *add_page(storage *self, uint64_t number)
{
    void *bytes = calloc(1, PAGE_BYTES);
    table_entry *page = bytes ? table_add(&self->pages, number) : NULL;
    if (page)
        page->pointer = bytes;
    else
        free(bytes);
    return page;
}

bool storage_write(storage *self, uint64_t offset, const void *bytes, size_t size)
{
    static const uint8_t zeros[PAGE_BYTES];
    for (const uint8_t *from = bytes; size;) {
        const size_t part = within_page(offset, size);
        table_entry *page = table_find(&self->pages, offset / PAGE_BYTES);
        if (!page && memcmp(from, zeros, part) != 0) {
            page = add_page(self, offset / PAGE_BYTES);
            if (!page)
                return false;
        }
        if (page)
            memcpy((uint8_t *)page->pointer + offset % PAGE_BYTES, from, part);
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
