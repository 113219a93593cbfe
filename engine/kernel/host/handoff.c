#include "engine/kernel/host/handoff.h"
#include "engine/kernel/containers/support.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

enum { BATCHES = 15, TRIPS_A_BATCH = 16, PATIENCE_NS = 5000000, SPINS_A_LOOK = 16384 };

typedef struct player {
    _Alignas(APART) _Atomic uint32_t count;
    _Alignas(APART) const struct player *other;
    hwloc_topology_t topology;
    hwloc_obj_t cpu;
    uint32_t serves; /* 1 for the one that begins */
    uint32_t batches;
    uint64_t deadline, took[BATCHES];
} player;

static bool await(const player *self, uint32_t count)
{
    for (uint32_t spin = 1; atomic_load_explicit(&self->other->count, memory_order_relaxed) < count; spin++) {
        if (spin % SPINS_A_LOOK)
            continue;
        if (host_nanoseconds() > self->deadline)
            return false;
        sched_yield(); /* the other may be waiting for this CPU, to move itself off it */
    }
    return true;
}

static void *play(void *argument)
{
    player *self = argument;
    hwloc_set_cpubind(self->topology, self->cpu->cpuset, HWLOC_CPUBIND_THREAD);
    for (uint32_t count = 1; self->batches < BATCHES;) {
        const uint64_t began = host_nanoseconds();
        for (uint32_t trip = 0; trip < TRIPS_A_BATCH; trip++, count++) {
            if (!await(self, count - self->serves))
                return NULL;
            atomic_store_explicit(&self->count, count, memory_order_relaxed);
        }
        self->took[self->batches++] = host_nanoseconds() - began;
    }
    return NULL;
}

static int compare_times(const void *left, const void *right)
{
    const uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

uint64_t handoff_measure(hwloc_topology_t topology, hwloc_obj_t first, hwloc_obj_t second)
{
    const uint64_t deadline = host_nanoseconds() + PATIENCE_NS;
    player players[2] = {
        {.other = &players[1], .topology = topology, .cpu = first, .serves = 1, .deadline = deadline},
        {.other = &players[0], .topology = topology, .cpu = second, .deadline = deadline},
    };
    pthread_t threads[2];
    size_t started = 0;
    while (started < 2 && pthread_create(&threads[started], NULL, play, &players[started]) == 0)
        started++;
    while (started)
        pthread_join(threads[--started], NULL);
    qsort(players->took, players->batches, sizeof *players->took, compare_times);
    return players->batches > 2 ? weft_max(players->took[players->batches / 2] / TRIPS_A_BATCH / 2, 1) : 0;
}
