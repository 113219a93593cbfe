/* Reads the traces of Netrace 1.0, compressed with bzip2 or not. After a header, notes and a table of regions, each
 * packet has a record of 21 bytes, and then the ids of the later packets that wait for it. Numbers are little-endian.
 */
#include "components/noc/traffic/parts.h"

#include <bzlib.h>

enum { HEADER_BYTES = 72, REGION_BYTES = 24, RECORD_BYTES = 21, NOTES_LIMIT = 1 << 16, REGION_LIMIT = 1 << 12 };
enum { PACKET_LIMIT = 50000000, NEED_LIMIT = 2 * PACKET_LIMIT };

typedef struct input {
    const traffic_plan *plan;
    const uint8_t *next, *end; /* of the bytes that are ready */
    const uint8_t *rest, *file_end;
    bz_stream stream;
    bool open, damaged;
    uint8_t block[1 << 16];
} input;

#define FAIL(plan, ...) weft_fail((plan)->instance, "trace", __VA_ARGS__)

static bool is_compressed(const uint8_t *bytes, size_t size)
{
    return size >= 4 && memcmp(bytes, "BZh", 3) == 0 && bytes[3] >= '1' && bytes[3] <= '9';
}

bool traffic_is_netrace(const void *bytes, size_t size)
{
    return is_compressed(bytes, size) || (size >= 4 && memcmp(bytes, "UTJH", 4) == 0);
}

/* A file may be several streams, one after the other. */
static bool refill(input *self)
{
    while (self->next == self->end && !self->damaged && (self->open || self->rest < self->file_end)) {
        if (!self->open && !(self->open = BZ2_bzDecompressInit(&self->stream, 0, 0) == BZ_OK))
            self->damaged = true;
        self->stream.next_in = (char *)self->rest;
        self->stream.avail_in = (unsigned)weft_min((uint64_t)(self->file_end - self->rest), sizeof self->block);
        self->stream.next_out = (char *)self->block;
        self->stream.avail_out = sizeof self->block;
        const int status = BZ2_bzDecompress(&self->stream);
        const bool stuck =
            self->rest == (const uint8_t *)self->stream.next_in && self->stream.avail_out == sizeof self->block;
        self->rest = (const uint8_t *)self->stream.next_in;
        self->next = self->block;
        self->end = (const uint8_t *)self->stream.next_out;
        if (status == BZ_STREAM_END)
            self->open = BZ2_bzDecompressEnd(&self->stream) != BZ_OK;
        else
            self->damaged |= status != BZ_OK || stuck;
    }
    return self->next < self->end;
}

static bool take(input *self, uint8_t *to, size_t size)
{
    for (size_t at = 0; at < size; at++, self->next++) {
        if (self->next == self->end && !refill(self))
            return FAIL(self->plan, "%s is cut short or damaged; fetch it again", self->plan->trace);
        if (to)
            to[at] = *self->next;
    }
    return true;
}

static uint64_t number_at(const uint8_t *bytes, size_t size)
{
    uint64_t number = 0;
    while (size--)
        number = number << 8 | bytes[size];
    return number;
}

/* A request or an acknowledgement, or one with a cache line; 0 for a type that Netrace does not have. */
static uint64_t bytes_of(uint8_t type)
{
    const uint32_t control = 1U << 1 | 1U << 5 | 7U << 13 | 1U << 25 | 7U << 27,
                   data = 7U << 2 | 1U << 6 | 1U << 16 | 1U << 30;
    return type >= 32 ? 0 : control >> type & 1 ? 8 : data >> type & 1 ? 72 : 0;
}

static bool read_header(input *self)
{
    const traffic_plan *plan = self->plan;
    uint8_t header[HEADER_BYTES] = {0};
    if (!take(self, header, sizeof header))
        return false;
    const uint64_t notes = number_at(header + 56, 4), regions = number_at(header + 60, 4);
    if (memcmp(header, "UTJH\0\0\x80\x3f", 8) != 0 || notes >= NOTES_LIMIT || regions > REGION_LIMIT)
        return FAIL(plan, "%s is not a trace of Netrace 1.0; give one, or a CSV file that is not compressed",
                    plan->trace);
    if (header[38] > plan->nodes)
        return FAIL(plan, "%s has %u nodes, and the network has %u; make it larger", plan->trace, header[38],
                    plan->nodes);
    return take(self, NULL, notes + regions * REGION_BYTES);
}

static bool read_packet(input *self, traffic_script *script)
{
    const traffic_plan *plan = self->plan;
    const uint32_t row = (uint32_t)plan->task_count;
    uint8_t record[RECORD_BYTES] = {0}, id[4] = {0};
    if (!take(self, record, sizeof record))
        return false;
    const uint64_t bytes = bytes_of(record[16]);
    if (!bytes || record[17] >= plan->nodes || record[18] >= plan->nodes)
        return FAIL(plan, "packet %u of %s has an unknown type, or a node that the network lacks; the file is damaged",
                    row, plan->trace);
    if (row == PACKET_LIMIT || script->need_count >= NEED_LIMIT)
        return FAIL(plan, "%s has more than %d packets or %d dependencies; set trace_packets to take its first ones",
                    plan->trace, PACKET_LIMIT, NEED_LIMIT);
    for (uint32_t i = 0; i < record[20]; i++)
        if (!take(self, id, sizeof id) || !traffic_add_need(script, (traffic_need){number_at(id, sizeof id), row}))
            return false;
    const traffic_task task = {.packet = {.created = number_at(record, 8),
                                          .destination = record[18],
                                          .flits = (uint16_t)((8 * bytes + plan->flit_bits - 1) / plan->flit_bits)},
                               .source = record[17]};
    return traffic_add_task(script, task, number_at(record + 8, 4));
}

bool traffic_read_netrace(traffic_script *script, const uint8_t *bytes, size_t size)
{
    const traffic_plan *plan = script->plan;
    const uint8_t *plain_end = is_compressed(bytes, size) ? bytes : bytes + size;
    input self = {.plan = plan, .next = bytes, .end = plain_end, .rest = plain_end, .file_end = bytes + size};
    script->names_heirs = true;
    bool read = read_header(&self);
    while (read && (!plan->trace_packets || plan->task_count < plan->trace_packets) && (refill(&self) || self.damaged))
        read = read_packet(&self, script);
    if (self.open)
        BZ2_bzDecompressEnd(&self.stream);
    return read;
}
