#include "engine/kernel/run/trail.h"

enum { LATENCIES_A_SPAN = 64, MOST_BYTES = 32 << 20, FEWEST_SPANS = 4 };

void trail_init(trail *self, const kernel *owner, uint32_t share)
{
    weft_time least = WEFT_NEVER / LATENCIES_A_SPAN;
    for (size_t id = 0; id < owner->link_count; id++) {
        const weft_link *link = link_at(owner, id);
        if (link->in_clique || leader_of(owner, link->from) != leader_of(owner, link->to))
            least = weft_min(least, link->latency);
    }
    *self = (trail){.span = least * LATENCIES_A_SPAN, .most_bytes = MOST_BYTES / share};
}

static bool keeps(const trail *self, weft_time time)
{
    return (time / self->span + 1) * UINT64_C(0x9e3779b97f4a7c15) <= UINT64_MAX >> self->rarity;
}

void trail_thin(trail *self, uint32_t rarity)
{
    footprint *all = (footprint *)self->footprints.bytes;
    size_t kept = 0;
    self->rarity = rarity;
    for (size_t i = 0; i < stream_size(&self->footprints) / sizeof *all; i++)
        if (keeps(self, all[i].time))
            all[kept++] = all[i];
    self->footprints.end = kept * sizeof *all;
}

static bool keep(trail *self, footprint added)
{
    if (stream_size(&self->footprints) > self->most_bytes && (added.time / self->span) >> self->rarity >= FEWEST_SPANS)
        trail_thin(self, self->rarity + 1);
    if (!keeps(self, added.time))
        return true;
    footprint *room = stream_extend(&self->footprints, sizeof added);
    if (room)
        *room = added;
    return room != NULL;
}

bool trail_add(trail *self, footprint added)
{
    /* A tile that takes so long in one step is mostly idle in it. */
    enum { LONGEST_STEP = 256 };
    added.length = added.length / LONGEST_STEP > self->span ? LONGEST_STEP * self->span : added.length;
    for (weft_time room; added.length > (room = self->span - added.time % self->span);) {
        footprint part = added;
        part.length = room;
        part.ns = (uint32_t)((double)added.ns * (double)room / (double)added.length);
        if (!keep(self, part))
            return false;
        added.time += room;
        added.length -= room;
        added.ns -= part.ns;
    }
    return keep(self, added);
}
