/* A record of what events cost the host, for the projection. It keeps whole spans of simulated time, and ever fewer of
 * them as the run goes on, so that its memory is bounded. */
#ifndef WEFT_KERNEL_RUN_TRAIL_H
#define WEFT_KERNEL_RUN_TRAIL_H

#include "engine/kernel/containers/stream.h"
#include "engine/kernel/graph/graph.h"

#define NO_SENDER UINT32_MAX

typedef struct footprint {
    weft_time time;
    uint32_t process;
    uint32_t sender;    /* of the packet that it handled, or NO_SENDER */
    uint32_t ns;        /* in all */
    uint32_t filler_ns; /* of that, provisional work */
    weft_time length;   /* of a tile's step; else 0 */
} footprint;

typedef struct trail {
    _Alignas(APART) stream footprints;
    weft_time span;
    uint32_t rarity; /* it keeps one span in 2^rarity */
    size_t most_bytes;
} trail;

/* `share` is the number of trails that the run has. */
void trail_init(trail *self, const kernel *owner, uint32_t share);
/* A step that crosses spans is divided between them. False when out of memory. */
bool trail_add(trail *self, footprint added);
/* Drops the spans that so rare a trail would not have kept. */
void trail_thin(trail *self, uint32_t rarity);

#endif
