/* What this process's control groups allow it, in version 1 or 2. */
#ifndef WEFT_KERNEL_HOST_CGROUP_H
#define WEFT_KERNEL_HOST_CGROUP_H

#include <stdint.h>

/* `root` comes before the paths in /proc and /sys, and is "" but in tests. UINT64_MAX where there is no limit. */
uint64_t cgroup_memory(const char *root);
/* The quota of CPU time, in whole CPUs and at least one. */
uint64_t cgroup_cpus(const char *root);

#endif
