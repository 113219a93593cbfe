/* Physical memory. Frames that have never been used go first, since they need no clearing. */
#include "components/program/linux/os.h"

#include <inttypes.h>

/* Of each memory, so many frames are looked at to find its parts. */
enum { SURVEYED = 8192 };
#define PHYSICAL_LIMIT (UINT64_C(1) << 48)

typedef struct claim {
    uint64_t base;
    uint32_t programs;
    struct claim *next;
} claim;

bool frames_claim(os *self)
{
    static const char key = 0;
    weft_instance *instance = self->setup.instance;
    claim **place = weft_shared(instance, &key, sizeof *place);
    while (place && *place && (*place)->base != self->setup.settings->memory_base)
        place = &(*place)->next;
    if (!place || (!*place && !(*place = weft_alloc(instance, 1, sizeof **place))))
        return false;
    (*place)->base = self->setup.settings->memory_base;
    self->frames.sharer = (*place)->programs++;
    self->frames.sharers = &(*place)->programs;
    return true;
}

static const weft_instance *memory_at(const os *self, uint64_t address)
{
    weft_region region;
    return weft_region_at(self->setup.bus, address, &region) ? region.instance : NULL;
}

/* The end of the RAM that holds `address`, or else `address`. */
static uint64_t ram_end(const os *self, uint64_t address)
{
    weft_region region;
    if (!weft_region_at(self->setup.bus, address, &region) ||
        (region.traits & (WEFT_CACHEABLE | WEFT_READ_ONLY)) != WEFT_CACHEABLE)
        return address;
    return region.base + weft_min(region.size, PHYSICAL_LIMIT - region.base);
}

static size_t node_of(const os_frames *frames, const weft_instance *memory)
{
    size_t node = 0;
    while (node < frames->node_count && frames->nodes[node].memory != memory)
        node++;
    return node;
}

static bool add_node(os *self, const weft_instance *memory)
{
    os_frames *frames = &self->frames;
    if (node_of(frames, memory) < frames->node_count)
        return true;
    if (!os_reserve(&frames->nodes, &frames->node_capacity, frames->node_count, sizeof *frames->nodes))
        return weft_fail(self->setup.instance, NULL, "the host has no memory left");
    size_t at = frames->node_count++;
    for (; at && weft_instance_number(frames->nodes[at - 1].memory) > weft_instance_number(memory); at--)
        frames->nodes[at] = frames->nodes[at - 1];
    frames->nodes[at] = (os_node){.memory = memory, .fresh = frames->base};
    return true;
}

static bool find_nodes(os *self)
{
    const os_frames *frames = &self->frames;
    for (uint64_t offset = 16; offset < WEFT_PAGE; offset *= 2)
        if (memory_at(self, frames->base + offset) != memory_at(self, frames->base))
            return add_node(self, memory_at(self, frames->base));
    for (uint64_t start = frames->base, end; start < frames->end; start = page_up(end)) {
        end = weft_min(ram_end(self, start), frames->end);
        for (uint64_t frame = start; frame < end && frame - start < (uint64_t)SURVEYED * WEFT_PAGE; frame += WEFT_PAGE)
            if (!add_node(self, memory_at(self, frame)))
                return false;
    }
    return true;
}

/* The one in the core's own group, or else its turn as the cores are divided evenly. */
static uint32_t home_of(const os *self, const os_core *core)
{
    const os_frames *frames = &self->frames;
    const weft_instance *group = weft_parent(weft_guest_instance(core->agent->guest));
    size_t found = 0, count = 0;
    for (size_t node = 0; node < frames->node_count; node++)
        if (weft_parent(frames->nodes[node].memory) == group)
            found = node, count++;
    return (uint32_t)(count == 1 ? found : core->number * frames->node_count / self->core_count);
}

bool frames_survey(os *self)
{
    const os_settings *settings = self->setup.settings;
    os_frames *frames = &self->frames;
    /* 0 stands for no frame. */
    const uint64_t base = weft_max(page_up(settings->memory_base), WEFT_PAGE);
    uint64_t end = base;
    while (end < PHYSICAL_LIMIT && ram_end(self, end) > end)
        end = ram_end(self, end);
    if (end == base)
        return weft_fail(self->setup.instance, "memory_base",
                         "a Linux program takes its pages from the RAM at 0x%" PRIx64
                         ", and there is none; set `memory_base` to a RAM's address",
                         settings->memory_base);
    if (settings->memory_size > end - page_down(settings->memory_base))
        return weft_fail(self->setup.instance, "memory_size",
                         "the RAM ends at 0x%" PRIx64 "; make `memory_size` smaller", end);
    if (settings->memory_size)
        end = weft_max(base, weft_min(end, settings->memory_base + settings->memory_size));
    const uint64_t share = page_down((end - base) / *frames->sharers);
    frames->base = base + frames->sharer * share;
    frames->end = frames->base + share;
    if (!find_nodes(self))
        return false;
    for (uint32_t i = 0; i < self->core_count; i++)
        self->cores[i]->node = home_of(self, self->cores[i]);
    return true;
}

static uint64_t take_from(os *self, os_node *node, bool *stale)
{
    const os_frames *frames = &self->frames;
    while (frames->node_count > 1 && node->fresh < frames->end && memory_at(self, node->fresh) != node->memory)
        node->fresh += WEFT_PAGE;
    *stale = node->fresh == frames->end;
    if (*stale)
        return node->freed_count ? node->freed[--node->freed_count] : 0;
    node->fresh += WEFT_PAGE;
    return node->fresh - WEFT_PAGE;
}

uint64_t frames_take(os *self, const os_core *core, uint64_t address, bool *stale)
{
    os_frames *frames = &self->frames;
    const uint64_t wanted = self->setup.settings->pages == OS_INTERLEAVE ? address / WEFT_PAGE : core->node;
    uint64_t frame = 0;
    for (size_t i = 0; !frame && i < frames->node_count; i++)
        frame = take_from(self, &frames->nodes[(wanted + i) % frames->node_count], stale);
    frames->used += frame ? WEFT_PAGE : 0;
    self->setup.counts->peak_memory = weft_max(self->setup.counts->peak_memory, frames->used);
    return frame;
}

bool frames_reclaim(os *self, uint64_t frame)
{
    os_frames *frames = &self->frames;
    const size_t node = frames->node_count > 1 ? node_of(frames, memory_at(self, frame)) : 0;
    if (frame < frames->base || frame >= frames->end || frame % WEFT_PAGE || node == frames->node_count)
        return false;
    frames->nodes[node].fresh = weft_max(frames->nodes[node].fresh, frame + WEFT_PAGE);
    frames->used += WEFT_PAGE;
    return true;
}

void frames_give(os *self, uint64_t frame)
{
    os_frames *frames = &self->frames;
    os_node *node = &frames->nodes[frames->node_count > 1 ? node_of(frames, memory_at(self, frame)) : 0];
    frames->used -= WEFT_PAGE;
    if (os_reserve(&node->freed, &node->freed_capacity, node->freed_count, sizeof *node->freed))
        node->freed[node->freed_count++] = frame;
}

void frames_free(os_frames *frames)
{
    for (size_t i = 0; i < frames->node_count; i++)
        free(frames->nodes[i].freed);
    free(frames->nodes);
}
