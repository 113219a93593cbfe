/* The calls that tell or set a property of a file, a thread or the machine. Where the answer is the machine's own, only
 * what holds on every machine is shown, and for every user. It starts in an empty folder. */
#include "show.h"

#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <sys/times.h>
#include <sys/uio.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { PAGE = 4096, NOBODY = 0x7ffffff0 };

static char text[PAGE], stack[16 * PAGE];
static void *volatile nowhere = (void *)8;
static volatile int on_own_stack;

static void descriptors(void)
{
    const int a = open("a", O_RDWR | O_CREAT, 0644), here = open(".", O_RDONLY), reader = open("a", O_RDONLY);
    struct stat status;
    SHOW(fallocate(a, 0, 10, 90));
    SHOW(fallocate(a, 0, 0, 0));
    SHOW(fallocate(reader, 0, 0, 1));
    SHOW(syscall(SYS_fstat, a, &status) + status.st_size);
    SHOW(syscall(SYS_fstat, a, nowhere));
    SHOW(syscall(SYS_fstat, 99, &status));
    SHOW(pwritev(a, ((struct iovec[]){{"ab", 2}, {"cd", 2}}), 2, 1));
    SHOW(pwritev(reader, ((struct iovec[]){{"ab", 2}}), 1, 0));
    SHOW(readv(a, ((struct iovec[]){{text + 9, 1}, {text, 4}}), 2));
    puts(text);
    SHOW(readv(a, nowhere, 1));
    SHOW(flock(a, LOCK_EX));
    SHOW(flock(a, 0));
    SHOW(flock(99, LOCK_EX));
    SHOW(fdatasync(a));
    SHOW(fdatasync(99));
    SHOW(posix_fadvise(a, 0, 0, POSIX_FADV_RANDOM));
    SHOW(posix_fadvise(a, 0, 0, 77));
    SHOW(posix_fadvise(99, 0, 0, POSIX_FADV_RANDOM));
    SHOW(fchmod(a, 0644));
    SHOW(fchmod(99, 0644));
    SHOW(fchown(a, -1, -1));
    SHOW(fchown(99, -1, -1));
    SHOW(futimens(a, NULL));
    SHOW(fchdir(a));
    SHOW(fchdir(99));
    SHOW(fchdir(here));
}

static void paths(void)
{
    SHOW(chmod("a", 0644));
    SHOW(chmod("none", 0644));
    SHOW(chown("a", -1, -1));
    SHOW(chown("a/b", -1, -1));
    SHOW(utimensat(AT_FDCWD, "a", NULL, 0));
    SHOW(utimensat(AT_FDCWD, "none", NULL, 0));
    SHOW(faccessat(AT_FDCWD, "a", R_OK, AT_EACCESS));
    SHOW(faccessat(AT_FDCWD, "none", F_OK, AT_SYMLINK_NOFOLLOW));
    SHOW(link(".", "b"));
    SHOW(mknod("b", S_IFDIR, 0));
    struct statx status;
    SHOW(statx(AT_FDCWD, "a", 0, STATX_SIZE, &status) + status.stx_size);
    SHOW(statx(AT_FDCWD, "none", 0, STATX_SIZE, &status));
    umask(01027);
    SHOW(umask(022));
}

static void scheduling(void)
{
    cpu_set_t allowed, one;
    struct sched_param parameter = {7};
    unsigned core;
    SHOW(sched_getaffinity(0, sizeof allowed, &allowed));
    SHOW(sched_getaffinity(0, 3, &one));
    SHOW(sched_getaffinity(NOBODY, sizeof one, &one));
    CPU_ZERO(&one);
    SHOW(sched_setaffinity(0, sizeof one, &one));
    int last = CPU_SETSIZE - 1;
    while (!CPU_ISSET(last, &allowed))
        last--;
    CPU_SET(last, &one);
    SHOW(sched_setaffinity(0, sizeof one, &one));
    SHOW(syscall(SYS_getcpu, &core, NULL, NULL) + core - last);
    SHOW(sched_getscheduler(NOBODY));
    SHOW(sched_getparam(0, &parameter) + parameter.sched_priority);
    SHOW(sched_setparam(0, &parameter));
    SHOW(sched_setscheduler(0, SCHED_OTHER, &parameter) + sched_getscheduler(0));
    SHOW(sched_setscheduler(0, 77, &parameter));
    SHOW(sched_setparam(0, &(struct sched_param){5}));
    SHOW(sched_get_priority_min(SCHED_FIFO) + sched_get_priority_max(SCHED_RR) + sched_get_priority_max(SCHED_OTHER));
    SHOW(sched_get_priority_max(77));
    SHOW(setpriority(PRIO_PROCESS, 0, 19));
    SHOW(getpriority(PRIO_PROCESS, 0));
    SHOW(setpriority(77, 0, 19));
    SHOW(getpriority(77, 0));
}

