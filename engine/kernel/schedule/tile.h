/* A unit whose members are fused: stepping it, and what it may ask for during a step. */
#ifndef WEFT_KERNEL_SCHEDULE_TILE_H
#define WEFT_KERNEL_SCHEDULE_TILE_H

#include "engine/kernel/layout/layout.h"

bool tile_fuse(unit *self);
/* `bound` is how far all its packets are known. */
void tile_step(unit *self, weft_time bound);
void tile_split(unit *self);

#endif
