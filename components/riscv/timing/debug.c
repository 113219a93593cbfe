#include "components/riscv/timing/debug.h"

#include <string.h>

#include "components/riscv/riscv.h"
#include "components/riscv/timing/core.h"

/* A copy of what an entry of the write buffer carries, which only a debugger needs. */
typedef struct debug_write {
    uint64_t address, cycle;
    uint32_t size;
    uint8_t data[RISCV_LINE_LIMIT];
} debug_write;

riscv_hart *cpu_hart(const weft_instance *instance)
{
    core *self = weft_state_of(instance);
    return weft_component_of(instance) == &riscv_component ? &self->hart : NULL;
}

bool cpu_attach(weft_instance *instance, const cpu_debugger *debugger)
{
    core *self = weft_state_of(instance);
    if (!self->debug_writes)
        self->debug_writes = weft_alloc(instance, self->settings.write_buffer, sizeof *self->debug_writes);
    if (!self->debug_writes)
        return false;
    self->debugger = debugger;
    return true;
}

void debug_note_write(core *self, uint32_t entry, uint64_t address, const void *data, uint32_t size)
{
    debug_write *write = &self->debug_writes[entry];
    *write = (debug_write){.address = address, .cycle = self->hart.cycle, .size = size};
    memcpy(write->data, data, size);
}

/* Caches come to be when the run starts. */
static cache_line *line_of(const cache *store, uint64_t address)
{
    return store->fronts ? cache_peek(store, address) : NULL;
}

/* The byte as the last unanswered write left it, or NULL. */
static const uint8_t *byte_under_way(const core *self, uint64_t address)
{
    const debug_write *last = NULL;
    for (uint32_t entry = 0; self->debug_writes && entry < self->settings.write_buffer; entry++) {
        const debug_write *write = &self->debug_writes[entry];
        if (self->buffer.unanswered >> entry & 1 && address - write->address < write->size &&
            (!last || write->cycle > last->cycle))
            last = write;
    }
    return last ? &last->data[address - last->address] : NULL;
}

static bool read_physical(const void *context, uint64_t address, void *bytes, size_t size)
{
    const core *self = context;
    if (!weft_direct(self->bus, address, bytes, size, false))
        return false;
    weft_caches_direct(self->instance, address, bytes, size, false);
    for (size_t i = 0; i < size; i++) {
        const cache_line *line = line_of(&self->dcache, address + i);
        const bool held = line && (!self->coherent || misses_holds(self, line, address + i));
        const uint8_t *newer = held ? cache_byte(&self->dcache, line, address + i) : byte_under_way(self, address + i);
        if (newer)
            ((uint8_t *)bytes)[i] = *newer;
    }
    return true;
}

static void update(const cache *store, uint64_t address, uint8_t byte)
{
    cache_line *line = line_of(store, address);
    if (!line)
        return;
    *cache_byte(store, line, address) = byte;
    if (store->holds_code)
        line->key = CACHE_NOTHING;
    cache_restrict(store, line);
}

static bool write_physical(const core *self, uint64_t address, const void *bytes, size_t size)
{
    if (!weft_direct(self->bus, address, (void *)bytes, size, true))
        return false;
    weft_caches_direct(self->instance, address, (void *)bytes, size, true);
    for (size_t i = 0; i < size; i++) {
        update(&self->dcache, address + i, ((const uint8_t *)bytes)[i]);
        update(&self->icache, address + i, ((const uint8_t *)bytes)[i]);
    }
    return true;
}

/* A page that the program has not touched yet can only be read. */
static bool reach(const core *self, uint64_t address, uint8_t *bytes, size_t size, bool writes)
{
    for (size_t at = 0, part; at < size; at += part) {
        uint8_t untouched[WEFT_PAGE];
        const uint64_t offset = (address + at) % WEFT_PAGE;
        const uint64_t frame = self->hart.has_supervisor && self->hart.accepts[RISCV_TO_FETCH]
                                   ? riscv_find_physical(&self->hart, address + at - offset, read_physical, self)
                                   : weft_guest_find_page(self->program, address + at - offset, untouched);
        part = weft_min(size - at, WEFT_PAGE - offset);
        if (frame == WEFT_UNTOUCHED && !writes)
            memcpy(bytes + at, untouched + offset, part);
        else if (frame >= WEFT_UNTOUCHED || !(writes ? write_physical(self, frame + offset, bytes + at, part)
                                                     : read_physical(self, frame + offset, bytes + at, part)))
            return false;
    }
    return true;
}

bool cpu_read(const weft_instance *instance, uint64_t address, void *bytes, size_t size)
{
    return reach(weft_state_of(instance), address, bytes, size, false);
}

bool cpu_write(weft_instance *instance, uint64_t address, const void *bytes, size_t size)
{
    return reach(weft_state_of(instance), address, (uint8_t *)bytes, size, true);
}

const weft_image *cpu_image(const weft_instance *instance)
{
    return ((const core *)weft_state_of(instance))->image;
}
