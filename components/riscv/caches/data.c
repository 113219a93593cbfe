/* The data cache's controller. It does one step a cycle; an access that crosses a line is two parts. */
#include <string.h>

#include "components/riscv/isa/privileged.h"
#include "components/riscv/timing/core.h"

enum { NEEDS_NO_FLUSH = WEFT_COHERENT | WEFT_READ_ONLY };

/* memcpy() of a size that is not constant is a call. */
static inline void copy_small(void *to, const void *from, uint32_t size)
{
    if (size == 4)
        memcpy(to, from, 4);
    else if (size == 8)
        memcpy(to, from, 8);
    else
        memcpy(to, from, size);
}

void data_begin(core *self, const riscv_access *access)
{
    self->transfer = (core_transfer){.access = *access};
}

static uint64_t part_address(const core *self)
{
    return riscv_byte_address(&self->transfer.access, self->transfer.done, self->hart.address_mask);
}

uint32_t data_part_size(const core *self)
{
    const uint64_t address = part_address(self);
    return (uint32_t)weft_min(self->transfer.access.size - self->transfer.done,
                              cache_tag(&self->dcache, address) + self->dcache.line - address);
}

static const uint8_t *part_data(const core *self)
{
    return (const uint8_t *)&self->transfer.access.value + self->transfer.done;
}

static void read_part(core *self, const uint8_t *bytes)
{
    const uint32_t size = data_part_size(self);
    copy_small((uint8_t *)&self->transfer.result + self->transfer.done, bytes, size);
    self->transfer.done += size;
}

typedef enum data_route { ROUTE_PAST, ROUTE_THROUGH, ROUTE_CACHED } data_route;

/* The cache's policy for a load or a store, by the traits of its line. */
static data_route route_of(const core *self, uint32_t traits, bool stores)
{
    if (!traits || (stores && traits & WEFT_READ_ONLY))
        return ROUTE_PAST;
    const bool writes_back =
        self->coherent || (self->settings.write_policy == RISCV_WRITE_BACK && !(traits & WEFT_COHERENT));
    return stores && !writes_back ? ROUTE_THROUGH : ROUTE_CACHED;
}

void data_use_line(core *self, cache_line *line)
{
    uint8_t *bytes = cache_byte(&self->dcache, line, part_address(self));
    if (self->transfer.access.command == WEFT_READ) {
        read_part(self, bytes);
        return;
    }
    const uint32_t size = data_part_size(self);
    copy_small(bytes, part_data(self), size);
    self->transfer.done += size;
    line->dirty = true;
}

static void write_back(core *self, cache_line *line)
{
    if (!bus_post(self, line->tag, line->bytes, self->dcache.line))
        return;
    line->dirty = false;
    cache_restrict(&self->dcache, line);
    self->counts.write_backs++;
}

static void go_to_memory(core *self)
{
    if (!bus_drained(self))
        return;
    const riscv_access *access = &self->transfer.access;
    const weft_request request = {.address = part_address(self),
                                  .tag = TAG_DATA,
                                  .size = (uint16_t)data_part_size(self),
                                  .command = access->command,
                                  .operation = access->operation};
    self->counts.uncached_accesses += access->command == WEFT_READ || access->command == WEFT_WRITE;
    bus_block(self, &request, part_data(self));
}

static void fill(core *self, uint64_t address, uint32_t traits)
{
    cache_line *victim = cache_victim(&self->dcache, address, NULL, NULL);
    if (victim && victim->dirty) {
        write_back(self, victim);
        return;
    }
    const uint64_t tag = cache_tag(&self->dcache, address);
    const weft_request request = {.address = tag,
                                  .tag = TAG_DATA_LINE,
                                  .size = (uint16_t)self->dcache.line,
                                  .command = WEFT_READ,
                                  .flags = traits & WEFT_COHERENT ? WEFT_SHARED : 0,
                                  .first = (uint16_t)(address - tag)};
    self->transfer.traits = traits;
    self->counts.dcache_misses++;
    bus_block(self, &request, NULL);
}

/* Even a load-reserved drops the copy: a later load must not return anything older than it did. */
static void step_atomic(core *self)
{
    cache_line *line = cache_peek(&self->dcache, part_address(self));
    if (line && line->dirty) {
        write_back(self, line);
        return;
    }
    if (line)
        cache_drop(&self->dcache, line);
    go_to_memory(self);
}

static uint32_t traits_of(core *self, const cache_line *line, uint64_t address)
{
    if (line)
        return line->traits;
    if (!self->settings.dcache_size)
        return 0;
    return bus_traits(self, &self->data_region, cache_tag(&self->dcache, address), self->dcache.line);
}

static bool write_through(core *self, const cache_line *line, uint64_t address, const void *data, uint32_t size)
{
    if (!bus_post(self, address, data, size))
        return false;
    if (line)
        copy_small(cache_byte(&self->dcache, line, address), data, size);
    return true;
}

