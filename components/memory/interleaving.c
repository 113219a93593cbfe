#include "components/memory/interleaving.h"

#include <inttypes.h>

bool interleaving_check(const interleaving *self, weft_instance *instance)
{
    if (self->part >= self->parts)
        return weft_fail(instance, "part", "there is no part %" PRIu64 " of %" PRIu64 "; parts count from 0",
                         self->part, self->parts);
    if (self->interleave & (self->interleave - 1))
        return weft_fail(instance, "interleave", "the interleave must be a power of two, such as 64 or 4KiB");
    if (self->parts > 1 && self->base % self->interleave)
        return weft_fail(instance, "base", "the base of a memory in parts must be a multiple of its interleave");
    return true;
}

const uint8_t *interleaving_replica(const interleaving *self, uint64_t address)
{
    const weft_image *image = self->image;
    if (!image || self->parts == 1)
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
uint32_t interleaving_part_at(const interleaving *self, uint64_t address)
{
    if (interleaving_replica(self, address))
        return (uint32_t)self->part;
    const uint64_t granule = (address - self->base) >> __builtin_ctzll(self->interleave);
    const uint64_t round = round_of(self, granule);
    const uint64_t turned = granule - round * self->parts + ((weft_hash(0, round) >> 32) * self->parts >> 32);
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

bool interleaving_holds(const interleaving *self, uint64_t address, size_t size)
{
    return self->parts == 1 || (address & (self->interleave - 1)) + size <= self->interleave;
}
