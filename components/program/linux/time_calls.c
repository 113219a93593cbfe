/* Clocks, sleeps and the alarm. All follow simulated time. */
#include "components/program/linux/os.h"

#include <sys/resource.h>
#include <sys/time.h>
#include <time.h>

enum { NANOSECOND = 1000, MICROSECOND = 1000000, TICKS_A_SECOND = 100 };

/* A timespec or a timeval, by the picoseconds of its second word's unit. */
typedef struct guest_time {
    uint64_t seconds, fraction;
} guest_time;

static guest_time split_time(weft_time time, uint64_t unit)
{
    return (guest_time){time / OS_SECOND, time % OS_SECOND / unit};
}

/* Up to WEFT_NEVER, and from the second `origin`. */
static int64_t join_time(guest_time time, uint64_t unit, uint64_t origin)
{
    if ((int64_t)time.seconds < 0 || time.fraction >= OS_SECOND / unit)
        return -EINVAL;
    if (time.seconds < origin)
        return 0;
    time.seconds -= origin;
    return (int64_t)(time.seconds >= WEFT_NEVER / OS_SECOND ? WEFT_NEVER
                                                            : time.seconds * OS_SECOND + time.fraction * unit);
}

static uint64_t origin_of(int clock)
{
    return clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE || clock == CLOCK_TAI ? OS_EPOCH : 0;
}

int64_t time_deadline(os *self, os_thread *caller, uint64_t address, int clock, weft_time *deadline)
{
    guest_time given;
    *deadline = WEFT_NEVER;
    if (!address)
        return 0;
    OS_TRY(copy_in(self, caller, &given, address, sizeof given));
    const int64_t time = join_time(given, NANOSECOND, origin_of(clock));
    OS_TRY(time);
    *deadline = weft_min((weft_time)time + (clock == OS_RELATIVE ? caller->call.began : 0), WEFT_NEVER);
    return 0;
}

/* A negative number names the processor time of a thread or of the program. */
static int64_t read_clock(const os *self, const os_thread *caller, int32_t clock)
{
    enum { OF_A_THREAD = 4 };
    if (clock < 0 && clock & OF_A_THREAD) {
        const os_thread *thread = ~clock >> 3 ? threads_find(self, (uint64_t)(~clock >> 3)) : caller;
        return thread ? (int64_t)threads_time_run(self, thread) : -EINVAL;
    }
    if (clock < 0 || clock == CLOCK_PROCESS_CPUTIME_ID || clock == CLOCK_THREAD_CPUTIME_ID)
        return (int64_t)threads_time_run(self, clock == CLOCK_THREAD_CPUTIME_ID ? caller : NULL);
    return clock <= CLOCK_BOOTTIME || clock == CLOCK_TAI ? (int64_t)self->now : -EINVAL;
}

OS_CALL(sys_clock_gettime)
{
    const int64_t time = read_clock(self, caller, (int32_t)arg[0]);
    OS_TRY(time);
    guest_time told = split_time((weft_time)time, NANOSECOND);
    told.seconds += origin_of((int32_t)arg[0]);
    return copy_out(self, caller, arg[1], &told, sizeof told);
}

OS_CALL(sys_clock_getres)
{
    OS_TRY(read_clock(self, caller, (int32_t)arg[0]));
    return arg[1] ? copy_out(self, caller, arg[1], &(guest_time){0, 1}, sizeof(guest_time)) : 0;
}

OS_CALL(sys_gettimeofday)
{
    guest_time told = split_time(self->now, MICROSECOND);
    told.seconds += OS_EPOCH;
    OS_TRY(copy_out(self, caller, arg[1], &(uint64_t){0}, arg[1] ? sizeof(uint64_t) : 0));
    return copy_out(self, caller, arg[0], &told, arg[0] ? sizeof told : 0);
}

OS_CALL(sys_clock_nanosleep)
{
    const bool absolute = arg[1] & TIMER_ABSTIME;
    weft_time deadline;
    OS_TRY(read_clock(self, caller, (int32_t)arg[0]));
    OS_TRY(time_deadline(self, caller, arg[2], absolute ? (int32_t)arg[0] : OS_RELATIVE, &deadline));
    if (!arg[2] || deadline <= self->now)
        return arg[2] ? 0 : -EFAULT;
    if (!signals_due(self, caller))
        return threads_sleep(self, caller, deadline);
    const guest_time left = split_time(deadline - self->now, NANOSECOND);
    OS_TRY(copy_out(self, caller, arg[3], &left, arg[3] && !absolute ? sizeof left : 0));
    return -EINTR;
}

OS_CALL(sys_nanosleep)
{
    return sys_clock_nanosleep(self, caller, (const uint64_t[]){CLOCK_MONOTONIC, 0, arg[0], arg[1]});
}

OS_CALL(sys_getitimer)
{
    const os_signals *signals = &self->signals;
    const guest_time told[] = {split_time(signals->alarm_period, MICROSECOND),
                               split_time(signals->alarm ? signals->alarm - self->now : 0, MICROSECOND)};
    if ((int32_t)arg[0] != ITIMER_REAL)
        return (uint32_t)arg[0] > ITIMER_PROF ? -EINVAL : calls_lack(self, "a timer of processor time");
    return copy_out(self, caller, arg[1], told, arg[1] ? sizeof told : 0);
}

OS_CALL(sys_setitimer)
{
    guest_time given[2];
    OS_TRY(copy_in(self, caller, given, arg[1], sizeof given));
    const int64_t period = join_time(given[0], MICROSECOND, 0), delay = join_time(given[1], MICROSECOND, 0);
    OS_TRY(period);
    OS_TRY(delay);
    OS_TRY(sys_getitimer(self, caller, (const uint64_t[]){arg[0], arg[2]}));
    self->signals.alarm = delay ? self->now + (weft_time)delay : 0;
    self->signals.alarm_period = delay ? (weft_time)period : 0;
    return 0;
}

OS_CALL(sys_times)
{
    const uint64_t tick = OS_SECOND / TICKS_A_SECOND, told[4] = {threads_time_run(self, NULL) / tick};
    OS_TRY(copy_out(self, caller, arg[0], told, arg[0] ? sizeof told : 0));
    return (int64_t)(self->now / tick);
}

OS_CALL(sys_getrusage)
{
    const int32_t who = (int32_t)arg[0];
    if (who < RUSAGE_CHILDREN || who > RUSAGE_THREAD)
        return -EINVAL;
    const guest_time time = split_time(threads_time_run(self, who == RUSAGE_THREAD ? caller : NULL), MICROSECOND);
    uint64_t told[18] = {
        time.seconds,
        time.fraction, [4] = self->setup.counts->peak_memory >> 10, [8] = self->setup.counts->page_faults};
    if (who == RUSAGE_CHILDREN)
        memset(told, 0, sizeof told);
    return copy_out(self, caller, arg[1], told, sizeof told);
}

const os_service time_services[] = {
    {101, "xx", sys_nanosleep},    {102, "dx", sys_getitimer},
    {103, "dxx", sys_setitimer},   {113, "dx", sys_clock_gettime},
    {114, "dx", sys_clock_getres}, {115, "dxxx", sys_clock_nanosleep},
    {153, "x", sys_times},         {165, "dx", sys_getrusage},
    {169, "xx", sys_gettimeofday}, {0},
};
