/* Mutexes, read-write locks and spin locks. */
#include "runtime.h"

enum { UNLOCKED, LOCKED, CONTENDED };

int pthread_mutexattr_init(pthread_mutexattr_t *attributes)
{
    *attributes = PTHREAD_MUTEX_DEFAULT;
    return 0;
}

int pthread_mutexattr_destroy(pthread_mutexattr_t *attributes)
{
    (void)attributes;
    return 0;
}

int pthread_mutexattr_settype(pthread_mutexattr_t *attributes, int type)
{
    if (type < PTHREAD_MUTEX_NORMAL || type > PTHREAD_MUTEX_ERRORCHECK)
        return EINVAL;
    *attributes = type;
    return 0;
}

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes)
{
    *mutex = (pthread_mutex_t){.type = attributes ? *attributes : PTHREAD_MUTEX_DEFAULT};
    return 0;
}

int pthread_mutex_destroy(pthread_mutex_t *mutex)
{
    return PEEK(mutex->state) == UNLOCKED ? 0 : EBUSY;
}

static int take_mutex(pthread_mutex_t *mutex, bool waits)
{
    /* One trip to memory, where a compare-and-swap takes two. */
    if (__atomic_fetch_or(&mutex->state, LOCKED, __ATOMIC_ACQUIRE) != UNLOCKED) {
        const bool owns = PEEK(mutex->owner) == pthread_self();
        if (owns && mutex->type == PTHREAD_MUTEX_RECURSIVE) {
            mutex->depth++;
            return 0;
        }
        if (owns || !waits)
            return waits ? EDEADLK : EBUSY;
        while (SWAP(mutex->state, LOCKED | CONTENDED) != UNLOCKED)
            weft_wait(&mutex->state, LOCKED | CONTENDED, NO_DEADLINE);
    }
    if (mutex->type != PTHREAD_MUTEX_NORMAL)
        POKE(mutex->owner, pthread_self());
    return 0;
}

int pthread_mutex_lock(pthread_mutex_t *mutex)
{
    return take_mutex(mutex, true);
}

int pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    return take_mutex(mutex, false);
}

int pthread_mutex_unlock(pthread_mutex_t *mutex)
{
    if (mutex->type != PTHREAD_MUTEX_NORMAL) {
        if (PEEK(mutex->owner) != pthread_self())
            return EPERM;
        if (mutex->depth > 0) {
            mutex->depth--;
            return 0;
        }
        POKE(mutex->owner, NULL);
    }
    if (SWAP(mutex->state, UNLOCKED) & CONTENDED)
        weft_wake(&mutex->state, 1);
    return 0;
}

/* A read-write lock's state counts its readers. They go first, so one may take the lock twice. */
#define WRITER (-1U)

int pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attributes)
{
    (void)attributes;
    lock->state = 0;
    return 0;
}

int pthread_rwlock_destroy(pthread_rwlock_t *lock)
{
    return PEEK(lock->state) == 0 ? 0 : EBUSY;
}

int pthread_rwlock_tryrdlock(pthread_rwlock_t *lock)
{
    for (unsigned readers = 0; readers != WRITER;)
        if (REPLACE(lock->state, &readers, readers + 1))
            return 0;
    return EBUSY;
}

int pthread_rwlock_rdlock(pthread_rwlock_t *lock)
{
    while (pthread_rwlock_tryrdlock(lock) != 0)
        weft_wait(&lock->state, WRITER, NO_DEADLINE);
    return 0;
}

int pthread_rwlock_trywrlock(pthread_rwlock_t *lock)
{
    unsigned state = 0;
    return REPLACE(lock->state, &state, WRITER) ? 0 : EBUSY;
}

int pthread_rwlock_wrlock(pthread_rwlock_t *lock)
{
    for (unsigned state = 0; !REPLACE(lock->state, &state, WRITER); state = 0)
        weft_wait(&lock->state, state, NO_DEADLINE);
    return 0;
}

int pthread_rwlock_unlock(pthread_rwlock_t *lock)
{
    const unsigned share = PEEK(lock->state) == WRITER ? WRITER : 1;
    if (ADD(lock->state, -share) == share)
        weft_wake(&lock->state, -1U);
    return 0;
}

int pthread_spin_init(pthread_spinlock_t *lock, int shared)
{
    (void)shared;
    *lock = UNLOCKED;
    return 0;
}

int pthread_spin_destroy(pthread_spinlock_t *lock)
{
    return PEEK(*lock) == UNLOCKED ? 0 : EBUSY;
}

int pthread_spin_trylock(pthread_spinlock_t *lock)
{
    return SWAP(*lock, LOCKED) == UNLOCKED ? 0 : EBUSY;
}

int pthread_spin_lock(pthread_spinlock_t *lock)
{
    while (pthread_spin_trylock(lock) != 0)
        while (PEEK(*lock) != UNLOCKED)
            FENCE(); /* lets the cache see the release at once */
    return 0;
}

int pthread_spin_unlock(pthread_spinlock_t *lock)
{
    SWAP(*lock, UNLOCKED);
    return 0;
}
