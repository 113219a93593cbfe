/* The data cache's controller. It does one step a cycle; an access that crosses a line is two parts. */
#include <string.h>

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
    return (self->transfer.access.address + self->transfer.done) & self->hart.address_mask;
}

static uint32_t part_size(const core *self)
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
    const uint32_t size = part_size(self);
    copy_small((uint8_t *)&self->transfer.result + self->transfer.done, bytes, size);
    self->transfer.done += size;
}

typedef enum data_route { ROUTE_PAST, ROUTE_THROUGH, ROUTE_CACHED } data_route;

/* The cache's policy for a load or a store, by the traits of its line. */
static data_route route_of(const core *self, uint32_t traits, bool stores)
{
    if (!traits || (stores && traits & WEFT_READ_ONLY))
        return ROUTE_PAST;
    const bool writes_back = self->settings.write_policy == RISCV_WRITE_BACK && !(traits & WEFT_COHERENT);
    return stores && !writes_back ? ROUTE_THROUGH : ROUTE_CACHED;
}

/* A load, or a store to a line that is written back. */
static void use_line(core *self, cache_line *line)
{
    uint8_t *bytes = cache_bytes(&self->dcache, line, part_address(self));
    if (self->transfer.access.command == WEFT_READ) {
        read_part(self, bytes);
        return;
    }
    const uint32_t size = part_size(self);
    copy_small(bytes, part_data(self), size);
    self->transfer.done += size;
    line->dirty = true;
    line->open = line->tag != cache_tag(&self->dcache, self->image->tohost);
}

static void write_back(core *self, cache_line *line)
{
    if (!bus_post(self, line->tag, cache_bytes(&self->dcache, line, 0), self->dcache.line))
        return;
    line->dirty = line->open = false;
    self->counts.write_backs++;
}

static void go_to_memory(core *self)
{
    if (!bus_drained(self))
        return;
    const riscv_access *access = &self->transfer.access;
    const weft_request request = {.address = part_address(self),
                                  .tag = TAG_DATA,
                                  .size = (uint16_t)part_size(self),
                                  .command = access->command,
                                  .operation = access->operation};
    self->refused_address = request.address;
    self->counts.uncached_accesses += access->command == WEFT_READ || access->command == WEFT_WRITE;
    bus_block(self, &request, part_data(self));
}

static void fill(core *self, uint64_t address, uint32_t traits)
{
    cache_line *victim = cache_victim(&self->dcache, address);
    if (victim->dirty) {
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
    self->refused_address = address;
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
        cache_drop(line);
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
        copy_small(cache_bytes(&self->dcache, line, address), data, size);
    return true;
}

bool data_store_at_once(core *self, uint64_t address, const uint64_t *value, uint32_t size)
{
    if (self->buffer.busy == self->buffer.all || address & (size - 1) || address == self->image->tohost)
        return false;
    const cache_line *line = cache_newest(&self->dcache, address);
    line = line->tag == cache_tag(&self->dcache, address) ? line : NULL;
    return route_of(self, traits_of(self, line, address), true) == ROUTE_THROUGH &&
           write_through(self, line, address, value, size);
}

void data_step(core *self)
{
    const uint8_t command = self->transfer.access.command;
    if (command != WEFT_READ && command != WEFT_WRITE) {
        step_atomic(self);
        return;
    }
    const uint64_t address = part_address(self);
    cache_line *line = cache_use(&self->dcache, address);
    const uint32_t traits = traits_of(self, line, address);
    const data_route route = route_of(self, traits, command == WEFT_WRITE);
    if (route == ROUTE_PAST) {
        if (self->task == TASK_ACCESS)
            self->cause = STALL_UNCACHED;
        go_to_memory(self);
    } else if (route == ROUTE_THROUGH) {
        const uint32_t size = part_size(self);
        if (write_through(self, line, address, part_data(self), size))
            self->transfer.done += size;
    } else if (line) {
        use_line(self, line);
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
        use_line(self, cache_fill(&self->dcache, response->address, weft_request_data(response), transfer->traits));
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
    for (; (flushes || self->fences_code) && self->flush_set < self->dcache.sets; self->flush_set++) {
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
    const uint64_t first = cache_tag(&self->dcache, message->address);
    bool dropped = false;
    for (uint64_t offset = 0; offset < message->address - first + message->size; offset += self->dcache.line) {
        cache_line *line = cache_peek(&self->dcache, first + offset);
        if (line && !line->dirty) {
            cache_drop(line);
            dropped = true;
        }
    }
    if (!dropped)
        return;
    self->counts.invalidations++;
    core_count_late(self, time, &self->counts.late_invalidations, &self->counts.worst_invalidation_delay);
}
