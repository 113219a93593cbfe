#include "components/devices/virtio.h"

#include <endian.h>
#include <string.h>

/* Some drivers, such as xv6's, insist on QEMU's name as the vendor. */
enum { MAGIC = 0x74726976, VERSION = 2, VENDOR = 0x554d4551, VERSION_1 = 32 };
enum { FEATURES_OK = 8, NEEDS_RESET = 64, HAS_NEXT = 1, DEVICE_WRITES = 2, INDIRECT = 4 };
enum { DESCRIPTORS, AVAILABLE, USED };
/* Both rings have flags, an index and then their elements. */
enum { RING_INDEX = 2, RING_ELEMENTS = 4, DESCRIPTOR_BYTES = 16, USED_BYTES = 8 };

static void wait_for(virtio *self, weft_time time)
{
    if (time > self->free_from)
        self->free_from = weft_next_edge(time, self->device.period);
}

/* Moving bytes. */

static void issue_burst(virtio *self)
{
    virtio_move *move = &self->move;
    while (move->offset >= move->piece->size)
        move->offset -= move->piece++->size;
    const uint64_t address = move->piece->address + move->offset;
    const uint64_t size = weft_min(weft_min(move->size - move->begun, move->piece->size - move->offset),
                                   self->burst - address % self->burst);
    const weft_request request = {.address = address,
                                  .tag = move->begun,
                                  .size = (uint16_t)size,
                                  .command = move->writes ? WEFT_WRITE : WEFT_READ};
    weft_issue(self->memory, self->free_from, &request, move->writes ? move->bytes + move->begun : NULL);
    self->free_from += self->device.period;
    move->offset += size;
    move->begun += size;
    move->in_flight++;
}

static void look_for_request(virtio *self);

static void proceed(virtio *self)
{
    virtio_move *move = &self->move;
    while (move->next && !move->failed && move->begun < move->size && move->in_flight < self->outstanding)
        issue_burst(self);
    if (move->in_flight)
        return;
    if (!move->next)
        look_for_request(self);
    else if (move->failed)
        virtio_break(self, "an address where there is no memory");
    else
        move->next(self);
}

static void respond(void *state, weft_request *response, weft_time time)
{
    virtio *self = state;
    wait_for(self, time);
    self->move.in_flight--;
    self->move.failed |= response->status != WEFT_DONE;
    if (response->status == WEFT_DONE && response->command == WEFT_READ)
        memcpy(self->move.bytes + response->tag, weft_request_data(response), response->size);
    proceed(self);
}

static void begin_move(virtio *self, virtio_move move)
{
    self->move = move;
    proceed(self);
}

void virtio_read(virtio *self, uint64_t offset, void *bytes, uint64_t size, virtio_stage *next)
{
    begin_move(self,
               (virtio_move){.piece = self->pieces, .offset = offset, .size = size, .bytes = bytes, .next = next});
}

void virtio_write(virtio *self, uint64_t offset, const void *bytes, uint64_t size, virtio_stage *next)
{
    begin_move(self, (virtio_move){.piece = self->pieces,
                                   .offset = self->readable + offset,
                                   .size = size,
                                   .bytes = (uint8_t *)bytes,
                                   .writes = true,
                                   .next = next});
}

/* Between a ring and the scratch bytes. */
static void move_ring(virtio *self, uint32_t ring, uint64_t offset, uint64_t size, virtio_stage *next)
{
    self->ring_piece = (virtio_piece){self->registers.rings[ring] + offset, size};
    begin_move(
        self,
        (virtio_move){
            .piece = &self->ring_piece, .size = size, .bytes = self->scratch, .writes = ring == USED, .next = next});
}

static uint64_t scratch_at(const virtio *self, size_t offset, size_t size)
{
    uint64_t value = 0;
    memcpy(&value, self->scratch + offset, size);
    return le64toh(value);
}

static void set_scratch(virtio *self, uint64_t value)
{
    memcpy(self->scratch, &(uint64_t){htole64(value)}, sizeof value);
}

/* The queue. */

