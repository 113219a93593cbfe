/* Adding up the statistics that MPI ranks hold a part of each. With one rank these do nothing. */
#ifndef WEFT_MODEL_GATHER_H
#define WEFT_MODEL_GATHER_H

#include <weft/simulation.h>

/* Before the run. Every rank has built the whole platform, so all but the first take what that counted off
 * their totals. Returns what gather_statistics() needs, and frees. */
uint64_t *gather_begin(weft_simulation *simulation);
void gather_statistics(weft_simulation *simulation, uint64_t *before, bool has_results);
/* Gives every rank the warnings of all, and the first failure. */
void gather_messages(weft_simulation *simulation);

#endif
