/* Flat memory, for a fast pace. A page is copied out of its memory at its first use, and back when the pace changes. */
#include "engine/model/private.h"
#include "engine/ports/fabric/fabric.h"

#include <stdlib.h>
#include <string.h>

/* Clusters may have private memories at one address. */
typedef struct flat_key {
    uint64_t address;
    const weft_target *memory; /* NULL for one in parts */
} flat_key;

typedef struct flat_page {
    _Alignas(64) uint8_t bytes[WEFT_PAGE];
    flat_key key;
    const weft_initiator *initiator;
    struct flat_page *next;
} flat_page;

typedef struct flat_memory {
    weft_simulation *simulation;
    map index;
    flat_page *pages;
} flat_memory;

static void write_back(const flat_memory *self, flat_page *page)
{
    uint8_t old[WEFT_PAGE];
    const uint64_t address = page->key.address;
    if (weft_direct(page->initiator, address, old, sizeof old, false) && memcmp(old, page->bytes, sizeof old) == 0)
        return;
    if (!weft_direct(page->initiator, address, page->bytes, sizeof old, true))
        weft_fail(
            page->initiator->instance, NULL,
            "what was stored near 0x%llx during fast-forward was refused by the memory; it may be read-only there",
            (unsigned long long)address);
    if (self->simulation->forward.has_been_timed)
        weft_caches_direct(page->initiator->instance, address, page->bytes, sizeof old, true);
}

static void close_flat(void *context, bool writes_back)
{
    flat_memory *self = context;
    for (flat_page *page; (page = self->pages); free(page)) {
        self->pages = page->next;
        if (writes_back)
            write_back(self, page);
    }
    map_clear(&self->index);
}

static flat_memory *flat_of(weft_instance *instance)
{
    forward_book *book = &instance->simulation->forward;
    if (!book->flat && (book->flat = weft_alloc(instance, 1, sizeof(flat_memory)))) {
        ((flat_memory *)book->flat)->simulation = instance->simulation;
        book->close_flat = close_flat;
    }
    return book->flat;
}

uint8_t *weft_flat_page(const weft_initiator *initiator, uint64_t address, uint32_t *traits)
{
    address -= address % WEFT_PAGE;
    const weft_target *memory = fabric_memory_of(initiator, address, WEFT_PAGE);
    flat_memory *self = memory ? flat_of(initiator->instance) : NULL;
    if (!self)
        return NULL;
    *traits = memory->setup.traits;
    const flat_key key = {address, memory->setup.part_at ? NULL : memory};
    flat_page *page = map_find(&self->index, &key, sizeof key);
    if (page)
        return page->bytes;
    page = aligned_alloc(_Alignof(flat_page), sizeof *page);
    if (page && weft_direct(initiator, address, page->bytes, WEFT_PAGE, false)) {
        page->key = key;
        page->initiator = initiator;
        page->next = self->pages;
        if (map_add(&self->index, &page->key, sizeof key, page))
            return (self->pages = page)->bytes;
    }
    if (!page)
        out_of_memory(self->simulation);
    free(page);
    return NULL;
}

static bool serve_as(const weft_initiator *initiator, weft_request *request)
{
    const size_t offset = request->address % WEFT_PAGE, low_size = weft_min(request->size, WEFT_PAGE - offset);
    uint32_t traits = 0, high_traits = 0;
    uint8_t *low = weft_flat_page(initiator, request->address, &traits), bytes[WEFT_REQUEST_LIMIT];
    uint8_t *high =
        low_size < request->size ? weft_flat_page(initiator, request->address + low_size, &high_traits) : low;
    if (!low || !high || request->command > WEFT_ATOMIC || (traits | high_traits) & WEFT_READ_ONLY)
        return false;
    memcpy(mempcpy(bytes, low + offset, low_size), high, request->size - low_size);
    weft_request_apply(request, bytes);
    memcpy(low + offset, bytes, low_size);
    memcpy(high, bytes + low_size, request->size - low_size);
    return true;
}

bool weft_flat_serve(const weft_instance *instance, weft_request *request)
{
    const forward_book *book = &instance->simulation->forward;
    return book->pace.fast && serve_as(book->runners->bus, request);
}

bool fabric_serve_flat(const weft_target *target, weft_request *request)
{
    const weft_fabric *fabric = target->fabric;
    return target->setup.traits & WEFT_CACHEABLE && target->setup.direct &&
           serve_as(fabric->initiators[request->source], request);
}
