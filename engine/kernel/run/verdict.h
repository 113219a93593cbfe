/* Saying how a run ended, and when. */
#ifndef WEFT_KERNEL_RUN_VERDICT_H
#define WEFT_KERNEL_RUN_VERDICT_H

#include "engine/kernel/graph/graph.h"

/* Sets the result's outcome, exit code and end, and the kernel's error for a fault or a deadlock.
 * `drained` is whether nothing at all is left to happen. */
void verdict_reach(kernel *self, bool drained, weft_time last_event, kernel_result *result);

#endif
