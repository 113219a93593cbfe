/* Limits read, and CPUs claimed, in a made-up /proc and /sys. */
#include "engine/kernel/host/cgroup.h"
#include "engine/kernel/host/cpus.h"
#include "tests/support/support.h"

#include <string.h>
#include <sys/stat.h>

static void put(const char *name, const char *text)
{
    for (const char *slash = strchr(name, '/'); slash; slash = strchr(slash + 1, '/'))
        mkdir(temp_path(text_of("%.*s", (int)(slash - name), name)), 0700);
    temp_file(name, text);
}

Test(cgroup, version_2_takes_the_least_of_the_ancestors)
{
    put("proc/self/cgroup", "0::/job/step\n");
    put("sys/fs/cgroup/job/cpu.max", "350000 100000\n");
    put("sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
    put("sys/fs/cgroup/job/memory.max", "max\n");
    put("sys/fs/cgroup/job/step/memory.max", "4096\n");
    cr_assert_eq(cgroup_cpus(temp_path("")), 3);
    cr_assert_eq(cgroup_memory(temp_path("")), 4096);
}

Test(cgroup, version_1_has_a_tree_for_each_controller)
{
    put("proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/job\n3:memory:/\n");
    put("sys/fs/cgroup/cpuset/other/memory.max", "1\n");
    put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
    put("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_quota_us", "50000\n");
    put("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_period_us", "100000\n");
    put("sys/fs/cgroup/memory/memory.limit_in_bytes", "8192\n");
    cr_assert_eq(cgroup_cpus(temp_path("")), 1);
    cr_assert_eq(cgroup_memory(temp_path("")), 8192);
}

Test(cgroup, there_may_be_none)
{
    cr_assert_eq(cgroup_cpus(temp_path("")), UINT64_MAX);
}

/* As in a container on CentOS 7: the mount shows the job's own cgroup, and spells its controllers the other way. */
Test(cgroup, version_1_is_found_where_it_is_mounted)
{
    put("proc/self/cgroup", "4:cpuacct,cpu:/docker/job/step\n");
    put("proc/self/mountinfo", "30 25 0:26 / /sys/fs/cgroup/cpuset rw shared:9 - cgroup cgroup rw,cpuset\n"
                               "31 25 0:27 /docker/job /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpuacct,cpu\n");
    put("sys/fs/cgroup/cpu,cpuacct/step/cpu.cfs_quota_us", "600000\n");
    put("sys/fs/cgroup/cpu,cpuacct/step/cpu.cfs_period_us", "100000\n");
    cr_assert_eq(cgroup_cpus(temp_path("")), 6);
}

/* Four cores of two threads, of which the last two cores are the fast ones. */
static hwloc_topology_t hybrid_host(void)
{
    hwloc_topology_t topology;
    cr_assert_eq(hwloc_topology_init(&topology), 0);
    cr_assert_eq(hwloc_topology_set_synthetic(topology, "core:4 pu:2"), 0);
    cr_assert_eq(hwloc_topology_load(topology), 0);
    hwloc_bitmap_t set = hwloc_bitmap_alloc();
    for (int kind = 0; kind < 2; kind++) {
        hwloc_bitmap_from_ulong(set, 0xfUL << 4 * kind);
        cr_assert_eq(hwloc_cpukinds_register(topology, set, kind, 0, NULL, 0), 0);
    }
    hwloc_bitmap_free(set);
    for (int cpu = 0; cpu < 8; cpu++)
        put(text_of("sys/devices/system/cpu/cpu%d/online", cpu), "1\n");
    return topology;
}

/* Returns a bit for each CPU that was claimed. */
static unsigned claim(hwloc_topology_t topology, uint32_t count, bool cores_only, cpu_claim *claims)
{
    unsigned cpus = 0;
    for (uint32_t i = cpus_claim(topology, temp_path(""), count, cores_only, claims); i-- > 0;)
        cpus |= 1U << claims[i].cpu->os_index;
    return cpus;
}

Test(cpus, runs_take_fast_cores_then_slow_ones_then_second_threads_and_never_the_same)
{
    hwloc_topology_t topology = hybrid_host();
    cpu_claim first[2], second[3], third[8];
    cr_assert_eq(claim(topology, 2, false, first), 1U << 4 | 1U << 6);
    cr_assert_eq(claim(topology, 3, false, second), 1U << 0 | 1U << 2 | 1U << 5);
    cr_assert_eq(claim(topology, 8, true, third), 0);
    cpus_release(first, 2);
    cr_assert_eq(claim(topology, 8, true, third), 1U << 4 | 1U << 6);
    hwloc_topology_destroy(topology);
}
