/* Choosing CPUs for workers, so that simultaneous runs on one host take different ones. */
#ifndef WEFT_KERNEL_HOST_CPUS_H
#define WEFT_KERNEL_HOST_CPUS_H

#include <hwloc.h>
#include <weft/base.h>

typedef struct cpu_claim {
    hwloc_obj_t cpu; /* a hardware thread */
    int lock;        /* a descriptor, or -1 where the host offers nothing to lock */
} cpu_claim;

/* Claims up to `count` hardware threads that no other run holds, and returns how many. It takes a thread of each core
 * before a second of any, unless `cores_only`, and a hybrid host's faster cores first. They come in hwloc's order, in
 * which neighbours share caches. A claim is a lock on the CPU's folder in /sys, so it ends with the process. `root` is
 * "" but in tests. */
uint32_t cpus_claim(hwloc_topology_t topology, const char *root, uint32_t count, bool cores_only, cpu_claim *claims);
void cpus_release(const cpu_claim *claims, uint32_t count);

#endif
