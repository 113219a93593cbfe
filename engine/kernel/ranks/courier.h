/* Carrying packets, promises, output and horizon rounds between ranks.
 *
 * Every rank draws the whole layout and runs its own workers. One of them also serves as the courier, which
 * stands in for all the others' workers: it empties the rings that lead to them into one message a rank,
 * and fills their rings and boards from the messages that come back. So workers never see MPI. */
#ifndef WEFT_KERNEL_RANKS_COURIER_H
#define WEFT_KERNEL_RANKS_COURIER_H

#include "engine/kernel/exchange/horizon.h"

courier *courier_create(layout *workers);
void courier_destroy(courier *self);
/* Does what can be done without waiting. */
void courier_serve(courier *self);
/* With the workers stopped: delivers all that is left, and waits until every rank has done so. A rank
 * that failed or was interrupted takes the others with it. Returns how many notes it sent for rounds. */
uint64_t courier_finish(courier *self);

#endif