static void handle(int number)
{
    on_own_stack = (char *)&number >= stack && (char *)&number < stack + sizeof stack;
}

static void signals(void)
{
    sigset_t set = {{1 << (SIGUSR1 - 1)}}, pending;
    stack_t old;
    SHOW(sigaltstack(&(stack_t){stack, 0, 1}, NULL));
    SHOW(sigaltstack(&(stack_t){stack, 77, sizeof stack}, NULL));
    SHOW(sigaltstack(&(stack_t){stack, 0, sizeof stack}, &old) + old.ss_flags);
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = handle, .sa_flags = SA_ONSTACK}, NULL);
    sigprocmask(SIG_BLOCK, &set, NULL);
    SHOW(syscall(SYS_tkill, gettid(), SIGUSR1));
    SHOW(syscall(SYS_tkill, NOBODY, 0));
    SHOW(sigpending(&pending) + sigismember(&pending, SIGUSR1));
    SHOW(sigprocmask(SIG_UNBLOCK, &set, NULL) + on_own_stack);
}

static void clocks(void)
{
    struct timespec step;
    struct timeval now;
    struct itimerval timer;
    struct tms used;
    SHOW(syscall(SYS_clock_getres, CLOCK_MONOTONIC, &step) + step.tv_sec);
    SHOW(syscall(SYS_clock_getres, 99, &step));
    SHOW(syscall(SYS_gettimeofday, &now, NULL) + (time(NULL) - now.tv_sec < 60));
    SHOW(syscall(SYS_gettimeofday, nowhere, NULL));
    SHOW(syscall(SYS_nanosleep, &(struct timespec){0, 1000}, NULL));
    SHOW(syscall(SYS_nanosleep, &(struct timespec){-1, 0}, NULL));
    SHOW(getitimer(ITIMER_REAL, &timer) + timer.it_value.tv_usec);
    SHOW(getitimer(77, &timer));
    SHOW(times(&used) != -1 && used.tms_cutime == 0);
}

static void identity(void)
{
    struct utsname names;
    struct sysinfo about;
    struct rlimit limit;
    SHOW(uname(&names));
    printf("%s %s\n", names.sysname, names.machine);
    SHOW(uname(nowhere));
    SHOW(sysinfo(&about) + (about.totalram >= about.freeram && about.procs));
    SHOW(getuid() == geteuid() && getgid() == getegid() && getppid() != getpid());
    SHOW(getpgid(0) == getpgid(getpid()) && getsid(0) >= 0 && getgroups(0, NULL) >= 0);
    SHOW(getpgid(NOBODY));
    SHOW(getsid(NOBODY));
    SHOW(wait(NULL));
    SHOW(prctl(PR_SET_NAME, "a name that is too long") + prctl(PR_GET_NAME, text));
    puts(text);
    SHOW(prctl(-5));
    SHOW(syscall(SYS_getrlimit, RLIMIT_CORE, &limit) + (limit.rlim_cur <= limit.rlim_max));
    SHOW(syscall(SYS_getrlimit, 77, &limit));
    SHOW(syscall(SYS_setrlimit, RLIMIT_CORE, &limit));
    SHOW(syscall(SYS_setrlimit, 77, &limit));
    SHOW(setrlimit(RLIMIT_CORE, &(struct rlimit){2, 1}));
}

static void residence(void)
{
    char *block = mmap(NULL, 3 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    unsigned char present[2];
    munmap(block + 2 * PAGE, PAGE);
    *block = 1;
    SHOW(mincore(block, 2 * PAGE, present) + present[0]);
    SHOW(mincore(block + 1, PAGE, present));
    SHOW(mlock(block, PAGE));
    SHOW(munlock(block, PAGE));
    SHOW(mlockall(0));
    SHOW(munlockall());
}

int main(void)
{
    descriptors();
    paths();
    scheduling();
    signals();
    clocks();
    identity();
    residence();
    return 0;
}
