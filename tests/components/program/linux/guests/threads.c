/* Threads, futexes and signals. What it prints does not depend on how the threads are scheduled. */
#include "show.h"

#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

enum { THREADS = 6, ROUNDS = 40, PIPED = 100000 };

static pthread_mutex_t mutex;
static pthread_barrier_t barrier;
static long total;
static volatile int arrived, handled, word, other;
static int ends[2];
static char *volatile page;
static __thread sigjmp_buf escape;

static pthread_t start(void *(*body)(void *))
{
    pthread_t thread;
    pthread_create(&thread, NULL, body, NULL);
    return thread;
}

static long join(pthread_t thread)
{
    void *result;
    pthread_join(thread, &result);
    return (long)result;
}

/* The spin ends on fewer cores only if threads are preempted. */
static void *count(void *unused)
{
    __sync_fetch_and_add(&arrived, 1);
    while (arrived % THREADS)
        continue;
    for (int i = 0; i < ROUNDS; i++) {
        pthread_mutex_lock(&mutex);
        const long seen = total;
        sched_yield();
        total = seen + 1;
        pthread_mutex_unlock(&mutex);
    }
    pthread_barrier_wait(&barrier);
    return unused;
}

static void contend(int protocol)
{
    pthread_mutexattr_t kind;
    pthread_mutexattr_init(&kind);
    pthread_mutexattr_setprotocol(&kind, protocol);
    pthread_mutex_init(&mutex, &kind);
    pthread_barrier_init(&barrier, NULL, THREADS);
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        threads[i] = start(count);
    for (int i = 0; i < THREADS; i++)
        join(threads[i]);
    SHOW(total);
}

static long futex(volatile int *address, int operation, int value, long second, int third)
{
    return syscall(SYS_futex, address, operation | FUTEX_PRIVATE_FLAG, value, second, &other, third);
}

static void *wait_on_word(void *unused)
{
    return (void *)futex(&word, FUTEX_WAIT, 0, 0, 0);
}

static void futexes(void)
{
    SHOW(futex(&word, FUTEX_WAIT, 1, 0, 0));
    SHOW(futex(&word, FUTEX_WAIT, 0, (long)&(struct timespec){0, 1000}, 0));
    SHOW(futex(&word, FUTEX_WAIT_BITSET, 0, (long)&(struct timespec){0, 1}, -1));
    SHOW(futex(&word, FUTEX_WAIT_BITSET, 0, 0, 0));
    SHOW(futex((int *)((char *)&word + 1), FUTEX_WAKE, 1, 0, 0));
    SHOW(futex(&word, FUTEX_WAKE, 1, 0, 0));
    SHOW(futex(&word, FUTEX_UNLOCK_PI, 0, 0, 0));
    SHOW(futex(&word, FUTEX_CMP_REQUEUE, 0, 1, 5));
    const pthread_t waiter = start(wait_on_word);
    while (futex(&word, FUTEX_CMP_REQUEUE, 0, 1, 0) == 0)
        sched_yield();
    SHOW(futex(&word, FUTEX_WAKE_OP, 1, 1, FUTEX_OP(FUTEX_OP_ADD, 7, FUTEX_OP_CMP_EQ, 0)));
    SHOW(join(waiter) + other);
}

static void note(int number)
{
    handled += number;
}

static void leave(int number, siginfo_t *about, void *context)
{
    siglongjmp(escape, number * 100 + about->si_code * 10 + (about->si_addr == page + 5));
}

static void *store_until_refused(void *unused)
{
    const long refusal = sigsetjmp(escape, 1);
    while (!refusal)
        ((volatile char *)page)[5] = 1;
    return (void *)refusal;
}

static void *spin_until_handled(void *unused)
{
    while (!handled)
        continue;
    return unused;
}

static void *drain(void *unused)
{
    static char bytes[PIPED];
    long sum = 0;
    for (long got; (got = read(ends[0], bytes, sizeof bytes)) > 0;)
        sum += got;
    return (void *)sum;
}

static void signals(void)
{
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = note}, NULL);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = note}, NULL);
    const pthread_t spinner = start(spin_until_handled);
    pthread_kill(spinner, SIGUSR1);
    SHOW(join(spinner));
    sigset_t set, none;
    sigemptyset(&none);
    sigfillset(&set);
    sigprocmask(SIG_BLOCK, &set, NULL);
    raise(SIGUSR1);
    SHOW(handled);
    SHOW(sigsuspend(&none));
    SHOW(sigtimedwait(&set, NULL, &(struct timespec){0, 1000}));
    raise(SIGUSR2);
    SHOW(sigwaitinfo(&set, NULL));
    sigprocmask(SIG_SETMASK, &none, NULL);
    SHOW(handled);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 5000}, {0, 5000}}, NULL);
    SHOW(read(ends[0], &set, 1));
    setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);

    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = leave, .sa_flags = SA_SIGINFO}, NULL);
    page = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    const pthread_t writer = start(store_until_refused);
    while (!((volatile char *)page)[5])
        sched_yield();
    mprotect(page, 4096, PROT_READ);
    SHOW(join(writer));
    munmap(page, 4096);
    SHOW(store_until_refused(NULL));
}

int main(void)
{
    static char bytes[PIPED];
    SHOW(pipe(ends));
    contend(PTHREAD_PRIO_NONE);
    contend(PTHREAD_PRIO_INHERIT);
    futexes();
    signals();
    pthread_t reader = start(drain);
    usleep(100);
    pthread_cancel(reader);
    SHOW(join(reader) == (long)PTHREAD_CANCELED);
    reader = start(drain);
    SHOW(write(ends[1], bytes, sizeof bytes));
    close(ends[1]);
    SHOW(join(reader));
    return 0;
}