static bool permits(const core *self, const cache_line *line, uint32_t rights)
{
    return !self->hart.guarded || pmp_permits(&self->hart, line->tag, self->dcache.line, rights);
}

static bool stores_privately(const core *self, const cache_line *line)
{
    return route_of(self, line->traits, true) == ROUTE_CACHED && permits(self, line, PMP_WRITE) &&
           line->tag != cache_tag(&self->dcache, self->image->tohost);
}

uint8_t *data_open(core *self, cache_line *line, uint64_t address, bool writable, uint32_t size, bool stores,
                   uint64_t cycle)
{
    cache *dcache = &self->dcache;
    const uint64_t physical = line->tag + (address - cache_tag(dcache, address));
    if (!permits(self, line, PMP_READ) || (stores && !stores_privately(self, line)))
        return NULL;
    const misses_access access = self->coherent ? misses_admit(self, line, physical, size, stores, cycle) : MISSES_HIT;
    if (access == MISSES_REFUSE)
        return NULL;
    if (access == MISSES_JOIN) {
        cache_touch(dcache, cache_front_of(dcache, physical), line);
        return cache_byte(dcache, line, address);
    }
    _Static_assert(offsetof(cache_line, open) + 2 == sizeof *line, "the bits after `open` are saved with it");
    undo_save(&self->log, &line->open, 2);
    cache_save_front(dcache, cache_front_of(dcache, physical));
    line->dirty |= stores;
    line->open = stores || (line->dirty && stores_privately(self, line)) ? CACHE_STORES : CACHE_LOADS;
    return cache_open(dcache, line, address, writable);
}

void data_step(core *self)
{
    const uint8_t command = self->transfer.access.command;
    const bool atomic = command != WEFT_READ && command != WEFT_WRITE;
    if (self->pace.fast && pace_access(self, part_address(self)))
        return;
    if (atomic && !self->coherent) {
        step_atomic(self);
        return;
    }
    const uint64_t address = part_address(self);
    cache_line *line = cache_use(&self->dcache, address);
    const uint32_t traits = traits_of(self, line, address);
    const data_route route = route_of(self, traits, command != WEFT_READ);
    if (route == ROUTE_PAST) {
        if (self->task == TASK_ACCESS && !atomic)
            self->cause = STALL_UNCACHED;
        go_to_memory(self);
    } else if (route == ROUTE_THROUGH) {
        const uint32_t size = data_part_size(self);
        if (write_through(self, line, address, part_data(self), size))
            self->transfer.done += size;
    } else if (self->coherent) {
        misses_step(self, line, address, traits);
    } else if (line) {
        data_use_line(self, line);
        self->hart.cycle++;
    } else {
        fill(self, address, traits);
    }
}

/* The access is done on the spot, since an invalidation may follow the fill before the core wakes. */
void data_receive(core *self, weft_request *response)
{
    core_transfer *transfer = &self->transfer;
    if (response->tag == TAG_DATA_LINE) {
        self->holds_incoherent |= !(transfer->traits & NEEDS_NO_FLUSH);
        cache_line *line = cache_fill(&self->dcache, response->address, weft_request_data(response), transfer->traits);
        if (line)
            data_use_line(self, line);
    } else if (weft_request_reads(response)) {
        read_part(self, weft_request_data(response));
    } else {
        transfer->result = response->status == WEFT_NOT_RESERVED;
        transfer->done += response->size;
    }
}

bool data_fence(core *self)
{
    const bool flushes = self->holds_incoherent && self->settings.flush_on_fence && !self->fences_code;
    for (;
         (flushes || (self->fences_code && !self->coherent && !self->pace.fast)) && self->flush_set < self->dcache.sets;
         self->flush_set++) {
        cache_line *line = cache_dirty_line(&self->dcache, self->flush_set);
        if (line) {
            write_back(self, line);
            return false;
        }
    }
    if (!bus_drained(self))
        return false;
    if (self->fences_code)
        cache_drop_all(&self->icache, 0);
    if (flushes) {
        cache_drop_all(&self->dcache, NEEDS_NO_FLUSH);
        self->holds_incoherent = false;
    }
    self->hart.cycle++;
    return true;
}

/* Coherent lines are never dirty, and the core's own writes have all left, so nothing is lost. */
void data_invalidate(void *state, const weft_request *message, weft_time time)
{
    core *self = state;
    (void)time;
    const uint64_t first = cache_tag(&self->dcache, message->address);
    bool dropped = false;
    for (uint64_t offset = 0; offset < message->address - first + message->size; offset += self->dcache.line) {
        cache_line *line = cache_peek(&self->dcache, first + offset);
        if (line && cache_was_used(&self->dcache, line))
            core_catch_up(self);
        if (line && !line->dirty) {
            cache_drop(&self->dcache, line);
            dropped = true;
        }
    }
    self->counts.invalidations += dropped;
}
