/* A worker's loop: receive, handle what is safe, run a slice, promise, and idle when nothing moves. */
#ifndef WEFT_KERNEL_SCHEDULE_WORKER_H
#define WEFT_KERNEL_SCHEDULE_WORKER_H

#include "engine/kernel/layout/layout.h"

/* Returns when the horizon says so. `first` also starts the worker's processes. */
void worker_run(worker *self, bool first);

#endif
