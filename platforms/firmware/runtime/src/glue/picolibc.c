/* What picolibc expects of a system: locks, time and an exit. */
#include "hosted.h"

#include <sys/lock.h>
#include <sys/time.h>
#include <unistd.h>

/* Locks. All are recursive. */

struct __lock {
    pthread_mutex_t mutex;
};

struct __lock __lock___libc_recursive_mutex = {{.type = PTHREAD_MUTEX_RECURSIVE}};

void __retarget_lock_init(_LOCK_T *lock)
{
    *lock = malloc(sizeof **lock);
    if (*lock)
        pthread_mutex_init(&(*lock)->mutex, &(pthread_mutexattr_t){PTHREAD_MUTEX_RECURSIVE});
}

/* A lock that could not be allocated shares the library's own. */
static pthread_mutex_t *mutex_of(_LOCK_T lock)
{
    return &(lock ? lock : &__lock___libc_recursive_mutex)->mutex;
}

void __retarget_lock_close(_LOCK_T lock)
{
    free(lock);
}

void __retarget_lock_acquire(_LOCK_T lock)
{
    pthread_mutex_lock(mutex_of(lock));
}

int __retarget_lock_try_acquire(_LOCK_T lock)
{
    return pthread_mutex_trylock(mutex_of(lock)) == 0;
}

void __retarget_lock_release(_LOCK_T lock)
{
    pthread_mutex_unlock(mutex_of(lock));
}

void __retarget_lock_init_recursive(_LOCK_T *lock) __attribute__((alias("__retarget_lock_init")));
void __retarget_lock_close_recursive(_LOCK_T lock) __attribute__((alias("__retarget_lock_close")));
void __retarget_lock_acquire_recursive(_LOCK_T lock) __attribute__((alias("__retarget_lock_acquire")));
int __retarget_lock_try_acquire_recursive(_LOCK_T lock) __attribute__((alias("__retarget_lock_try_acquire")));
void __retarget_lock_release_recursive(_LOCK_T lock) __attribute__((alias("__retarget_lock_release")));

/* Time. Every clock counts simulated time from reset. */

static bool is_valid_time(const struct timespec *time)
{
    return time->tv_nsec >= 0 && time->tv_nsec < 1000000000;
}

/* Rounds up. What lies centuries away never comes. */
static uint64_t deadline_of(uint64_t start, const struct timespec *time)
{
    if (time->tv_sec < 0)
        return 0;
    if (time->tv_sec > 10000000000)
        return NO_DEADLINE;
    return start + (uint64_t)time->tv_sec * TICKS_PER_SECOND +
           ((uint32_t)time->tv_nsec + NANOSECONDS_PER_TICK - 1) / NANOSECONDS_PER_TICK;
}

REPLACEABLE int clock_gettime(clockid_t clock, struct timespec *time)
{
    (void)clock;
    const uint64_t now = weft_ticks();
    *time = (struct timespec){(time_t)(now / TICKS_PER_SECOND), (long)(now % TICKS_PER_SECOND) * NANOSECONDS_PER_TICK};
    return 0;
}

REPLACEABLE int gettimeofday(struct timeval *restrict time, void *restrict zone)
{
    (void)zone;
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    if (time)
        *time = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
    return 0;
}

REPLACEABLE int nanosleep(const struct timespec *duration, struct timespec *left)
{
    (void)left;
    if (!is_valid_time(duration) || duration->tv_sec < 0)
        return fail_with(EINVAL);
    const unsigned unchanging = 0;
    const uint64_t deadline = deadline_of(weft_ticks(), duration);
    while (weft_wait(&unchanging, 0, deadline))
        continue;
    return 0;
}

REPLACEABLE int usleep(useconds_t microseconds)
{
    return nanosleep(&(struct timespec){(time_t)(microseconds / 1000000), (long)(microseconds % 1000000) * 1000}, NULL);
}

REPLACEABLE unsigned sleep(unsigned seconds)
{
    return (unsigned)nanosleep(&(struct timespec){seconds, 0}, NULL);
}

int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *deadline)
{
    return is_valid_time(deadline) ? weft_condition_wait(condition, mutex, deadline_of(0, deadline)) : EINVAL;
}

int sem_timedwait(sem_t *semaphore, const struct timespec *deadline)
{
    return is_valid_time(deadline) ? weft_semaphore_wait(semaphore, deadline_of(0, deadline)) : fail_with(EINVAL);
}

/* The rest. */

REPLACEABLE long sysconf(int name)
{
    switch (name) {
    case _SC_NPROCESSORS_CONF:
    case _SC_NPROCESSORS_ONLN:
        return (long)weft_hart_count();
    case _SC_PAGESIZE:
        return 4096;
    case _SC_CLK_TCK:
        return CLOCKS_PER_SEC;
    default:
        return fail_with(EINVAL);
    }
}

REPLACEABLE int sched_getcpu(void)
{
    return (int)hart_id();
}

void _exit(int status)
{
    if (weft_flush_at_exit)
        weft_flush_at_exit();
    weft_end(status);
}
