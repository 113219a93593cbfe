/* How a memory's addresses are spread over its parts. */
#ifndef WEFT_MEMORY_INTERLEAVING_H
#define WEFT_MEMORY_INTERLEAVING_H

#include <weft/weft.h>

/* Constant during the run, and read from every process. */
typedef struct interleaving {
    uint64_t base, size;
    uint64_t part, parts, interleave;
    weft_guest *replicate;
    const weft_image *image;
    const struct interleaving_roll *roll;
} interleaving;

/* In `init`, and in `wire`. */
bool interleaving_check(interleaving *self, weft_instance *instance);
bool interleaving_check_parts(const interleaving *self, weft_instance *instance);
/* The part that has `address`. That is this one for a replicated address. */
uint32_t interleaving_part_at(const interleaving *self, uint64_t address);
/* Where `address` is among the bytes of its part. */
uint64_t interleaving_offset(const interleaving *self, uint64_t address);
/* The other way: from there to its distance from the base. */
uint64_t interleaving_spread(const interleaving *self, uint64_t offset);
/* From `wire` on, of a memory that has several. */
interleaving *interleaving_part(const interleaving *self, uint64_t part);
/* The program's byte at `address` if every part has a copy of it, or else NULL. */
const uint8_t *interleaving_replica(const interleaving *self, uint64_t address);
/* Whether the range lies in one granule of interleaving. */
bool interleaving_holds(const interleaving *self, uint64_t address, size_t size);

#endif
