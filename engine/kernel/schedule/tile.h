/* A unit whose members are fused: stepping it, and what it may ask for during a step. In plain terms, each
 * member is woken by itself and sends packets. The twin of a tile is the same members in tiles of one, as with
 * `--workers each`. */
#ifndef WEFT_KERNEL_SCHEDULE_TILE_H
#define WEFT_KERNEL_SCHEDULE_TILE_H

#include "engine/kernel/layout/layout.h"

bool tile_fuse(unit *self);
/* `bound` is how far all its packets are known. */
void tile_step(unit *self, weft_time bound);
void tile_split(unit *self);

#endif
