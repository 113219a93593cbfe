/* How a memory's addresses are spread over its parts. */
#ifndef WEFT_MEMORY_LAYOUT_H
#define WEFT_MEMORY_LAYOUT_H

#include "components/host/program.h"

/* Constant during the run, and read from every process. */
typedef struct layout {
    uint64_t base, size;
    uint64_t part, parts, interleave;
    program_port replicate;
} layout;

bool layout_check(const layout *self, weft_instance *instance);
/* The part that has `address`. That is this one for a replicated address. */
uint32_t layout_part_at(const layout *self, uint64_t address);
/* Where `address` is among the bytes of its part. */
uint64_t layout_offset(const layout *self, uint64_t address);
/* The program's byte at `address` if every part has a copy of it, or else NULL. */
const uint8_t *layout_replica(const layout *self, uint64_t address);
/* Whether the range lies in one unit of interleaving. */
bool layout_holds(const layout *self, uint64_t address, size_t size);

#endif
