#include "components/memory/interleaving.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* Which parts exist, of the memories that have one range and one number of parts. */
typedef struct interleaving_roll {
    struct interleaving_roll *next;
    uint64_t base, size, parts, missing;
    interleaving *present[];
} interleaving_roll;

static bool enrol(interleaving *self, weft_instance *instance)
{
    static const char key;
    interleaving_roll **at = weft_shared(instance, &key, sizeof *at);
    while (at && *at && ((*at)->base != self->base || (*at)->size != self->size || (*at)->parts != self->parts))
        at = &(*at)->next;
    if (at && !*at && (*at = weft_alloc(instance, 1, sizeof **at + self->parts * sizeof(interleaving *))))
        **at =
            (interleaving_roll){.base = self->base, .size = self->size, .parts = self->parts, .missing = self->parts};
    if (!at || !*at)
        return false;
    (*at)->missing -= !(*at)->present[self->part];
    (*at)->present[self->part] = self;
    self->roll = *at;
    return true;
}

bool interleaving_check_parts(const interleaving *self, weft_instance *instance)
{
    enum { MOST_NAMED = 8 };
    const interleaving_roll *roll = self->roll;
    if (!roll || roll->missing == 0)
        return true;
    char list[MOST_NAMED * 24] = "";
    for (uint64_t part = 0, named = 0; part < self->parts && named < MOST_NAMED; part++)
        if (!roll->present[part]) {
            const char *joint = named++ == 0 ? "" : named == roll->missing ? " and " : ", ";
            snprintf(list + strlen(list), sizeof list - strlen(list), "%s%" PRIu64, joint, part);
        }
    return weft_fail(instance, "parts",
                     "the memory at 0x%" PRIx64 " has %" PRIu64 " parts, but %s %s%s %s missing; add %s with the same "
                     "base, size and parts, or lower `parts`",
                     self->base, self->parts, roll->missing == 1 ? "part" : "parts", list,
                     roll->missing > MOST_NAMED ? " and more" : "", roll->missing == 1 ? "is" : "are",
                     roll->missing == 1 ? "it" : "them");
}

bool interleaving_check(interleaving *self, weft_instance *instance)
{
    if (self->part >= self->parts)
        return weft_fail(instance, "part", "there is no part %" PRIu64 " of %" PRIu64 "; parts count from 0",
                         self->part, self->parts);
    if (self->interleave & (self->interleave - 1))
        return weft_fail(instance, "interleave", "the interleave must be a power of two, such as 64 or 4KiB");
    if (self->parts > 1 && self->base % self->interleave)
        return weft_fail(instance, "base", "the base of a memory in parts must be a multiple of its interleave");
    return self->parts == 1 || enrol(self, instance);
}

const uint8_t *interleaving_replica(const interleaving *self, uint64_t address)
{
    const weft_image *image = self->image;
    if (!image || image->is_virtual || self->parts == 1)
        return NULL;
    const uint64_t granule = address & ~(self->interleave - 1);
    for (const weft_segment *each = image->segments; each < image->segments + image->segment_count; each++)
        if (!each->writable && each->size >= self->interleave &&
            granule - each->address <= each->size - self->interleave)
            return each->bytes + (address - each->address);
    return NULL;
}

/* Several of these are on the path of every request, and many hosts divide 32 bits three times as fast as 64. */
static uint64_t round_of(const interleaving *self, uint64_t granule)
{
    return granule <= UINT32_MAX ? (uint32_t)granule / (uint32_t)self->parts : granule / self->parts;
}

/* Each round of granules starts at a part of its own. Otherwise anything with a stride of a power of two, such as the
 * tops of the harts' stacks, would meet in one part. */
static uint64_t turn_of(const interleaving *self, uint64_t round)
{
    return (weft_hash(0, round) >> 32) * self->parts >> 32;
}

uint32_t interleaving_part_at(const interleaving *self, uint64_t address)
{
    if (interleaving_replica(self, address))
        return (uint32_t)self->part;
    const uint64_t granule = (address - self->base) >> __builtin_ctzll(self->interleave);
    const uint64_t round = round_of(self, granule);
    const uint64_t turned = granule - round * self->parts + turn_of(self, round);
    return (uint32_t)(turned < self->parts ? turned : turned - self->parts);
}

uint64_t interleaving_offset(const interleaving *self, uint64_t address)
{
    const uint64_t offset = address - self->base;
    if (self->parts == 1)
        return offset;
    const int shift = __builtin_ctzll(self->interleave);
    return round_of(self, offset >> shift) << shift | (offset & (self->interleave - 1));
}

uint64_t interleaving_spread(const interleaving *self, uint64_t offset)
{
    const uint64_t round = offset / self->interleave;
    const uint64_t granule = round * self->parts + (self->part + self->parts - turn_of(self, round)) % self->parts;
    return granule * self->interleave + offset % self->interleave;
}

interleaving *interleaving_part(const interleaving *self, uint64_t part)
{
    return self->roll->present[part];
}

bool interleaving_holds(const interleaving *self, uint64_t address, size_t size)
{
    return self->parts == 1 || (address & (self->interleave - 1)) + size <= self->interleave;
}
