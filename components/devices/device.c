#include "components/devices/device.h"

#include <inttypes.h>
#include <string.h>

/* The part of a request that falls in one register. */
typedef struct {
    const device_register *at; /* NULL for a byte between registers */
    uint32_t index, skipped, size;
} piece;

static piece find_piece(const device *self, uint64_t offset, uint32_t size)
{
    for (const device_register *at = self->registers; at->width; at++) {
        if (offset < at->offset || (at->end && offset >= at->end))
            continue;
        const uint32_t within = (uint32_t)(offset - at->offset);
        const uint32_t index = at->stride ? within / at->stride : 0;
        const uint32_t skipped = within - index * at->stride;
        if (skipped < at->width)
            return (piece){at, at->first + index, skipped, size < at->width - skipped ? size : at->width - skipped};
    }
    return (piece){.size = 1};
}

static uint32_t part_at(const void *state, uint64_t address)
{
    const device *self = state;
    const piece found = find_piece(self, address - self->base, 1);
    const uint64_t part = found.index / self->per_part;
    return (uint32_t)(found.at && found.at->stride && part < self->parts ? part : self->part);
}

/* The elements of other parts come out as `per_part` or more. */
static uint32_t own_index(const device *self, piece found)
{
    return found.at->stride ? found.index - (uint32_t)(self->part * self->per_part) : 0;
}

static void transfer(device *self, uint64_t offset, uint8_t *bytes, uint32_t size, bool write, weft_time now)
{
    for (uint32_t done = 0; done < size;) {
        const piece part = find_piece(self, offset + done, size - done);
        const bool foreign = self->per_part && part.at && own_index(self, part) >= self->per_part;
        const device_register *at = foreign ? NULL : part.at;
        uint64_t value = 0;
        if (at && at->read && (!write || (part.size < at->width && !at->takes)))
            value = at->read(self, own_index(self, part), now);
        if (!write) {
            memcpy(bytes + done, (uint8_t *)&value + part.skipped, part.size);
        } else if (at && at->write) {
            memcpy((uint8_t *)&value + part.skipped, bytes + done, part.size);
            at->write(self, own_index(self, part), value, now);
        }
        done += part.size;
    }
}

static weft_cycles serve(void *state, weft_request *request, weft_time now)
{
    device *self = state;
    const uint64_t offset = request->address - self->base;
    uint8_t word[8];
    if (request->command == WEFT_READ) {
        self->reads++;
        transfer(self, offset, weft_request_data(request), request->size, false, now);
    } else if (request->command == WEFT_WRITE) {
        self->writes++;
        transfer(self, offset, weft_request_data(request), request->size, true, now);
    } else if (request->command == WEFT_ATOMIC && request->size <= sizeof word) {
        self->writes++;
        transfer(self, offset, word, request->size, false, now);
        weft_request_apply(request, word);
        transfer(self, offset, word, request->size, true, now);
    } else {
        request->status = WEFT_REFUSED;
    }
    return self->latency;
}

bool device_init(device *self, weft_instance *instance, const device_register *registers, weft_target_setup setup)
{
    if (self->part && self->part >= self->parts)
        return weft_fail(instance, "part", "there is no part %" PRIu64 " of %" PRIu64 "; parts count from 0",
                         self->part, self->parts);
    if (self->parts > 1) {
        setup.part_at = part_at;
        setup.part = (uint32_t)self->part;
        setup.granule = 4;
    }
    setup.base = self->base;
    setup.least_latency = self->latency;
    setup.state = self;
    setup.serve = serve;
    self->registers = registers;
    self->period = weft_period(instance);
    self->bus = weft_target_create(instance, &setup);
    self->process = self->bus ? weft_target_process(self->bus) : NULL;
    return self->bus != NULL;
}

weft_irq_outputs *device_outputs(const device *self, weft_instance *instance, uint64_t lines)
{
    return weft_irq_outputs_create(instance, self->process, (uint32_t)lines, (self->latency + 1) * self->period);
}
