#include "engine/kernel/host/host.h"
#include "engine/kernel/exchange/horizon.h"
#include "engine/kernel/host/cgroup.h"
#include "engine/kernel/schedule/worker.h"

#include <errno.h>
#include <hwloc.h>

enum { STACK_BYTES = 512 * 1024 };

struct host {
    hwloc_topology_t topology; /* NULL if hwloc failed */
    bool surveyed;
};

typedef struct thread {
    pthread_t handle;
    const host *host;
    worker *worker;
    hwloc_const_cpuset_t cpu;
    bool first;
} thread;

host *host_create(void)
{
    return calloc(1, sizeof(host));
}

void host_destroy(host *self)
{
    if (self && self->topology)
        hwloc_topology_destroy(self->topology);
    free(self);
}

/* Put off until it is needed, since it takes longer than a small run. */
static void survey(host *self)
{
    if (self->surveyed)
        return;
    self->surveyed = true;
    if (hwloc_topology_init(&self->topology) != 0) {
        self->topology = NULL;
        return;
    }
    hwloc_topology_set_flags(self->topology, HWLOC_TOPOLOGY_FLAG_IS_THISSYSTEM |
                                                 HWLOC_TOPOLOGY_FLAG_RESTRICT_TO_CPUBINDING |
                                                 HWLOC_TOPOLOGY_FLAG_DONT_CHANGE_BINDING);
    hwloc_bitmap_t allowed = hwloc_bitmap_alloc();
    if (!allowed || hwloc_topology_load(self->topology) != 0) {
        hwloc_topology_destroy(self->topology);
        self->topology = NULL;
    } else if (hwloc_get_cpubind(self->topology, allowed, HWLOC_CPUBIND_THREAD) == 0) {
        hwloc_topology_restrict(self->topology, allowed, 0);
    }
    hwloc_bitmap_free(allowed);
}

static uint32_t count_objects(const host *self, hwloc_obj_type_t type)
{
    const int count = self->topology ? hwloc_get_nbobjs_by_type(self->topology, type) : 0;
    return count > 0 ? (uint32_t)count : 0;
}

uint32_t host_cores(host *self)
{
    survey(self);
    const uint32_t cores = count_objects(self, HWLOC_OBJ_CORE), threads = count_objects(self, HWLOC_OBJ_PU);
    return (uint32_t)weft_min(cores ? cores : threads ? threads : 1, cgroup_cpus(""));
}

/* Placement numbers neighbouring workers consecutively, and hwloc numbers cores so that consecutive ones
 * share caches and NUMA nodes. Second hardware threads are used only when the cores run out. */
static hwloc_const_cpuset_t choose_cpu(const host *self, uint32_t index, uint32_t workers)
{
    const uint32_t threads = count_objects(self, HWLOC_OBJ_PU);
    if (workers <= count_objects(self, HWLOC_OBJ_CORE))
        return hwloc_get_obj_by_type(self->topology, HWLOC_OBJ_CORE, index)->cpuset;
    if (threads == 0)
        return NULL;
    return hwloc_get_obj_by_type(self->topology, HWLOC_OBJ_PU, (unsigned)((uint64_t)index * threads / workers))->cpuset;
}

static void *run_thread(void *argument)
{
    const thread *self = argument;
    if (!self->cpu || hwloc_set_cpubind(self->host->topology, self->cpu, HWLOC_CPUBIND_THREAD) != 0)
        kernel_warn(self->worker->kernel, "workers could not be pinned to CPUs (%s); the result is the same",
                    self->cpu ? strerror(errno) : "hwloc cannot read the host's topology");
    worker_run(self->worker, self->first);
    return NULL;
}

void host_run(host *self, layout *workers, bool first)
{
    const ranks *all = &workers->kernel->ranks;
    const uint32_t count = workers->local_count, sharing = count * all->share_count;
    if (sharing > 1) {
        survey(self);
        workers->crowded = sharing > count_objects(self, HWLOC_OBJ_PU);
    }
    if (count == 1) {
        /* It has no neighbour to stay close to, and pinning would stack simultaneous runs on one CPU. */
        worker_run(workers->local, first);
        return;
    }
    thread *threads = calloc(count, sizeof *threads);
    if (!threads) {
        kernel_out_of_memory(workers->kernel);
        return;
    }

    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    uint32_t started = 0;
    for (; started < count; started++) {
        thread *next = &threads[started];
        *next = (thread){.host = self,
                         .worker = &workers->local[started],
                         .cpu = choose_cpu(self, all->share_index * count + started, sharing),
                         .first = first};
        const int error = pthread_create(&next->handle, &attributes, run_thread, next);
        if (error) {
            kernel_fail(workers->kernel, "worker %u of %u could not start (%s); use fewer workers", started + 1, count,
                        strerror(error));
            horizon_abandon(workers->horizon);
            break;
        }
    }
    pthread_attr_destroy(&attributes);
    for (uint32_t i = 0; i < started; i++)
        pthread_join(threads[i].handle, NULL);
    free(threads);
}
