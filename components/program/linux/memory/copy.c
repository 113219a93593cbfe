/* A call keeps what it has read, so that it gets one step further each time that it is run. */
#include "components/program/linux/os.h"

enum { PLAIN = UINT32_MAX, TEXT_PIECE = 128 };

struct os_piece {
    os_piece *next;
    uint64_t address;
    size_t size, done;
    uint32_t operation; /* a weft_operation, or PLAIN */
    uint8_t bytes[];
};

static size_t in_page(uint64_t address, size_t size)
{
    return weft_min(size, WEFT_PAGE - address % WEFT_PAGE);
}

static os_piece *add_piece(os_piece **place, uint64_t address, size_t size, uint32_t operation)
{
    os_piece *piece = malloc(sizeof *piece + size);
    if (piece) {
        *piece = (os_piece){.next = *place, .address = address, .size = size, .operation = operation};
        *place = piece;
    }
    return piece;
}

static void free_pieces(os_piece **list)
{
    for (os_piece *piece; (piece = *list); free(piece))
        *list = piece->next;
}

static const os_piece *find_piece(const os_thread *thread, uint64_t address, size_t size, uint32_t operation)
{
    const os_piece *piece = thread->call.inputs;
    while (piece && (piece->address != address || piece->size != size || piece->operation != operation))
        piece = piece->next;
    return piece;
}

int64_t copy_view_any(os *self, os_thread *thread, const uint8_t **bytes, uint64_t address, size_t size)
{
    const os_piece *known = find_piece(thread, address, size, PLAIN);
    *bytes = known ? known->bytes : (const uint8_t *)"";
    if (known || size == 0)
        return 0;
    for (size_t at = 0; at < size; at += in_page(address + at, size - at))
        OS_TRY(pages_reach(self, thread, address + at, false));
    if (!add_piece(&thread->call.inputs, address, size, PLAIN))
        return -ENOMEM;
    for (size_t at = 0; at < size; at += in_page(address + at, size - at))
        traps_send(self, thread->core,
                   (os_message){.kind = OS_LOAD,
                                .address = (uint64_t)pages_reach(self, thread, address + at, false),
                                .value = in_page(address + at, size - at)});
    thread->call.loading = true;
    return OS_AGAIN;
}

int64_t copy_view(os *self, os_thread *thread, const uint8_t **bytes, uint64_t address, size_t size)
{
    return areas_allow(&self->space, address, size, WEFT_PAGE_READ) ? copy_view_any(self, thread, bytes, address, size)
                                                                    : -EFAULT;
}

int64_t copy_in(os *self, os_thread *thread, void *to, uint64_t address, size_t size)
{
    const uint8_t *bytes;
    OS_TRY(copy_view(self, thread, &bytes, address, size));
    memcpy(to, bytes, size);
    return 0;
}

int64_t copy_text(os *self, os_thread *thread, char *to, uint64_t address, size_t size)
{
    for (size_t at = 0, part; at < size; at += part) {
        part = in_page(address + at, weft_min(size - at, TEXT_PIECE));
        OS_TRY(copy_in(self, thread, to + at, address + at, part));
        if (memchr(to + at, 0, part))
            return 0;
    }
    return -ENAMETOOLONG;
}

int64_t copy_atomic(os *self, os_thread *thread, uint64_t address, weft_operation operation, uint32_t operand,
                    uint32_t *old)
{
    const os_piece *known = find_piece(thread, address, sizeof operand, operation);
    if (known) {
        memcpy(old, known->bytes, sizeof *old);
        return 0;
    }
    if (address % sizeof operand || !areas_allow(&self->space, address, sizeof operand, WEFT_PAGE_WRITE))
        return -EFAULT;
    const int64_t physical = pages_reach(self, thread, address, true);
    OS_TRY(physical);
    if (!add_piece(&thread->call.inputs, address, sizeof operand, operation))
        return -ENOMEM;
    traps_send(
        self, thread->core,
        (os_message){.kind = OS_ATOMIC, .address = (uint64_t)physical, .value = (uint64_t)operation << 32 | operand});
    thread->call.loading = true;
    return OS_AGAIN;
}

