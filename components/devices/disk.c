/* A virtio block device. Its image is mapped into the host's memory, privately unless writes are to be kept. */
#include "components/devices/virtio.h"

#include <endian.h>
#include <string.h>
#include <sys/mman.h>

enum { BLOCK_DEVICE = 2, SECTOR = 512, HAS_SEGMENT_LIMIT = 1 << 2, CAN_FLUSH = 1 << 9, SEGMENT_LIMIT_AT = 12 };
enum { READ = 0, WRITE = 1, FLUSH = 4, IDENTIFY = 8, NAME_BYTES = 20 };
enum { SUCCEEDED, FAILED, UNSUPPORTED };
enum { WRITES_TO_OVERLAY, WRITES_TO_FILE };

typedef struct disk {
    virtio virtio;
    const char *image;
    uint32_t writes_to;
    weft_time access_time;
    uint8_t *bytes;
    size_t size;
    uint8_t *written; /* a bit for each sector */
    bool detached;    /* from its file, for a rehearsal */
    struct {
        uint32_t type, unused;
        uint64_t sector;
    } header;
    uint8_t status;
    uint64_t requests, bytes_read, bytes_written, errors;
} disk;
_Static_assert(offsetof(disk, virtio.device) == 0, "a device's state begins with `device`");

static void send_status(virtio *transport)
{
    disk *self = (disk *)transport;
    self->errors += self->status != SUCCEEDED;
    virtio_write(transport, transport->writable - 1, &self->status, 1, virtio_complete);
}

static void note_written(disk *self, uint64_t sector)
{
    self->written[sector / 8] |= (uint8_t)(1 << sector % 8);
}

