/* What it costs this host to pass a word from one core to another. */
#ifndef WEFT_KERNEL_HOST_HANDOFF_H
#define WEFT_KERNEL_HOST_HANDOFF_H

#include "engine/kernel/host/cpus.h"

/* One way, in nanoseconds: the median of some hundred trips. 0 if the CPUs were too busy to tell. */
uint64_t handoff_measure(hwloc_topology_t topology, hwloc_obj_t first, hwloc_obj_t second);

#endif
