/* Memory that only a loader can write. */
#include "components/memory/memory.h"
#include "components/memory/storage.h"

#include <inttypes.h>

typedef struct {
    uint64_t base, size;
    weft_cycles latency;
    const char *image;
    weft_target *bus;
    storage bytes;
    uint64_t reads, bytes_read;
} rom;

static weft_cycles serve(void *state, weft_request *request, weft_time now)
{
    (void)now;
    rom *self = state;
    if (request->command == WEFT_READ || request->command == WEFT_LOAD_RESERVED) {
        storage_read(&self->bytes, request->address - self->base, weft_request_data(request), request->size);
        self->reads++;
        self->bytes_read += request->size;
    } else {
        request->status = WEFT_REFUSED;
    }
    return self->latency;
}

static bool direct(void *state, uint64_t address, void *bytes, size_t size, bool write)
{
    rom *self = state;
    if (write)
        return storage_write(&self->bytes, address - self->base, bytes, size);
    storage_read(&self->bytes, address - self->base, bytes, size);
    return true;
}

static bool load_image(rom *self, weft_instance *instance)
{
    size_t size = 0;
    const void *bytes = weft_read_file(instance, "image", &size);
    if (!bytes)
        return false;
    if (size > self->size)
        return weft_fail(instance, "image", "the image has %zu bytes, but the rom holds %" PRIu64 "; raise its size",
                         size, self->size);
    return storage_write(&self->bytes, 0, bytes, size) || weft_fail(instance, "image", "the host is out of memory");
}

static bool init(void *state, weft_instance *instance)
{
    rom *self = state;
    self->bus = weft_target_create(instance, &(weft_target_setup){.base = self->base,
                                                                  .size = self->size,
                                                                  .traits = WEFT_CACHEABLE | WEFT_READ_ONLY,
                                                                  .least_latency = self->latency,
                                                                  .state = self,
                                                                  .serve = serve,
                                                                  .direct = direct});
    return self->bus && weft_state_declare(instance, NULL) && (!*self->image || load_image(self, instance));
}

static void destroy(void *state)
{
    storage_free(&((rom *)state)->bytes);
}

const weft_component rom_component = {
    .name = "rom",
    .help = "Read-only memory, filled from a program or an image",
    .state_size = sizeof(rom),
    .params = WEFT_PARAMS(WEFT_PARAM(ADDRESS, rom, base, NULL, "address of the first byte"),
                          WEFT_PARAM(BYTES, rom, size, NULL, "capacity", .least = 1),
                          WEFT_PARAM(CYCLES, rom, latency, "1", "delay before the first word", .most = 1000000),
                          WEFT_PARAM(FILE, rom, image, "", "raw bytes to put at the base")),
    .ports = WEFT_PORTS(WEFT_TARGET(rom, bus, "the contents")),
    .statistics = WEFT_STATISTICS(WEFT_STATISTIC(COUNTER, rom, reads, "read requests served"),
                                  WEFT_STATISTIC(COUNTER, rom, bytes_read, "bytes read")),
    .init = init,
    .destroy = destroy,
};
