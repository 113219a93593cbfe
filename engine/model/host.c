/* How much memory the host lets this process have. */
#include "engine/kernel/host/cgroup.h"
#include "engine/model/private.h"

#include <sys/resource.h>
#include <unistd.h>

uint64_t host_memory_limit(const char **name)
{
    const long pages = sysconf(_SC_PHYS_PAGES);
    uint64_t limit = pages > 0 ? (uint64_t)pages * (uint64_t)sysconf(_SC_PAGESIZE) : UINT64_MAX;
    *name = "the host's memory";
    const uint64_t cgroup = cgroup_memory("");
    if (cgroup < limit) {
        limit = cgroup;
        *name = "the cgroup's memory limit";
    }
    struct rlimit space;
    if (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur < limit) {
        limit = space.rlim_cur;
        *name = "the address-space limit (ulimit -v)";
    }
    return limit;
}
