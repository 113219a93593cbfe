/* Condition variables. A waiter sleeps unless a signal has been counted since it gave up the mutex. */
#include "runtime.h"

int pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attributes)
{
    (void)attributes;
    condition->signals = 0;
    return 0;
}

int pthread_cond_destroy(pthread_cond_t *condition)
{
    (void)condition;
    return 0;
}

int weft_condition_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, uint64_t deadline)
{
    const unsigned signals = PEEK(condition->signals);
    const int problem = pthread_mutex_unlock(mutex);
    if (problem)
        return problem;
    const bool woken = weft_wait(&condition->signals, signals, deadline);
    pthread_mutex_lock(mutex);
    return woken ? 0 : ETIMEDOUT;
}

int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    return weft_condition_wait(condition, mutex, NO_DEADLINE);
}

int pthread_cond_signal(pthread_cond_t *condition)
{
    ADD(condition->signals, 1);
    weft_wake(&condition->signals, 1);
    return 0;
}

int pthread_cond_broadcast(pthread_cond_t *condition)
{
    ADD(condition->signals, 1);
    weft_wake(&condition->signals, -1U);
    return 0;
}
