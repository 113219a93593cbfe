/* The core's port: one blocking request, and the write buffer.
 *
 * A posted write leaves at once, and the interconnect queues it; its entry only counts it until the response.
 * So a later fill of its line always follows it to the memory, and nothing has to be forwarded. */
#include <inttypes.h>
#include <string.h>

#include "components/cpu/core.h"

uint32_t bus_traits(core *self, weft_region *memo, uint64_t tag, uint64_t size)
{
    if (tag - memo->base >= memo->size && !weft_region_at(self->bus, tag, memo))
        return 0;
    if (!(memo->traits & WEFT_CACHEABLE) || memo->size - (tag - memo->base) < size ||
        (self->settings.uncached.count && riscv_is_uncached(&self->settings, tag, size)))
        return 0;
    return memo->traits;
}

static void receive(core *self, weft_request *response)
{
    if (response->status != WEFT_DONE && response->status != WEFT_NOT_RESERVED)
        self->refused = true;
    else if (response->flags & WEFT_FETCH)
        fetch_receive(self, response);
    else
        data_receive(self, response);
}

/* Returns the time of the response, or 0 if the request has to be sent. */
static __attribute__((noinline)) weft_time access_directly(core *self, const weft_request *request, const void *data)
{
    weft_request_buffer buffer;
    weft_time done;
    buffer.request = *request;
    if (weft_request_writes(request))
        memcpy(buffer.data, data, request->size);
    if (!weft_dmi_access(self->dmi, core_now(self), request, buffer.data, &done))
        return 0;
    self->counts.dmi_accesses++;
    if (request->tag >= TAG_FETCH_LINE)
        receive(self, &buffer.request);
    return done;
}

/* Returns when the response is in, if that is known already, and the soonest that it can be. */
static bus_answer send_request(core *self, const weft_request *request, const void *data)
{
    const weft_time leaves = core_time(self, ++self->hart.cycle);
    if (leaves >= WEFT_NEVER) /* the core has been switched off for good */
        return (bus_answer){CYCLE_NEVER, WEFT_NEVER};
    const weft_time done = self->dmi ? access_directly(self, request, data) : 0;
    if (done)
        return (bus_answer){core_cycle(self, done), done};
    return (bus_answer){CYCLE_NEVER, weft_issue(self->bus, leaves, request, data)};
}

void bus_block(core *self, const weft_request *request, const void *data)
{
    const bus_answer response = send_request(self, request, data);
    self->soonest = response.soonest;
    if (response.cycle == CYCLE_NEVER)
        self->wait = WAIT_RESPONSE;
    else
        self->hart.cycle = response.cycle;
}

/* Responses wait for the end of the stretch, so an entry that seems busy may be free. The stretch ends then,
 * and the wait may turn out to take no time. */
bool bus_post(core *self, uint64_t address, const void *data, uint32_t size)
{
    for (uint32_t entry = 0; entry < self->settings.write_buffer; entry++) {
        if (self->entries[entry].cycle > self->hart.cycle)
            continue;
        const weft_request request = {.address = address, .tag = entry, .size = (uint16_t)size, .command = WEFT_WRITE};
        self->entries[entry] = send_request(self, &request, data);
        if (self->debugger)
            debug_note_write(self, entry, address, data, size);
        return true;
    }
    self->wait = WAIT_ENTRY;
    return false;
}

bool bus_drained(core *self)
{
    for (uint32_t entry = 0; entry < self->settings.write_buffer; entry++) {
        if (self->entries[entry].cycle > self->hart.cycle) {
            self->wait = WAIT_DRAIN;
            return false;
        }
    }
    return true;
}

uint64_t bus_wait_end(const core *self, weft_time *soonest)
{
    const bool all = self->wait == WAIT_DRAIN;
    bus_answer end = self->entries[0];
    for (uint32_t entry = 1; entry < self->settings.write_buffer; entry++) {
        const bus_answer *next = &self->entries[entry];
        end.cycle = all ? latest(end.cycle, next->cycle) : earliest(end.cycle, next->cycle);
        end.soonest = all ? latest(end.soonest, next->soonest) : earliest(end.soonest, next->soonest);
    }
    *soonest = end.soonest;
    return end.cycle;
}

static void free_entry(core *self, const weft_request *response, weft_time time)
{
    if (response->status != WEFT_DONE)
        weft_fault(self->process, time,
                   "hart %" PRIu64 ": a buffered write to 0x%" PRIx64 " failed, too late for a trap; list that range "
                   "under `uncached` to have one",
                   self->hart.id, response->address);
    const uint64_t cycle = core_cycle(self, time);
    self->entries[response->tag] = (bus_answer){cycle, time};
    if (self->wait == WAIT_DRAIN || (self->wait == WAIT_ENTRY && latest(cycle, self->hart.cycle) < self->resume))
        core_schedule(self);
}

void bus_respond(void *state, weft_request *response, weft_time time)
{
    core *self = state;
    if (response->tag < TAG_FETCH_LINE) {
        free_entry(self, response, time);
        return;
    }
    receive(self, response);
    core_answered(self, time);
}
