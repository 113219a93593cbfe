/* The host's CPUs, and pinned threads on them. */
#ifndef WEFT_KERNEL_HOST_HOST_H
#define WEFT_KERNEL_HOST_HOST_H

#include "engine/kernel/layout/layout.h"

typedef struct host host;

/* Sees only the CPUs that the caller's affinity and cgroup allow. */
host *host_create(void);
void host_destroy(host *self);
/* Cores, not counting their second hardware threads. */
uint32_t host_cores(host *self);
/* Of those, the ones that no other run has claimed; one at least. */
uint32_t host_free_cores(host *self);
/* The nanoseconds that a word takes from one core to another. It is measured once, where two are free. */
uint64_t host_handoff(host *self);
/* Runs every worker of the layout until it returns. */
void host_run(host *self, layout *workers, bool first);

#endif
