/* The cycle-level data cache's controller. It does one thing a cycle, on the part of an access that lies in one line.
 */
#include "components/riscv/cycle/controller.h"

typedef struct part {
    uint64_t address;
    uint32_t size;
    uint8_t bytes[8]; /* to write */
} part;

static part next_part(const cycle_controller *self)
{
    part next = {.address = riscv_byte_address(&self->access, self->done, self->address_mask)};
    do {
        next.bytes[next.size] = (uint8_t)(self->access.value >> 8 * (self->done + next.size));
        next.size++;
    } while (self->done + next.size < self->access.size && (next.address + next.size) % self->dcache.line_size != 0);
    return next;
}

static void load_from(cycle_controller *self, const uint8_t *bytes, uint32_t size)
{
    for (uint32_t i = 0; i < size; i++)
        self->result |= (uint64_t)bytes[i] << 8 * self->done++;
}

static bool keeps_writes(const cycle_controller *self, uint32_t traits)
{
    return self->settings->write_policy == RISCV_WRITE_BACK && !(traits & WEFT_COHERENT);
}

static void hit(cycle_controller *self, cycle_line *line, const part *next)
{
    uint8_t *bytes = line->bytes + (next->address - line->address);
    if (self->access.command == WEFT_READ) {
        load_from(self, bytes, next->size);
        return;
    }
    for (uint32_t i = 0; i < next->size; i++)
        bytes[i] = next->bytes[i];
    self->done += next->size;
    line->dirty = keeps_writes(self, line->traits);
}

static void clean(cycle_controller *self, weft_time now, cycle_line *line)
{
    line->dirty = !controller_post(self, now, line->address, line->bytes, self->dcache.line_size);
    self->write_backs += !line->dirty;
}

static void miss(cycle_controller *self, weft_time now, const part *next, uint32_t traits)
{
    cycle_line *victim = cycle_cache_victim(&self->dcache, next->address);
    if (victim->dirty) {
        clean(self, now, victim);
        return;
    }
    const uint64_t first = cycle_cache_align(&self->dcache, next->address);
    self->traits = traits;
    self->dcache_misses++;
    controller_send(self, now, ERRAND_DATA_LINE,
                    (weft_request){.address = first,
                                   .size = (uint16_t)self->dcache.line_size,
                                   .command = WEFT_READ,
                                   .flags = traits & WEFT_COHERENT ? WEFT_SHARED : 0,
                                   .first = (uint16_t)(next->address - first)},
                    NULL);
}

/* Returns whether the request left. */
static bool bypass(cycle_controller *self, weft_time now, const part *next)
{
    if (!controller_drained(self, now))
        return false;
    controller_send(self, now, ERRAND_DATA,
                    (weft_request){.address = next->address,
                                   .size = (uint16_t)next->size,
                                   .command = self->access.command,
                                   .operation = self->access.operation},
                    next->bytes);
    return true;
}

static void step_atomic(cycle_controller *self, weft_time now, const part *next)
{
    cycle_line *line = cycle_cache_find(&self->dcache, next->address);
    if (line && line->dirty) {
        clean(self, now, line);
        return;
    }
    if (line)
        line->used = 0;
    bypass(self, now, next);
}

static void step_plain(cycle_controller *self, weft_time now, const part *next)
{
    const bool stores = self->access.command == WEFT_WRITE;
    cycle_line *line = cycle_cache_use(&self->dcache, next->address);
    const uint32_t traits = line ? line->traits : controller_traits(self, &self->dcache, next->address);
    if (traits == 0 || (stores && traits & WEFT_READ_ONLY)) {
        self->uncached = true;
        self->uncached_accesses += bypass(self, now, next);
        return;
    }
    const bool through = stores && !keeps_writes(self, traits);
    if (through && !controller_post(self, now, next->address, next->bytes, next->size))
        return;
    if (line)
        hit(self, line, next);
    else if (through)
        self->done += next->size;
    else
        miss(self, now, next, traits);
}

void controller_begin_access(cycle_controller *self, const riscv_access *access)
{
    self->access = *access;
    self->done = 0;
    self->result = 0;
    self->uncached = false;
}

cycle_progress controller_step_access(cycle_controller *self, weft_time now)
{
    if (controller_blocked(self, now))
        return CYCLE_WORKING;
    if (self->done == self->access.size)
        return CYCLE_ANSWERED;
    const part next = next_part(self);
    if (self->refused)
        return CYCLE_REFUSED;
    if (self->access.command == WEFT_READ || self->access.command == WEFT_WRITE)
        step_plain(self, now, &next);
    else
        step_atomic(self, now, &next);
    return self->done == self->access.size ? CYCLE_FINISHED : CYCLE_WORKING;
}

void controller_receive_data(cycle_controller *self, weft_request *response)
{
    const part next = next_part(self);
    if (self->errand == ERRAND_DATA_LINE) {
        cycle_line *line = cycle_cache_fill(&self->dcache, response->address, weft_request_data(response));
        line->traits = self->traits;
        hit(self, line, &next);
    } else if (weft_request_reads(response)) {
        load_from(self, weft_request_data(response), next.size);
    } else {
        self->result = response->status != WEFT_DONE;
        self->done += next.size;
    }
}

cycle_progress controller_step_fence(cycle_controller *self, weft_time now, bool for_code)
{
    const bool flushes = for_code || self->settings->flush_on_fence;
    cycle_line *dirty = flushes ? cycle_cache_next_dirty(&self->dcache) : NULL;
    if (dirty)
        clean(self, now, dirty);
    if (dirty || !controller_drained(self, now))
        return CYCLE_WORKING;
    if (for_code)
        cycle_cache_drop_unless(&self->icache, 0);
    else if (flushes)
        cycle_cache_drop_unless(&self->dcache, WEFT_COHERENT | WEFT_READ_ONLY);
    return CYCLE_FINISHED;
}

void controller_invalidate(cycle_controller *self, const weft_request *message)
{
    const uint64_t skew = message->address % self->dcache.line_size;
    bool dropped = false;
    for (uint64_t covered = 0; covered < skew + message->size; covered += self->dcache.line_size) {
        cycle_line *line = cycle_cache_find(&self->dcache, message->address - skew + covered);
        if (line && !line->dirty) {
            line->used = 0;
            dropped = true;
        }
    }
    self->invalidations += dropped;
}