void virtio_break(virtio *self, const char *cause)
{
    weft_warn(self->instance, "its driver gave it %s, so it serves no more requests until it is reset", cause);
    self->registers.status |= NEEDS_RESET;
    self->busy = false;
}

static void read_descriptor(virtio *self, uint64_t number);

static void take_descriptor(virtio *self)
{
    const uint64_t size = scratch_at(self, 8, 4), flags = scratch_at(self, 12, 2);
    if (flags & INDIRECT || (self->writable && !(flags & DEVICE_WRITES))) {
        virtio_break(self, "an indirect descriptor, or one to read after one to write");
        return;
    }
    self->pieces[self->piece_count++] = (virtio_piece){scratch_at(self, 0, 8), size};
    *(flags & DEVICE_WRITES ? &self->writable : &self->readable) += size;
    if (flags & HAS_NEXT)
        read_descriptor(self, scratch_at(self, 14, 2));
    else
        self->serve(self);
}

static void read_descriptor(virtio *self, uint64_t number)
{
    if (number >= self->registers.size || self->piece_count >= self->registers.size)
        virtio_break(self, "a chain of descriptors that leaves the queue, or never ends");
    else
        move_ring(self, DESCRIPTORS, number * DESCRIPTOR_BYTES, DESCRIPTOR_BYTES, take_descriptor);
}

static void take_head(virtio *self)
{
    self->head = (uint16_t)scratch_at(self, 0, 2);
    self->piece_count = 0;
    self->readable = self->writable = 0;
    read_descriptor(self, self->head);
}

static void take_index(virtio *self)
{
    const virtio_registers *own = &self->registers;
    const uint16_t waiting = (uint16_t)(scratch_at(self, 0, 2) - own->served);
    self->notified |= waiting > 1;
    if (waiting)
        move_ring(self, AVAILABLE, RING_ELEMENTS + 2 * (own->served % own->size), 2, take_head);
    else
        look_for_request(self);
}

static void look_for_request(virtio *self)
{
    const virtio_registers *own = &self->registers;
    self->busy = self->notified && own->ready && own->size && !(own->status & NEEDS_RESET);
    self->notified = false;
    if (self->busy)
        move_ring(self, AVAILABLE, RING_INDEX, 2, take_index);
}

static void interrupt(virtio *self)
{
    virtio_registers *own = &self->registers;
    own->latest = self->free_from;
    own->raised = weft_min(own->raised, own->latest);
    weft_irq_set(self->irq, 0, weft_now(self->device.process), own->raised);
    look_for_request(self);
}

static void publish(virtio *self)
{
    set_scratch(self, ++self->registers.served);
    move_ring(self, USED, RING_INDEX, 2, interrupt);
}

void virtio_complete(virtio *self)
{
    set_scratch(self, self->writable << 32 | self->head);
    move_ring(self, USED, RING_ELEMENTS + USED_BYTES * (self->registers.served % self->registers.size), USED_BYTES,
              publish);
}

/* The registers, in words from the first. */

enum { KIND = 2, VENDOR_ID, OFFERED, OFFERED_HALF, TAKEN = 8, TAKEN_HALF, QUEUE = 12, MOST_SIZE, SIZE, READY = 17 };
enum { NOTIFY = 20, CAUSE = 24, ACKNOWLEDGE, STATUS = 28, RINGS = 32, CONFIG = 64 };

static uint64_t offered(const virtio *self)
{
    return self->features | UINT64_C(1) << VERSION_1;
}

static uint64_t read_word(void *state, uint32_t index, weft_time now)
{
    const virtio *self = state;
    const virtio_registers *own = &self->registers;
    const uint64_t words[STATUS + 1] = {MAGIC,
                                        VERSION,
                                        [KIND] = self->kind,
                                        [VENDOR_ID] = VENDOR,
                                        [OFFERED] = own->offered_half < 2 ? offered(self) >> 32 * own->offered_half : 0,
                                        [MOST_SIZE] = own->queue ? 0 : VIRTIO_QUEUE_LIMIT,
                                        [READY] = !own->queue && own->ready,
                                        [CAUSE] = own->raised <= now,
                                        [STATUS] = own->status};
    return index <= STATUS ? (uint32_t)words[index] : 0;
}

