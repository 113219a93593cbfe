/* Barriers. Arrivals take places in a binary tree, with the last at its root, and each thread releases its
 * two children, so that thousands are woken in a dozen steps. A place counts its releases, and so never
 * needs to be reset. */
#include "runtime.h"

struct weft_barrier {
    ALONE(unsigned long) arrivals, departures;
    ALONE(unsigned) releases[];
};

int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attributes, unsigned count)
{
    (void)attributes;
    if (count == 0 || count > 1 << 24)
        return EINVAL;
    struct weft_barrier *shared = aligned_alloc(LINE, sizeof *shared + count * sizeof *shared->releases);
    if (!shared)
        return ENOMEM;
    shared->arrivals.value = shared->departures.value = 0;
    for (unsigned place = 0; place < count; place++)
        shared->releases[place].value = 0;
    *barrier = (pthread_barrier_t){count, shared};
    return 0;
}

int pthread_barrier_destroy(pthread_barrier_t *barrier)
{
    const unsigned long arrivals = PEEK(barrier->shared->arrivals.value);
    if (arrivals % barrier->count != 0)
        return EBUSY;
    /* The last round's threads may still be releasing each other. */
    while (__atomic_load_n(&barrier->shared->departures.value, __ATOMIC_ACQUIRE) != arrivals)
        sched_yield();
    free(barrier->shared);
    return 0;
}

int pthread_barrier_wait(pthread_barrier_t *barrier)
{
    const unsigned count = barrier->count;
    struct weft_barrier *shared = barrier->shared;
    const unsigned long ticket = ADD(shared->arrivals.value, 1);
    const unsigned round = (unsigned)(ticket / count), place = count - 1 - (unsigned)(ticket % count);
    const unsigned *mine = &shared->releases[place].value;
    for (unsigned seen; place > 0 && (int)((seen = __atomic_load_n(mine, __ATOMIC_ACQUIRE)) - round) <= 0;)
        weft_wait(mine, seen, NO_DEADLINE);
    for (unsigned child = 2 * place + 1; child <= 2 * place + 2 && child < count; child++) {
        ADD(shared->releases[child].value, 1);
        weft_wake(&shared->releases[child].value, -1U);
    }
    ADD(shared->departures.value, 1);
    return place == 0 ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
}
