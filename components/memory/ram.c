/* Sparse memory with a fixed latency. */
#include "components/memory/memory.h"
#include "components/memory/reservations.h"
#include "components/memory/storage.h"

typedef struct {
    uint64_t base, size, line;
    weft_cycles latency;
    bool coherent;
    weft_target *bus;
    storage bytes;
    reservations reserved;
    uint64_t reads, writes, atomics, failed_conditionals, bytes_read, bytes_written;
} ram;

static bool store(ram *self, uint64_t offset, const void *bytes, size_t size)
{
    reservations_break(&self->reserved, offset, size);
    return storage_write(&self->bytes, offset, bytes, size);
}

/* False when the host is out of memory. */
static bool perform(ram *self, weft_request *request)
{
    const uint64_t offset = request->address - self->base;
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

static weft_cycles serve(void *state, weft_request *request, weft_time now)
{
    ram *self = state;
    if (!perform(self, request))
        weft_fault(weft_target_process(self->bus), now, "the host has no memory left for the simulated RAM");
    return self->latency;
}

static bool direct(void *state, uint64_t address, void *bytes, size_t size, bool write)
{
    ram *self = state;
    if (write)
        return store(self, address - self->base, bytes, size);
    storage_read(&self->bytes, address - self->base, bytes, size);
    return true;
}

static bool init(void *state, weft_instance *instance)
{
    ram *self = state;
    self->bus = weft_target_create(instance, &(weft_target_setup){.base = self->base,
                                                                  .size = self->size,
                                                                  .traits = WEFT_CACHEABLE,
                                                                  .least_latency = self->latency,
                                                                  .state = self,
                                                                  .serve = serve,
                                                                  .direct = direct});
    return self->bus != NULL;
}

static void destroy(void *state)
{
    ram *self = state;
    storage_free(&self->bytes);
    reservations_free(&self->reserved);
}

const weft_component ram_component = {
    .name = "ram",
    .help = "Memory with a fixed latency; it costs the host nothing until it is written",
    .state_size = sizeof(ram),
    .params = WEFT_PARAMS(WEFT_PARAM(ADDRESS, ram, base, NULL, "address of the first byte"),
                          WEFT_PARAM(BYTES, ram, size, NULL, "capacity", .least = 1),
                          WEFT_PARAM(CYCLES, ram, latency, "1", "delay before the first word", .most = 1000000),
                          WEFT_PARAM(FLAG, ram, coherent, "off", "keep a directory, and invalidate cached copies"),
                          WEFT_PARAM(BYTES, ram, line, "64", "unit of coherence", .least = 8, .most = 1024)),
    .ports = WEFT_PORTS(WEFT_TARGET(ram, bus, "the contents")),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, ram, reads, "read requests served"),
                                  WEFT_STATISTIC(COUNTER, ram, writes, "write requests served"),
                                  WEFT_STATISTIC(COUNTER, ram, atomics, "atomic operations performed"),
                                  WEFT_STATISTIC(COUNTER, ram, failed_conditionals, "store-conditionals that failed"),
                                  WEFT_STATISTIC(COUNTER, ram, bytes_read, "bytes read"),
                                  WEFT_STATISTIC(COUNTER, ram, bytes_written, "bytes written")),
    .init = init,
    .destroy = destroy,
};