/* A rehearsal goes on with a copy. */
static bool may_write(disk *self)
{
    if (self->writes_to == WRITES_TO_OVERLAY || self->detached || !weft_is_rehearsal(self->virtio.instance))
        return true;
    uint8_t *copy = mmap(NULL, self->size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    self->detached = copy != MAP_FAILED;
    if (self->detached)
        self->bytes = memcpy(copy, self->bytes, self->size);
    return self->detached;
}

static void move_sectors(disk *self, bool writes)
{
    virtio *transport = &self->virtio;
    const uint64_t sector = le64toh(self->header.sector), sectors = self->size / SECTOR;
    const uint64_t size = writes ? transport->readable - sizeof self->header : transport->writable - 1;
    if (size % SECTOR || sector > sectors || size / SECTOR > sectors - sector || (writes && !may_write(self))) {
        self->status = FAILED;
        send_status(transport);
        return;
    }
    *(writes ? &self->bytes_written : &self->bytes_read) += size;
    for (uint64_t at = 0; writes && at < size / SECTOR; at++)
        note_written(self, sector + at);
    transport->free_from = weft_next_edge(transport->free_from + self->access_time, transport->device.period);
    if (writes)
        virtio_read(transport, sizeof self->header, self->bytes + sector * SECTOR, size, send_status);
    else
        virtio_write(transport, 0, self->bytes + sector * SECTOR, size, send_status);
}

static void take_header(virtio *transport)
{
    static const char name[NAME_BYTES] = "weft";
    disk *self = (disk *)transport;
    const uint32_t type = le32toh(self->header.type);
    self->requests++;
    self->status = type == READ || type == WRITE || type == FLUSH || type == IDENTIFY ? SUCCEEDED : UNSUPPORTED;
    if (type == READ || type == WRITE)
        move_sectors(self, type == WRITE);
    else if (type == IDENTIFY)
        virtio_write(transport, 0, name, weft_min(sizeof name, transport->writable - 1), send_status);
    else
        send_status(transport);
}

static void serve(virtio *transport)
{
    disk *self = (disk *)transport;
    if (transport->readable < sizeof self->header || transport->writable == 0)
        virtio_break(transport, "a request with no header or no status");
    else
        virtio_read(transport, 0, &self->header, sizeof self->header, take_header);
}

static bool is_written(const disk *self, uint64_t sector)
{
    return self->written[sector / 8] >> sector % 8 & 1;
}

/* Each sector that has been written is stored after its number. */
static void visit(void *context, weft_state *state)
{
    enum { RECORD = sizeof(uint64_t) + SECTOR };
    disk *self = context;
    const uint64_t sectors = self->size / SECTOR;
    size_t size = 0;
    virtio_visit(&self->virtio, state);
    weft_state_same_file(state, "image");
    for (uint64_t sector = 0; sector < sectors; sector++)
        size += is_written(self, sector) ? RECORD : 0;
    uint8_t *bytes = weft_state_bytes(state, "sectors", &size);
    for (uint64_t sector = 0; bytes && !weft_state_restores(state) && sector < sectors; sector++)
        if (is_written(self, sector))
            bytes = mempcpy(mempcpy(bytes, &(uint64_t){htole64(sector)}, sizeof sector), self->bytes + sector * SECTOR,
                            SECTOR);
    for (size_t at = 0; bytes && weft_state_restores(state) && at + RECORD <= size; at += RECORD) {
        uint64_t sector;
        memcpy(&sector, bytes + at, sizeof sector);
        if (!weft_state_check(state, le64toh(sector) < sectors))
            return;
        memcpy(self->bytes + le64toh(sector) * SECTOR, bytes + at + sizeof sector, SECTOR);
        note_written(self, le64toh(sector));
    }
}

static bool init(void *state, weft_instance *instance)
{
    disk *self = state;
    virtio *transport = &self->virtio;
    self->bytes = weft_map_file(instance, "image", self->writes_to == WRITES_TO_FILE, &self->size);
    if (!self->bytes)
        return false;
    if (self->size >= 4 && memcmp(self->bytes, "QFI\xfb", 4) == 0)
        return weft_fail(instance, "image", "\"%s\" is a qcow image; make a raw one with qemu-img convert",
                         self->image);
    if (self->size % SECTOR)
        return weft_fail(instance, "image",
                         "\"%s\" is not a whole number of %d-byte sectors; pad it with truncate -s %%%d", self->image,
                         SECTOR, SECTOR);
    transport->kind = BLOCK_DEVICE;
    transport->features = HAS_SEGMENT_LIMIT | CAN_FLUSH;
    transport->serve = serve;
    memcpy(transport->config, &(uint64_t){htole64(self->size / SECTOR)}, sizeof(uint64_t));
    memcpy(transport->config + SEGMENT_LIMIT_AT, &(uint32_t){htole32(VIRTIO_QUEUE_LIMIT - 2)}, sizeof(uint32_t));
    self->written = weft_alloc(instance, self->size / SECTOR / 8 + 1, 1);
    return self->written && virtio_init(transport, instance) && device_keep_state(&transport->device, instance, visit);
}

static void destroy(void *state)
{
    const disk *self = state;
    if (self->bytes)
        munmap(self->bytes, self->size);
}

const weft_component disk_component = {
    .name = "disk",
    .help = "A virtio block device",
    .state_size = sizeof(disk),
    .params =
        WEFT_PARAMS(DEVICE_PARAMS("0x10001000"), WEFT_PARAM(FILE, disk, image, NULL, "its raw contents"),
                    WEFT_PARAM(CHOICE, disk, writes_to, "overlay",
                               "writes last as long as the run, or change the image", .choices = "overlay|file"),
                    WEFT_PARAM(TIME, disk, access_time, "20us", "delay of a read or a write, before its data moves",
                               .most = UINT64_C(1000000000000)),
                    WEFT_PARAM(BYTES, virtio, burst, "64", "largest request to memory; a power of two", .least = 1,
                               .most = WEFT_REQUEST_LIMIT),
                    WEFT_PARAM(COUNT, virtio, outstanding, "8", "bursts under way at once", .least = 1, .most = 256)),
    .ports = WEFT_PORTS(DEVICE_PORT, WEFT_INITIATOR(virtio, memory, "where its queue and its buffers are"),
                        WEFT_IRQ_OUTPUT(virtio, irq, "high from the end of a request until it is acknowledged")),
    .statistics =
        WEFT_STATISTICS(DEVICE_STATISTICS, WEFT_STATISTIC(COUNTER, disk, requests, "requests taken from its queue"),
                        WEFT_STATISTIC(COUNTER, disk, bytes_read, "bytes read from the disk"),
                        WEFT_STATISTIC(COUNTER, disk, bytes_written, "bytes written to it"),
                        WEFT_STATISTIC(COUNTER, disk, errors, "requests past its end, or of an unknown kind")),
    .init = init,
    .destroy = destroy,
};