static void set_half(uint64_t *whole, uint64_t half, uint64_t value)
{
    if (half < 2)
        *whole = half ? value << 32 | (uint32_t)*whole : *whole >> 32 << 32 | value;
}

static void write_status(virtio *self, uint64_t value)
{
    virtio_registers *own = &self->registers;
    own->status = (own->status & NEEDS_RESET) | (own->taken & ~offered(self) ? value & ~(uint64_t)FEATURES_OK : value);
    if (value)
        return;
    *own = (virtio_registers){.raised = WEFT_NEVER};
    self->move.next = NULL;
    self->notified = false;
}

/* The queue's place and size are fixed while it is at work. */
static void write_queue(virtio *self, uint32_t index, uint64_t value)
{
    virtio_registers *own = &self->registers;
    if (own->queue || (self->busy && self->move.next))
        return;
    if (index == SIZE)
        own->size = weft_min(value, VIRTIO_QUEUE_LIMIT);
    else if (index == READY)
        own->ready = value & 1;
    else if (index >= RINGS && index < RINGS + 12)
        set_half(&own->rings[(index - RINGS) / 4], index % 4, value);
}

static void write_word(void *state, uint32_t index, uint64_t value, weft_time now)
{
    virtio *self = state;
    virtio_registers *own = &self->registers;
    if (index == OFFERED_HALF || index == TAKEN_HALF || index == QUEUE)
        *(index == QUEUE ? &own->queue : index == TAKEN_HALF ? &own->taken_half : &own->offered_half) = value;
    else if (index == TAKEN)
        set_half(&own->taken, own->taken_half, value);
    else if (index == STATUS)
        write_status(self, value);
    else if (index == ACKNOWLEDGE && value & 1 && own->raised <= now)
        own->raised = own->latest > now ? own->latest : WEFT_NEVER;
    else
        write_queue(self, index, value);
    weft_irq_set(self->irq, 0, now, own->raised);
    self->notified |= index == NOTIFY;
    if (self->notified && !self->busy) {
        wait_for(self, now + self->device.latency * self->device.period);
        look_for_request(self);
    }
}

static uint64_t read_config(void *state, uint32_t index, weft_time now)
{
    (void)now;
    return ((const virtio *)state)->config[index];
}

static const weft_register_row registers[] = {
    {0, 4, 4, 4 * CONFIG, .read = read_word, .write = write_word},
    {4 * CONFIG, 1, 1, 4 * CONFIG + VIRTIO_CONFIG_BYTES, .read = read_config},
    {0},
};

void virtio_visit(virtio *self, weft_state *state)
{
    virtio_registers *own = &self->registers;
    device_section(&self->device, state, "virtio");
    WEFT_STATE(state, own, status);
    WEFT_STATE(state, own, offered_half);
    WEFT_STATE(state, own, taken_half);
    WEFT_STATE(state, own, taken);
    WEFT_STATE(state, own, queue);
    WEFT_STATE(state, own, size);
    WEFT_STATE(state, own, ready);
    WEFT_STATE_ARRAY(state, own, rings, USED + 1);
    WEFT_STATE(state, own, served);
    WEFT_STATE(state, own, raised);
    WEFT_STATE(state, own, latest);
    WEFT_STATE(state, self, free_from);
    weft_state_check(state, own->size <= VIRTIO_QUEUE_LIMIT && self->free_from < WEFT_NEVER);
}

bool virtio_init(virtio *self, weft_instance *instance)
{
    if (self->burst & (self->burst - 1))
        return weft_fail(instance, "burst", "the burst must be a power of two, such as 64");
    if (!device_init(&self->device, instance, (weft_registers_setup){.rows = registers, .size = 0x1000}))
        return false;
    self->instance = instance;
    self->registers.raised = WEFT_NEVER;
    self->memory = weft_initiator_create(
        instance, &(weft_initiator_setup){.process = self->device.process, .state = self, .response = respond});
    self->irq = device_outputs(&self->device, instance, 1);
    return self->memory && self->irq &&
           device_declare(&self->device, instance, (weft_tree_node){.name = "virtio", .compatible = "virtio,mmio"});
}
