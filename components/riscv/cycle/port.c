/* The cycle-level core's port, and its write buffer. */
#include "components/riscv/cycle/controller.h"

#include <inttypes.h>

/* The tags of posted writes are the numbers of their entries. */
#define BLOCKING UINT64_MAX

uint32_t controller_traits(const cycle_controller *self, const cycle_cache *cache, uint64_t address)
{
    const uint64_t first = cycle_cache_align(cache, address);
    weft_region region;
    if (cache->sets == 0 || !weft_region_at(self->bus, first, &region) || !(region.traits & WEFT_CACHEABLE))
        return 0;
    const bool inside = cache->line_size <= region.size - (first - region.base);
    return inside && !riscv_is_uncached(self->settings, first, cache->line_size) ? region.traits : 0;
}

void controller_send(cycle_controller *self, weft_time now, cycle_errand errand, weft_request request, const void *data)
{
    self->errand = errand;
    self->answered = WEFT_NEVER;
    request.tag = BLOCKING;
    weft_issue(self->bus, now + self->period, &request, data);
}

bool controller_blocked(cycle_controller *self, weft_time now)
{
    if (self->answered > now)
        return true;
    self->errand = ERRAND_NONE;
    return false;
}

bool controller_post(cycle_controller *self, weft_time now, uint64_t address, const void *data, uint64_t size)
{
    uint64_t entry = 0;
    while (self->entries[entry] > now)
        if (++entry == self->settings->write_buffer)
            return false;
    self->entries[entry] = WEFT_NEVER;
    weft_issue(self->bus, now + self->period,
               &(weft_request){.address = address, .tag = entry, .size = (uint16_t)size, .command = WEFT_WRITE}, data);
    return true;
}

bool controller_drained(const cycle_controller *self, weft_time now)
{
    for (uint64_t entry = 0; entry < self->settings->write_buffer; entry++)
        if (self->entries[entry] > now)
            return false;
    return true;
}

void controller_respond(cycle_controller *self, weft_request *response, weft_time time)
{
    const bool failed = response->status == WEFT_UNMAPPED || response->status == WEFT_REFUSED;
    if (response->tag != BLOCKING) {
        self->entries[response->tag] = time;
        if (failed)
            weft_fault(self->process, time,
                       "hart %" PRIu64 ": a buffered write to 0x%" PRIx64 " failed; only `uncached` ranges can trap",
                       self->settings->hart, response->address);
        return;
    }
    self->answered = time;
    self->refused = failed;
    if (failed)
        return;
    if (response->flags & WEFT_FETCH)
        controller_receive_code(self, response);
    else
        controller_receive_data(self, response);
}
