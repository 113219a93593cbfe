#include "engine/kernel/host/cpus.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

typedef struct candidate {
    hwloc_obj_t cpu;
    unsigned sibling; /* its position in its core */
    int kind;         /* hwloc's ranking: the higher, the faster */
} candidate;

static candidate describe(hwloc_topology_t topology, hwloc_obj_t cpu)
{
    candidate found = {.cpu = cpu, .sibling = cpu->parent->type == HWLOC_OBJ_CORE ? cpu->sibling_rank : 0};
    const int kind = hwloc_cpukinds_get_by_cpuset(topology, cpu->cpuset, 0);
    if (kind >= 0)
        hwloc_cpukinds_get_info(topology, (unsigned)kind, NULL, &found.kind, NULL, NULL, 0);
    return found;
}

static int compare_order(const void *left, const void *right)
{
    const unsigned a = (*(const hwloc_obj_t *)left)->logical_index, b = (*(const hwloc_obj_t *)right)->logical_index;
    return (a > b) - (a < b);
}

static int compare_merit(const void *left, const void *right)
{
    const candidate *a = left, *b = right;
    if (a->sibling != b->sibling)
        return a->sibling < b->sibling ? -1 : 1;
    return a->kind != b->kind ? b->kind - a->kind : compare_order(&a->cpu, &b->cpu);
}

static bool try_claim(const char *root, hwloc_obj_t cpu, cpu_claim *claim)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/sys/devices/system/cpu/cpu%u", root, cpu->os_index);
    *claim = (cpu_claim){cpu, open(path, O_RDONLY | O_CLOEXEC)};
    if (claim->lock < 0 || flock(claim->lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
        return true;
    close(claim->lock);
    return false;
}

uint32_t cpus_claim(hwloc_topology_t topology, const char *root, uint32_t count, bool cores_only, cpu_claim *claims)
{
    const int total = hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_PU);
    candidate *all = total > 0 ? calloc((size_t)total, sizeof *all) : NULL;
    if (!all)
        return 0;
    for (int i = 0; i < total; i++)
        all[i] = describe(topology, hwloc_get_obj_by_type(topology, HWLOC_OBJ_PU, (unsigned)i));
    qsort(all, (size_t)total, sizeof *all, compare_merit);
    uint32_t claimed = 0;
    for (int i = 0; i < total && claimed < count && !(cores_only && all[i].sibling); i++)
        claimed += try_claim(root, all[i].cpu, &claims[claimed]);
    free(all);
    qsort(claims, claimed, sizeof *claims, compare_order);
    return claimed;
}

void cpus_release(const cpu_claim *claims, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        if (claims[i].lock >= 0)
            close(claims[i].lock);
}
