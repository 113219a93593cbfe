/* The core's port: one blocking request, and the write buffer.
 *
 * A posted write leaves at once, and the interconnect queues it; its entry only counts it until the response.
 * So a later fill of its line always follows it to the memory, and nothing has to be forwarded. */
#include <inttypes.h>
#include <string.h>

#include "components/riscv/timing/core.h"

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

/* Returns the entries that are still busy. */
static uint64_t reap(core *self)
{
    write_buffer *buffer = &self->buffer;
    for (uint64_t rest = buffer->busy & ~buffer->unanswered; rest; rest &= rest - 1)
        if (buffer->entries[__builtin_ctzll(rest)].cycle <= self->hart.cycle)
            buffer->busy &= ~(rest & -rest);
    return buffer->busy;
}

bool bus_post(core *self, uint64_t address, const void *data, uint32_t size)
{
    write_buffer *buffer = &self->buffer;
    if (reap(self) == buffer->all) {
        self->wait = WAIT_ENTRY;
        return false;
    }
    const uint32_t entry = (uint32_t)__builtin_ctzll(~buffer->busy);
    const weft_request request = {.address = address, .tag = entry, .size = (uint16_t)size, .command = WEFT_WRITE};
    buffer->entries[entry] = send_request(self, &request, data);
    buffer->busy |= UINT64_C(1) << entry;
    buffer->unanswered |= (uint64_t)(buffer->entries[entry].cycle == CYCLE_NEVER) << entry;
    if (self->debugger)
        debug_note_write(self, entry, address, data, size);
    return true;
}

bool bus_drained(core *self)
{
    if (self->coherent)
        return misses_drained(self);
    if (reap(self))
        self->wait = WAIT_DRAIN;
    return !self->buffer.busy;
}

bus_answer bus_wait_end(const core *self)
{
    const bus_answer *entries = self->buffer.entries;
    bus_answer end = {0};
    if (self->wait == WAIT_DRAIN) {
        for (uint64_t rest = self->buffer.busy; rest; rest &= rest - 1) {
            const bus_answer *next = &entries[__builtin_ctzll(rest)];
            end = (bus_answer){weft_max(end.cycle, next->cycle), weft_max(end.soonest, next->soonest)};
        }
        return end;
    }
    end = entries[0];
    for (const bus_answer *next = entries + 1; next < entries + self->settings.write_buffer; next++)
        end = (bus_answer){weft_min(end.cycle, next->cycle), weft_min(end.soonest, next->soonest)};
    return end;
}

static void free_entry(core *self, const weft_request *response, weft_time time)
{
    if (response->status != WEFT_DONE)
        weft_fault(self->process, time,
                   "hart %" PRIu64 ": a buffered write to 0x%" PRIx64 " failed, too late for a trap; list that range "
                   "under `uncached` to have one",
                   self->hart.id, response->address);
    write_buffer *buffer = &self->buffer;
    const uint64_t cycle = core_cycle(self, time), bit = UINT64_C(1) << response->tag;
    buffer->entries[response->tag] = (bus_answer){cycle, time};
    buffer->unanswered &= ~bit;
    if (self->wait == WAIT_ENTRY && cycle < self->resume)
        core_resume_at(self, cycle);
    else if (self->wait == WAIT_DRAIN && !buffer->unanswered)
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
