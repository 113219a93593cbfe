#ifndef WEFT_KERNEL_RUN_REST_H
#define WEFT_KERNEL_RUN_REST_H

#include "engine/kernel/containers/stream.h"
#include "engine/kernel/graph/graph.h"

/* At a cut, for kernel_restless(): the packets between two layouts. */
void kernel_note_pending(kernel *self, stream pending);

#endif
