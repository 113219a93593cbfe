/* Barriers. Arrivals take places in a binary tree, with the last at its root, and each thread releases its
 * two children, so that thousands are woken in a dozen steps. A place counts its releases, and so never
 * needs to be reset. */
#include "runtime.h"

int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attributes, unsigned count)
{
    (void)attributes;
    if (count == 0)
        return EINVAL;
    *barrier = (pthread_barrier_t){.count = count, .releases = calloc(count, sizeof(unsigned))};
    return barrier->releases ? 0 : ENOMEM;
}

int pthread_barrier_destroy(pthread_barrier_t *barrier)
{
    const unsigned long arrivals = PEEK(barrier->arrivals);
    if (arrivals % barrier->count != 0)
        return EBUSY;
    /* The last round's threads may still be releasing each other. */
    while (__atomic_load_n(&barrier->departures, __ATOMIC_ACQUIRE) != arrivals)
        sched_yield();
    free(barrier->releases);
    return 0;
}

int pthread_barrier_wait(pthread_barrier_t *barrier)
{
    const unsigned count = barrier->count;
    unsigned *releases = barrier->releases;
    const unsigned long ticket = ADD(barrier->arrivals, 1);
    const unsigned round = (unsigned)(ticket / count), place = count - 1 - (unsigned)(ticket % count);
    for (unsigned seen; place > 0 && (int)((seen = __atomic_load_n(&releases[place], __ATOMIC_ACQUIRE)) - round) <= 0;)
        weft_wait(&releases[place], seen, NO_DEADLINE);
    for (unsigned child = 2 * place + 1; child <= 2 * place + 2 && child < count; child++) {
        ADD(releases[child], 1);
        weft_wake(&releases[child], -1U);
    }
    ADD(barrier->departures, 1);
    return place == 0 ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
}
