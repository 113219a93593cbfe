/* Provisional work that was paused, so that it does not hold up other workers, and is taken further while this one
 * would wait. A worker that never waits keeps a full queue, and so pauses nothing. The twin is a lone worker. */
#ifndef WEFT_KERNEL_SCHEDULE_FILLER_H
#define WEFT_KERNEL_SCHEDULE_FILLER_H

#include "engine/kernel/layout/layout.h"

/* Extends the oldest by a slice, and says whether there was any. */
bool filler_run(worker *self);

#endif
