/* Choosing a worker for each process. */
#ifndef WEFT_KERNEL_PLACEMENT_PLACEMENT_H
#define WEFT_KERNEL_PLACEMENT_PLACEMENT_H

#include "engine/kernel/graph/graph.h"

/* The processes that are not joined to another: the most workers that a run can use. */
uint32_t placement_leaders(const kernel *owner);
/* Returns each process's worker, for the caller to free, or NULL. `workers` is at most placement_leaders(),
 * and each gets some. With `chaos`, the choice is random. */
uint32_t *placement_choose(const kernel *owner, uint32_t workers, weft_random *chaos);
/* The shortest loop of latencies between two workers, or WEFT_NEVER. */
weft_time placement_window(const kernel *owner, const uint32_t *places);
/* A guess at the host time that all the processes take for a cycle, in nanoseconds. */
double placement_guess_work(const kernel *owner);

#endif
