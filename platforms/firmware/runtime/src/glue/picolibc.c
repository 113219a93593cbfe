/* What picolibc expects of a system: locks, the standard streams, time and an exit. */
#include "../runtime.h"

#include <stdarg.h>
#include <stdio.h>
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

/* Streams. */

static int put_character(char character, FILE *stream)
{
    enum { SYS_WRITEC = 0x03 };
    (void)stream;
    weft_host_call(SYS_WRITEC, &character);
    return (unsigned char)character;
}

/* By read(), since picolibc's own way cannot tell the end of the input. */
static int get_character(FILE *stream)
{
    static pthread_mutex_t mutex;
    static unsigned char buffer[256];
    static ssize_t taken, filled;
    (void)stream;
    pthread_mutex_lock(&mutex);
    if (taken >= filled) {
        taken = 0;
        filled = read(STDIN_FILENO, buffer, sizeof buffer);
    }
    const int character = taken < filled ? buffer[taken++] : _FDEV_EOF;
    pthread_mutex_unlock(&mutex);
    return character;
}

static FILE input = FDEV_SETUP_STREAM(NULL, get_character, NULL, _FDEV_SETUP_READ);
static FILE console = FDEV_SETUP_STREAM(put_character, NULL, NULL, _FDEV_SETUP_WRITE);
FILE *const stdin = &input, *const stdout = &console, *const stderr = &console;

/* Picolibc locks a stream for each character at most. The linker sends these calls here, so that each one's
 * output stays in one piece. A string's stream, which has no flush function, needs no lock. */
static pthread_mutex_t output_mutex = {.type = PTHREAD_MUTEX_RECURSIVE};

#define DEFINE_LOCKED(type, name, stream, parameters, arguments)                                                       \
    type __real_##name parameters;                                                                                     \
    type __wrap_##name parameters                                                                                      \
    {                                                                                                                  \
        if ((stream) != &console && !(stream)->flush)                                                                  \
            return __real_##name arguments;                                                                            \
        pthread_mutex_lock(&output_mutex);                                                                             \
        const type result = __real_##name arguments;                                                                   \
        pthread_mutex_unlock(&output_mutex);                                                                           \
        return result;                                                                                                 \
    }

DEFINE_LOCKED(int, vfprintf, stream, (FILE * stream, const char *format, va_list values), (stream, format, values))
DEFINE_LOCKED(int, puts, stdout, (const char *text), (text))
DEFINE_LOCKED(int, fputs, stream, (const char *text, FILE *stream), (text, stream))
DEFINE_LOCKED(size_t, fwrite, stream, (const void *data, size_t size, size_t count, FILE *stream),
              (data, size, count, stream))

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
    weft_end(status);
}
