#include "engine/kernel/host/host.h"
#include "engine/kernel/exchange/horizon.h"
#include "engine/kernel/host/cgroup.h"
#include "engine/kernel/host/handoff.h"
#include "engine/kernel/schedule/worker.h"

#include <errno.h>

enum { STACK_BYTES = 512 * 1024, USUAL_HANDOFF_NS = 200 };

struct host {
    hwloc_topology_t topology; /* NULL if hwloc failed */
    bool surveyed;
    uint64_t handoff_ns;
};

typedef struct thread {
    pthread_t handle;
    const host *host;
    worker *worker;
    hwloc_obj_t cpu; /* NULL leaves it to the host */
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

uint32_t host_free_cores(host *self)
{
    const uint32_t cores = host_cores(self);
    cpu_claim *claims = self->topology ? calloc(cores, sizeof *claims) : NULL;
    const uint32_t claimed = claims ? cpus_claim(self->topology, "", cores, true, claims) : 0;
    cpus_release(claims, claimed);
    free(claims);
    return (uint32_t)weft_max(claimed, 1);
}

uint64_t host_handoff(host *self)
{
    survey(self);
    cpu_claim pair[2];
    const uint32_t claimed = self->topology && !self->handoff_ns ? cpus_claim(self->topology, "", 2, true, pair) : 0;
    if (claimed == 2)
        self->handoff_ns = handoff_measure(self->topology, pair[0].cpu, pair[1].cpu);
    cpus_release(pair, claimed);
    return self->handoff_ns ? self->handoff_ns : USUAL_HANDOFF_NS;
}

static void *run_thread(void *argument)
{
    const thread *self = argument;
    hwloc_topology_t topology = self->host->topology;
    if (!topology || (self->cpu && hwloc_set_cpubind(topology, self->cpu->cpuset, HWLOC_CPUBIND_THREAD) != 0))
        kernel_warn(self->worker->kernel, "workers could not be pinned to CPUs (%s); the result is the same",
                    topology ? strerror(errno) : "hwloc cannot read the host's topology");
    worker_run(self->worker, self->first);
    return NULL;
}

/* Placement numbers neighbouring workers consecutively, and so does hwloc CPUs that share caches and NUMA nodes.
 * Workers that outnumber the CPUs are spread over all of them. Others take CPUs that are free, and are not pinned if
 * too few are. Returns the number of claims to release. */
static uint32_t choose_cpus(const host *self, const layout *workers, thread *threads, cpu_claim *claims)
{
    const ranks *all = &workers->kernel->ranks;
    const uint32_t count = workers->local_count;
    if (!self->topology)
        return 0;
    if (workers->crowded) {
        const uint64_t cpus = count_objects(self, HWLOC_OBJ_PU), sharing = (uint64_t)count * all->share_count;
        for (uint64_t i = 0, first = (uint64_t)count * all->share_index; i < count; i++)
            threads[i].cpu =
                hwloc_get_obj_by_type(self->topology, HWLOC_OBJ_PU, (unsigned)((first + i) * cpus / sharing));
        return 0;
    }
    const uint32_t claimed = cpus_claim(self->topology, "", count, false, claims);
    for (uint32_t i = 0; claimed == count && i < count; i++)
        threads[i].cpu = claims[i].cpu;
    return claimed;
}

static void run_threads(const host *self, layout *workers, thread *threads, bool first)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    uint32_t started = 0;
    for (; started < workers->local_count; started++) {
        thread *next = &threads[started];
        *next = (thread){.host = self, .worker = &workers->local[started], .cpu = next->cpu, .first = first};
        const int error = pthread_create(&next->handle, &attributes, run_thread, next);
        if (error) {
            kernel_fail(workers->kernel, "worker %u of %u could not start (%s); use fewer workers", started + 1,
                        workers->local_count, strerror(error));
            horizon_abandon(workers->horizon);
            break;
        }
    }
    pthread_attr_destroy(&attributes);
    for (uint32_t i = 0; i < started; i++)
        pthread_join(threads[i].handle, NULL);
}

void host_run(host *self, layout *workers, bool first)
{
    const uint32_t count = workers->local_count, sharing = count * workers->kernel->ranks.share_count;
    if (sharing > 1) {
        survey(self);
        workers->crowded = sharing > count_objects(self, HWLOC_OBJ_PU);
    }
    if (count == 1) {
        /* It has no neighbour to stay close to. */
        worker_run(workers->local, first);
        return;
    }
    thread *threads = calloc(count, sizeof *threads);
    cpu_claim *claims = calloc(count, sizeof *claims);
    if (threads && claims) {
        const uint32_t claimed = choose_cpus(self, workers, threads, claims);
        run_threads(self, workers, threads, first);
        cpus_release(claims, claimed);
    } else {
        kernel_out_of_memory(workers->kernel);
    }
    free(threads);
    free(claims);
}