void copy_arrived(os_thread *thread, const os_message *message)
{
    os_piece *piece = thread->call.inputs;
    memcpy(piece->bytes + piece->done, os_data(message), message->size);
    piece->done += message->size;
    thread->call.loading = piece->done < piece->size;
}

const uint8_t *copy_recall(const os_thread *thread, uint64_t address, size_t *size)
{
    const os_piece *piece = thread->call.inputs;
    while (piece && piece->address != address)
        piece = piece->next;
    *size = piece ? piece->done : 0;
    return piece ? piece->bytes : NULL;
}

int64_t copy_out(os *self, os_thread *thread, uint64_t address, const void *from, size_t size)
{
    if (!areas_allow(&self->space, address, size, WEFT_PAGE_WRITE))
        return -EFAULT;
    os_piece **last = &thread->call.outputs;
    while (*last)
        last = &(*last)->next;
    if (!add_piece(last, address, size, PLAIN))
        return -ENOMEM;
    memcpy((*last)->bytes, from, size);
    return 0;
}

void copy_store(os *self, const os_core *core, uint64_t physical, const void *bytes, size_t size)
{
    if (self->loading)
        self->ended |= !weft_direct(self->setup.bus, physical, (void *)bytes, size, true);
    else
        memcpy(traps_send(self, core, (os_message){.kind = OS_STORE, .size = (uint32_t)size, .address = physical}),
               bytes, size);
}

bool copy_flush(os *self, os_thread *thread)
{
    for (os_piece *piece; (piece = thread->call.outputs); free(piece)) {
        while (piece->done < piece->size) {
            const uint64_t address = piece->address + piece->done;
            const size_t size = in_page(address, piece->size - piece->done);
            const int64_t physical = pages_reach(self, thread, address, true);
            if (physical == OS_AGAIN)
                return false;
            if (physical >= 0) /* or another thread has unmapped it since */
                copy_store(self, thread->core, (uint64_t)physical, piece->bytes + piece->done, size);
            piece->done += size;
        }
        thread->call.outputs = piece->next;
    }
    return true;
}

void copy_forget(os_thread *thread)
{
    free_pieces(&thread->call.inputs);
}

void copy_discard(os_thread *thread)
{
    free_pieces(&thread->call.inputs);
    free_pieces(&thread->call.outputs);
}

/* Each piece is these words, and then its bytes. */
enum { STORED_ADDRESS, STORED_SIZE, STORED_DONE, STORED_OPERATION, STORED_WORDS };

static void visit_pieces(os_piece **list, weft_state *state, const char *key)
{
    uint64_t head[STORED_WORDS];
    size_t size = 0;
    for (const os_piece *piece = *list; piece; piece = piece->next)
        size += sizeof head + piece->size;
    uint8_t *bytes = weft_state_bytes(state, key, &size);
    for (const os_piece *piece = *list; bytes && piece; piece = piece->next) {
        const uint64_t own[STORED_WORDS] = {piece->address, piece->size, piece->done, piece->operation};
        bytes = mempcpy(mempcpy(bytes, own, sizeof own), piece->bytes, piece->size);
    }
    for (size_t at = 0; bytes && weft_state_restores(state) && at + sizeof head <= size; at += head[STORED_SIZE]) {
        memcpy(head, bytes + at, sizeof head);
        at += sizeof head;
        os_piece *piece =
            head[STORED_SIZE] <= size - at && head[STORED_DONE] <= head[STORED_SIZE]
                ? add_piece(list, head[STORED_ADDRESS], head[STORED_SIZE], (uint32_t)head[STORED_OPERATION])
                : NULL;
        if (!weft_state_check(state, piece) || !piece)
            return;
        memcpy(piece->bytes, bytes + at, piece->size);
        piece->done = head[STORED_DONE];
        list = &piece->next;
    }
}

void copy_visit(os_thread *thread, weft_state *state)
{
    visit_pieces(&thread->call.inputs, state, "call.inputs");
    visit_pieces(&thread->call.outputs, state, "call.outputs");
}
