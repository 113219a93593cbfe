#include "engine/kernel/host/cgroup.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <weft/base.h>

typedef uint64_t limit_reader(const char *folder);

/* The number in the file's first or second column. "max", -1 and a missing file give UINT64_MAX. */
static uint64_t read_number(const char *folder, const char *name, bool second)
{
    char path[2 * PATH_MAX], line[64];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (!file)
        return UINT64_MAX;
    const uint64_t number =
        fgets(line, sizeof line, file) ? strtoull(line + (second ? strcspn(line, " ") : 0), NULL, 10) : 0;
    fclose(file);
    return number ? number : UINT64_MAX;
}

static uint64_t read_memory(const char *folder)
{
    return weft_min(read_number(folder, "memory.max", false), read_number(folder, "memory.limit_in_bytes", false));
}

static uint64_t read_cpus(const char *folder)
{
    const uint64_t quota =
        weft_min(read_number(folder, "cpu.max", false), read_number(folder, "cpu.cfs_quota_us", false));
    if (quota == UINT64_MAX)
        return quota;
    return weft_max(
        quota / weft_min(read_number(folder, "cpu.max", true), read_number(folder, "cpu.cfs_period_us", false)), 1);
}

static bool has_controller(const char *list, const char *controller)
{
    for (size_t length; *list; list += length + (list[length] == ',')) {
        length = strcspn(list, ",");
        if (length == strlen(controller) && strncmp(list, controller, length) == 0)
            return true;
    }
    return false;
}

/* A version 1 tree may be mounted anywhere, under any spelling of its controllers, and from any of its cgroups down.
 * Writes the mount's folder, and returns the part of `cgroup` that lies below it, or NULL. */
static const char *find_mount(const char *root, const char *controller, const char *cgroup, char folder[PATH_MAX])
{
    char line[PATH_MAX], top[1024], point[1024], options[256];
    snprintf(line, sizeof line, "%s/proc/self/mountinfo", root);
    FILE *file = fopen(line, "re");
    const char *below = NULL;
    while (file && !below && fgets(line, sizeof line, file)) {
        const char *tail = strstr(line, " - cgroup ");
        if (!tail || sscanf(line, "%*s %*s %*s %1023s %1023s", top, point) != 2 ||
            sscanf(tail, " - cgroup %*s %255s", options) != 1 || !has_controller(options, controller))
            continue;
        const size_t hidden = strcmp(top, "/") == 0 ? 0 : strlen(top);
        if (strncmp(cgroup, top, hidden) == 0 && (cgroup[hidden] == '/' || cgroup[hidden] == '\0'))
            below = cgroup + hidden;
    }
    if (file)
        fclose(file);
    if (below)
        snprintf(folder, PATH_MAX, "%s", point);
    return below;
}

/* `line` is ID:CONTROLLERS:CGROUP, with no controllers in version 2. The limit of every ancestor applies too. */
static uint64_t limit_in(const char *root, char *line, const char *controller, limit_reader *read)
{
    strsep(&line, ":");
    const char *controllers = strsep(&line, ":"), *cgroup = strsep(&line, "\n");
    if (!cgroup || (*controllers && !has_controller(controllers, controller)))
        return UINT64_MAX;
    char mount[PATH_MAX], folder[PATH_MAX];
    snprintf(mount, sizeof mount, "/sys/fs/cgroup/%s", controllers);
    const char *below = *controllers ? find_mount(root, controller, cgroup, mount) : NULL;
    cgroup = below ? below : cgroup;
    if (snprintf(folder, sizeof folder, "%s%s%s", root, mount, cgroup) >= PATH_MAX)
        return UINT64_MAX;
    char *const top = folder + strlen(folder) - strlen(cgroup);
    uint64_t limit = read(folder);
    for (char *slash; (slash = strrchr(top, '/'));) {
        *slash = '\0';
        limit = weft_min(limit, read(folder));
    }
    return limit;
}

static uint64_t least_limit(const char *root, const char *controller, limit_reader *read)
{
    uint64_t limit = UINT64_MAX;
    char line[PATH_MAX];
    snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *file = fopen(line, "re");
    if (!file)
        return limit;
    while (fgets(line, sizeof line, file))
        limit = weft_min(limit, limit_in(root, line, controller, read));
    fclose(file);
    return limit;
}

uint64_t cgroup_memory(const char *root)
{
    return least_limit(root, "memory", read_memory);
}

uint64_t cgroup_cpus(const char *root)
{
    return least_limit(root, "cpu", read_cpus);
}
