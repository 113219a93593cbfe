/* Every process as a point on the chip, and cutting a set of points among workers. */
#ifndef WEFT_KERNEL_PLACEMENT_CHIP_H
#define WEFT_KERNEL_PLACEMENT_CHIP_H

#include "engine/kernel/graph/graph.h"

typedef struct site {
    uint32_t x, y;
    weft_time distance;  /* in latency, from the process whose place it took */
    uint64_t neighbours; /* a hash of the set */
} site;

typedef struct point {
    uint32_t along, across; /* x and y, or y and x, so that `along` is the axis being cut */
    uint32_t process;
    uint64_t weight;
    uintptr_t role;
    uint64_t neighbours;
} point;

/* What a worker is to get of a set of points. */
typedef struct quota {
    double weight;
    bool needy; /* one point at least */
} quota;

/* Fills a zeroed site for each leader. Returns false if no process has a place. */
bool chip_survey(const kernel *owner, site *sites);
/* With no places to go by: spreads each role along one line. */
void chip_line_up(point *points, size_t count);
/* For sites that reach each other only through whole networks, so that nearness gains nothing. Neighbours tend to be
 * busy together, so they are put far apart on one line. */
void chip_shuffle(point *points, size_t count);
/* Cuts the points in two, again and again, so that workers with close numbers hold neighbouring parts. `quotas` are by
 * worker, and `places` by process. There must be a point for each of the needy. */
void chip_cut(point *points, size_t count, const quota *quotas, uint32_t first, uint32_t workers, uint32_t *places);

#endif
