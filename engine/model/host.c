/* How much memory the host lets this process have. */
#include "engine/model/private.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static uint64_t read_limit(const char *mount, const char *group, const char *name)
{
    char path[PATH_MAX + 64], line[32];
    snprintf(path, sizeof path, "%s%s/%s", mount, group, name);
    FILE *file = fopen(path, "re");
    if (!file)
        return UINT64_MAX;
    const uint64_t limit = fgets(line, sizeof line, file) ? strtoull(line, NULL, 10) : 0;
    fclose(file);
    return limit ? limit : UINT64_MAX; /* "max" reads as 0 */
}

/* The limit of every ancestor applies too. */
static uint64_t inherited_limit(const char *mount, char *group, const char *name)
{
    uint64_t limit = read_limit(mount, group, name);
    for (char *slash; (slash = strrchr(group, '/'));) {
        *slash = '\0';
        limit = weft_min(limit, read_limit(mount, group, name));
    }
    return limit;
}

static uint64_t cgroup_limit(void)
{
    uint64_t limit = UINT64_MAX;
    FILE *file = fopen("/proc/self/cgroup", "re");
    if (!file)
        return limit;
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        line[strcspn(line, "\n")] = '\0';
        char *version_1 = strstr(line, ":memory:");
        if (version_1)
            limit = weft_min(limit, inherited_limit("/sys/fs/cgroup/memory", version_1 + strlen(":memory:"),
                                                    "memory.limit_in_bytes"));
        else if (strncmp(line, "0::", 3) == 0)
            limit = weft_min(limit, inherited_limit("/sys/fs/cgroup", line + 3, "memory.max"));
    }
    fclose(file);
    return limit;
}

uint64_t host_memory_limit(const char **name)
{
    const long pages = sysconf(_SC_PHYS_PAGES);
    uint64_t limit = pages > 0 ? (uint64_t)pages * (uint64_t)sysconf(_SC_PAGESIZE) : UINT64_MAX;
    *name = "the host's memory";
    const uint64_t group = cgroup_limit();
    if (group < limit) {
        limit = group;
        *name = "the cgroup's memory limit";
    }
    struct rlimit space;
    if (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur < limit) {
        limit = space.rlim_cur;
        *name = "the address-space limit (ulimit -v)";
    }
    return limit;
}
