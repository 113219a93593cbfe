/* Limits read from a made-up /proc and /sys. */
#include "engine/kernel/host/cgroup.h"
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
