#include "components/memory/bank.h"

#include <inttypes.h>
#include <string.h>

static bool store(bank *self, uint64_t offset, const void *bytes, size_t size)
{
    reservations_break(&self->reserved, offset, size);
    return storage_write(&self->bytes, offset, bytes, size);
}

/* False when the host is out of memory. */
static bool apply(bank *self, weft_request *request, uint64_t offset)
{
    uint8_t word[8];
    if (request->command == WEFT_READ || request->command == WEFT_LOAD_RESERVED) {
        self->reads++;
        self->bytes_read += request->size;
        storage_read(&self->bytes, offset, weft_request_data(request), request->size);
        return request->command == WEFT_READ || reservations_take(&self->reserved, request->origin, offset);
    }
    if (request->command == WEFT_STORE_CONDITIONAL && !reservations_redeem(&self->reserved, request->origin, offset)) {
        self->failed_conditionals++;
        request->status = WEFT_NOT_RESERVED;
        return true;
    }
    if (request->command == WEFT_WRITE || request->command == WEFT_STORE_CONDITIONAL) {
        self->writes++;
        self->bytes_written += request->size;
        return store(self, offset, weft_request_data(request), request->size);
    }
    if (request->command != WEFT_ATOMIC || request->size > sizeof word) {
        request->status = WEFT_REFUSED;
        return true;
    }
    self->atomics++;
    storage_read(&self->bytes, offset, word, request->size);
    weft_request_apply(request, word);
    return store(self, offset, word, request->size);
}

static weft_time done_at(bank *self, const weft_request *request, uint64_t offset, weft_time now)
{
    const weft_time earliest = now + self->latency * self->period;
    return self->schedule ? self->schedule(self, request, offset, earliest) : earliest;
}

static weft_time perform(void *state, weft_request *request, weft_time now)
{
    bank *self = state;
    const uint64_t offset = interleaving_offset(&self->interleaving, request->address);
    if (!apply(self, request, offset))
        weft_fault(weft_target_process(self->bus), now, "the host has no memory left for the contents of %s",
                   weft_path(self->instance));
    return done_at(self, request, offset, now);
}

static weft_time read_replica(bank *self, weft_request *request, const uint8_t *replica, weft_time now)
{
    if (weft_request_writes(request)) {
        request->status = WEFT_REFUSED;
        weft_fault(weft_target_process(self->bus), now,
                   "the program wrote to 0x%" PRIx64 ", in a read-only segment that every bank has a copy of; "
                   "link that segment writable, or turn replication off",
                   request->address);
    } else {
        self->reads++;
        self->bytes_read += request->size;
        memcpy(weft_request_data(request), replica, request->size);
    }
    return done_at(self, request, request->address - self->interleaving.base, now);
}

static weft_cycles serve(void *state, weft_request *request, weft_time now)
{
    bank *self = state;
    if (!interleaving_holds(&self->interleaving, request->address, request->size)) {
        request->status = WEFT_REFUSED;
        weft_fault(weft_target_process(self->bus), now,
                   "a request for %u bytes at 0x%" PRIx64 " spans two parts of %s; raise its interleave, or shorten "
                   "cache lines and bursts",
                   request->size, request->address, weft_path(self->instance));
        return self->latency;
    }
    const uint8_t *replica = interleaving_replica(&self->interleaving, request->address);
    const weft_time done = replica          ? read_replica(self, request, replica, now)
                           : self->coherent ? directory_serve(&self->directory, request, now)
                                            : perform(self, request, now);
    if (done == WEFT_DEFERRED)
        return WEFT_DEFERRED;
    if (!self->schedule)
        return self->latency;
    /* Deferring frees the port for the next request. */
    weft_target_complete(self->bus, request, done);
    return WEFT_DEFERRED;
}

bool bank_direct(void *state, uint64_t address, void *bytes, size_t size, bool write)
{
    bank *self = state;
    const uint8_t *replica = interleaving_replica(&self->interleaving, address);
    if (write)
        return replica ? memcmp(replica, bytes, size) == 0
                       : store(self, interleaving_offset(&self->interleaving, address), bytes, size);
    if (replica)
        memcpy(bytes, replica, size);
    else
        storage_read(&self->bytes, interleaving_offset(&self->interleaving, address), bytes, size);
    return true;
}

static uint32_t part_at(const void *state, uint64_t address)
{
    return interleaving_part_at(state, address);
}

static void wake(void *state, weft_time now)
{
    directory_wake(&((bank *)state)->directory, now);
}

static bool check(bank *self, weft_instance *instance)
{
    if (self->line & (self->line - 1))
        return weft_fail(instance, "line", "the line must be a power of two, such as 64");
    if (self->coherent && self->interleaving.parts > 1 && self->interleaving.interleave < self->line)
        return weft_fail(instance, "interleave", "a line must lie in one part; raise the interleave to %" PRIu64,
                         self->line);
    return interleaving_check(&self->interleaving, instance);
}

bool bank_init(void *state, weft_instance *instance)
{
    static const weft_behaviour behaviour = {.wake = wake};
    bank *self = state;
    if (!check(self, instance))
        return false;
    if (!self->coherent)
        weft_ignore(instance, "line acknowledge_latency", "unless coherent is on");
    if (self->interleaving.parts == 1)
        weft_ignore(instance, "interleave", "on a memory of one part");
    const bool parted = self->interleaving.parts > 1;
    const weft_target_setup setup = {
        .base = self->interleaving.base,
        .size = self->interleaving.size,
        .traits = self->coherent ? WEFT_CACHEABLE | WEFT_COHERENT : WEFT_CACHEABLE,
        .least_latency = self->latency,
        .state = self,
        .serve = serve,
        .direct = bank_direct,
        .process = self->coherent ? weft_process_add(instance, NULL, &behaviour, self) : self->process,
        .part_at = parted ? part_at : NULL,
        .part = (uint32_t)self->interleaving.part,
        .granule = parted ? self->interleaving.interleave : 0,
    };
    self->interleaving.replicate = weft_guest_create(instance, NULL, NULL, NULL);
    self->instance = instance;
    self->period = weft_period(instance);
    self->bus = weft_target_create(instance, &setup);
    self->directory = (directory){
        .target = self->bus,
        .process = setup.process,
        .line_shift = (uint32_t)__builtin_ctzll(self->line),
        .period = self->period,
        .latency = self->latency * self->period,
        .acknowledge_latency = self->acknowledge_latency * self->period,
        .context = self,
        .perform = perform,
    };
    return self->bus && self->interleaving.replicate &&
           weft_state_declare(instance, &(weft_state_setup){.context = self, .visit = bank_visit});
}

bool bank_wire(void *state, weft_instance *instance)
{
    bank *self = state;
    self->interleaving.image = weft_guest_image(self->interleaving.replicate);
    return interleaving_check_parts(&self->interleaving, instance);
}

void bank_destroy(void *state)
{
    bank *self = state;
    storage_free(&self->bytes);
    reservations_free(&self->reserved);
    directory_free(&self->directory);
}
