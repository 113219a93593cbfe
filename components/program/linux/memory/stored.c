/* The page table and the frames, in a checkpoint. Frames keep their addresses, whatever memories those are then in. */
#include "components/program/linux/os.h"

#include <inttypes.h>

typedef struct stored_page {
    uint64_t address, entry;
} stored_page;

static void save(os *self, weft_state *state)
{
    const os_frames *frames = &self->frames;
    size_t size = 0;
    for (uint64_t page = 0; pages_next_entry(&self->space, &page, OS_TOP); page += WEFT_PAGE)
        size += sizeof(stored_page);
    uint8_t *room = weft_state_bytes(state, "table", &size);
    for (uint64_t page = 0, *entry; room && (entry = pages_next_entry(&self->space, &page, OS_TOP)); page += WEFT_PAGE)
        room = mempcpy(room, &(stored_page){page, *entry}, sizeof(stored_page));
    size = 0;
    for (size_t i = 0; i < frames->node_count; i++)
        size += frames->nodes[i].freed_count * sizeof(uint64_t);
    room = weft_state_bytes(state, "freed", &size);
    for (const os_node *node = frames->nodes; room && node < frames->nodes + frames->node_count; node++)
        if (node->freed_count)
            room = mempcpy(room, node->freed, node->freed_count * sizeof *node->freed);
}

static bool reclaim(os *self, weft_state *state, uint64_t frame)
{
    return frames_reclaim(self, frame) ||
           weft_state_refuse(state,
                             "its program has a page at 0x%" PRIx64 ", and here its memory is 0x%" PRIx64 "-0x%" PRIx64
                             "; give it the RAM that it had",
                             frame, self->frames.base, self->frames.end - 1);
}

static void restore(os *self, weft_state *state)
{
    os_frames *frames = &self->frames;
    frames->used = 0;
    for (os_node *node = frames->nodes; node < frames->nodes + frames->node_count; node++) {
        node->fresh = frames->base;
        node->freed_count = 0;
    }
    size_t size = 0;
    const uint8_t *bytes = weft_state_bytes(state, "table", &size);
    for (size_t at = 0; at + sizeof(stored_page) <= size; at += sizeof(stored_page)) {
        stored_page page;
        memcpy(&page, bytes + at, sizeof page);
        if (!weft_state_check(state, areas_find(&self->space, page.address)) ||
            !reclaim(self, state, page.entry & OS_FRAME_MASK))
            return;
        uint64_t *entry = pages_make_entry(&self->space, page.address);
        if (entry)
            *entry = page.entry;
        else
            weft_state_refuse(state, "the host has no memory left");
    }
    bytes = weft_state_bytes(state, "freed", &size);
    for (size_t at = 0; at + sizeof(uint64_t) <= size; at += sizeof(uint64_t)) {
        uint64_t frame;
        memcpy(&frame, bytes + at, sizeof frame);
        if (!reclaim(self, state, frame))
            return;
        frames_give(self, frame);
    }
}

void pages_visit(os *self, weft_state *state)
{
    (weft_state_restores(state) ? restore : save)(self, state);
}
