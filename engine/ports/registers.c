/* A table of registers behind a target port. */
#include <inttypes.h>
#include <string.h>
#include <weft/registers.h>

/* The part of a request that falls in one register. */
typedef struct {
    const weft_register_row *at; /* NULL for a byte between registers */
    uint32_t index, skipped, size;
} piece;

static piece find_piece(const weft_registers_setup *self, uint64_t offset, uint32_t size)
{
    for (const weft_register_row *at = self->rows; at->width; at++) {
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

static uint32_t start_of(const weft_registers_setup *self, uint32_t part)
{
    return self->starts ? self->starts[part] : part * self->per_part;
}

static uint32_t part_at(const void *state, uint64_t address)
{
    const weft_registers_setup *self = state;
    const piece found = find_piece(self, address - self->base, 1);
    if (!found.at || !found.at->stride || found.index >= start_of(self, self->parts))
        return self->part;
    uint32_t low = 0;
    for (uint32_t high = self->parts; high - low > 1;) {
        const uint32_t middle = low + (high - low) / 2;
        *(start_of(self, middle) <= found.index ? &low : &high) = middle;
    }
    return low;
}

/* The elements of other parts come out as `per_part` or more. */
static uint32_t own_index(const weft_registers_setup *self, piece found)
{
    return found.at->stride ? found.index - start_of(self, self->part) : 0;
}

static void transfer(const weft_registers_setup *self, uint64_t offset, uint8_t *bytes, uint32_t size, bool write,
                     weft_time now)
{
    for (uint32_t done = 0; done < size;) {
        const piece part = find_piece(self, offset + done, size - done);
        const bool foreign = self->per_part && part.at && own_index(self, part) >= self->per_part;
        const weft_register_row *at = foreign ? NULL : part.at;
        uint64_t value = 0;
        if (at && at->read && (!write || (part.size < at->width && !at->takes)))
            value = at->read(self->state, own_index(self, part), now);
        if (!write) {
            memcpy(bytes + done, (uint8_t *)&value + part.skipped, part.size);
        } else if (at && at->write) {
            memcpy((uint8_t *)&value + part.skipped, bytes + done, part.size);
            at->write(self->state, own_index(self, part), value, now);
        }
        done += part.size;
    }
}

static void count(uint64_t *counter)
{
    if (counter)
        ++*counter;
}

static weft_cycles serve(void *state, weft_request *request, weft_time now)
{
    const weft_registers_setup *self = state;
    const uint64_t offset = request->address - self->base;
    uint8_t word[8];
    if (request->command == WEFT_READ) {
        count(self->reads);
        transfer(self, offset, weft_request_data(request), request->size, false, now);
    } else if (request->command == WEFT_WRITE) {
        count(self->writes);
        transfer(self, offset, weft_request_data(request), request->size, true, now);
    } else if (request->command == WEFT_ATOMIC && request->size <= sizeof word) {
        count(self->writes);
        transfer(self, offset, word, request->size, false, now);
        weft_request_apply(request, word);
        transfer(self, offset, word, request->size, true, now);
    } else {
        request->status = WEFT_REFUSED;
    }
    return self->latency;
}

static bool check(weft_instance *instance, const weft_registers_setup *setup)
{
    if (!setup->rows || setup->size == 0 || setup->size > UINT64_C(1) << 32)
        return weft_fail(instance, NULL, "its registers need .rows, and a .size from 1 byte to 4 GiB");
    if (setup->part && setup->part >= setup->parts)
        return weft_fail(instance, "part", "there is no part %" PRIu32 " of %" PRIu32 "; parts count from 0",
                         setup->part, setup->parts);
    if (setup->parts > 1 && !setup->per_part)
        return weft_fail(instance, NULL, "its registers are in several parts, so they need .per_part");
    for (const weft_register_row *row = setup->rows; row->width; row++)
        if (row->width > sizeof(uint64_t) || (row->stride && row->stride < row->width))
            return weft_fail(instance, NULL,
                             "its register at 0x%" PRIx32 " is wider than 8 bytes or than its stride; split it",
                             row->offset);
    return true;
}

weft_target *weft_registers_create(weft_instance *instance, const weft_registers_setup *setup)
{
    weft_registers_setup *self = check(instance, setup) ? weft_alloc(instance, 1, sizeof *self) : NULL;
    if (!self)
        return NULL;
    *self = *setup;
    weft_target_setup target = {.base = self->base,
                                .size = self->size,
                                .least_latency = self->latency,
                                .state = self,
                                .serve = serve,
                                .process = self->process};
    if (self->parts > 1) {
        target.part_at = part_at;
        target.part = self->part;
        target.granule = 4;
    }
    return weft_target_create(instance, &target);
}
