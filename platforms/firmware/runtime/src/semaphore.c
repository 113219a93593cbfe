#include "runtime.h"

static bool take_one(sem_t *semaphore)
{
    for (unsigned value = __atomic_load_n(&semaphore->value, __ATOMIC_SEQ_CST); value > 0;)
        if (REPLACE(semaphore->value, &value, value - 1))
            return true;
    return false;
}

int sem_init(sem_t *semaphore, int shared, unsigned value)
{
    (void)shared;
    semaphore->value = value;
    return value <= __INT_MAX__ ? 0 : fail_with(EINVAL);
}

int sem_destroy(sem_t *semaphore)
{
    (void)semaphore;
    return 0;
}

int weft_semaphore_wait(sem_t *semaphore, uint64_t deadline)
{
    while (!take_one(semaphore))
        if (!weft_wait(&semaphore->value, 0, deadline))
            return fail_with(ETIMEDOUT);
    return 0;
}

int sem_wait(sem_t *semaphore)
{
    return weft_semaphore_wait(semaphore, NO_DEADLINE);
}

int sem_trywait(sem_t *semaphore)
{
    return take_one(semaphore) ? 0 : fail_with(EAGAIN);
}

int sem_post(sem_t *semaphore)
{
    ADD(semaphore->value, 1);
    weft_wake(&semaphore->value, 1);
    return 0;
}

int sem_getvalue(sem_t *semaphore, int *value)
{
    *value = (int)__atomic_load_n(&semaphore->value, __ATOMIC_SEQ_CST);
    return 0;
}
