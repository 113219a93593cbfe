/* Exercises the runtime as an ordinary program would. The first argument is the number of threads, and the
 * others name cases. A case prints what it has counted, and any C library should print the same. */
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { ROUNDS = 20 };

static long threads, total;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_barrier_t barrier;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static sem_t semaphore;

static void add(long amount)
{
    pthread_mutex_lock(&mutex);
    const long before = total;
    sched_yield();
    total = before + amount;
    pthread_mutex_unlock(&mutex);
}

static void count_under_mutex(long id)
{
    (void)id;
    for (int i = 0; i < ROUNDS; i++)
        add(1);
}

static void take_turns(long id)
{
    pthread_mutex_lock(&mutex);
    for (int i = 0; i < 3; i++) {
        while (total % threads != id)
            pthread_cond_wait(&changed, &mutex);
        total++;
        pthread_cond_broadcast(&changed);
    }
    pthread_mutex_unlock(&mutex);
}

static void meet(long id)
{
    static long rounds[2][4096];
    for (long round = 1; round <= ROUNDS; round++) {
        rounds[round % 2][id] = round;
        const int serial = pthread_barrier_wait(&barrier);
        assert(rounds[round % 2][(id + round) % threads] == round);
        if (serial == PTHREAD_BARRIER_SERIAL_THREAD)
            add(1);
    }
}

static void pass_tokens(long id)
{
    for (int i = 0; i < ROUNDS; i++) {
        sem_wait(&semaphore);
        total += id;
        sem_post(&semaphore);
    }
}

static void read_and_write(long id)
{
    static long copy;
    for (int i = 0; i < ROUNDS; i++) {
        const int writes = (i + id) % 4 == 0;
        writes ? pthread_rwlock_wrlock(&rwlock) : pthread_rwlock_rdlock(&rwlock);
        assert(copy == total);
        if (writes) {
            total++;
            sched_yield();
            copy++;
        }
        pthread_rwlock_unlock(&rwlock);
    }
}

static pthread_key_t key;

static void count_destruction(void *value)
{
    add((long)value);
}

static void make_key(void)
{
    pthread_key_create(&key, count_destruction);
    add(1000);
}

static void keep_own_values(long id)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    static _Thread_local volatile long given = 7, zero;
    static _Alignas(256) _Thread_local char aligned[3];
    char *volatile address = aligned;
    pthread_once(&once, make_key);
    assert(given == 7 && zero == 0 && (uintptr_t)address % 256 == 0 && !pthread_getspecific(key));
    given = zero = errno = (int)id;
    pthread_setspecific(key, (void *)1);
    pthread_barrier_wait(&barrier);
    assert(given == id && zero == id && errno == id);
}

static void churn_heap(long id)
{
    unsigned char *blocks[8] = {0};
    size_t sizes[8] = {0};
    for (unsigned i = 0, seed = (unsigned)id; i < 3 * ROUNDS; i++) {
        const unsigned slot = (seed = seed * 1103515245 + 12345) >> 29;
        for (size_t j = 0; j < sizes[slot]; j += 16)
            assert(blocks[slot][j] == (unsigned char)(id + slot));
        sizes[slot] = ((seed >> 8) % 16 + 1) << (seed >> 16) % 8;
        if (i % 3 == 0) {
            free(blocks[slot]);
            assert(posix_memalign((void **)&blocks[slot], 128, sizes[slot]) == 0 && (uintptr_t)blocks[slot] % 128 == 0);
        } else {
            blocks[slot] = realloc(blocks[slot], sizes[slot]);
        }
        memset(blocks[slot], (int)(id + slot), sizes[slot]);
    }
    for (int slot = 0; slot < 8; slot++)
        free(blocks[slot]);
    add(1);
}

/* Never blocks, so threads that share a hart get on only by being interrupted. */
static void spin(long id)
{
    static atomic_uchar arrived;
    static atomic_ullong wide;
    double sum = (double)id;
    long turns = 0;
    atomic_fetch_add(&wide, 1ULL << 32);
    for (arrived++; arrived < threads; turns++)
        sum += 0.5;
    assert(sum == id + turns * 0.5);
    add((long)(wide >> 32));
}

static void time_out(long id)
{
    struct timespec start, deadline, end;
    clock_gettime(CLOCK_REALTIME, &start);
    usleep(1000 * (useconds_t)id);
    deadline = start;
    deadline.tv_sec += 2;
    pthread_mutex_lock(&mutex);
    assert(pthread_cond_timedwait(&changed, &mutex, &deadline) == ETIMEDOUT);
    clock_gettime(CLOCK_REALTIME, &end);
    total += ((end.tv_sec - start.tv_sec) * 1000000000LL + end.tv_nsec - start.tv_nsec) / 100000000;
    pthread_mutex_unlock(&mutex);
}

static void *finish_alone(void *done)
{
    add(1);
    sem_post(done);
    pthread_exit(NULL);
}

static void *double_it(void *number)
{
    return (void *)(2 * (long)number);
}

static void start_more(long id)
{
    enum { STACK = 16384 };
    pthread_t child;
    sem_t done;
    sem_init(&done, 0, 0);
    for (int i = 0; i < 3; i++) {
        assert(pthread_create(&child, NULL, finish_alone, &done) == 0 && pthread_detach(child) == 0);
        sem_wait(&done);
    }
    pthread_attr_t attributes;
    void *stack = malloc(STACK), *result;
    pthread_attr_init(&attributes);
    pthread_attr_setstack(&attributes, stack, STACK);
    assert(pthread_create(&child, &attributes, double_it, (void *)id) == 0);
    assert(pthread_join(child, &result) == 0 && (long)result == 2 * id);
    free(stack);
}

static void relock(long id)
{
    (void)id;
    for (int recursive = 0; recursive <= 1; recursive++) {
        pthread_mutexattr_t kind;
        pthread_mutex_t own;
        pthread_mutexattr_init(&kind);
        pthread_mutexattr_settype(&kind, recursive ? PTHREAD_MUTEX_RECURSIVE : PTHREAD_MUTEX_ERRORCHECK);
        pthread_mutex_init(&own, &kind);
        assert(pthread_mutex_lock(&own) == 0 && pthread_mutex_lock(&own) == (recursive ? 0 : EDEADLK));
        assert(pthread_mutex_unlock(&own) == 0 && pthread_mutex_unlock(&own) == (recursive ? 0 : EPERM));
        assert(pthread_mutex_unlock(&own) == EPERM);
        add(1);
    }
}

static void print(long id)
{
    (void)id;
    printf("%s of one %s\n", "the words", "call");
}

static void deadlock(long id)
{
    (void)id;
    pthread_mutex_lock(&mutex);
}

static void crash(long id)
{
    total = *(volatile long *)(uintptr_t)(16 + id * 8);
}

static const struct {
    const char *name;
    void (*work)(long id);
} cases[] = {
    {"mutex", count_under_mutex},
    {"condition", take_turns},
    {"barrier", meet},
    {"semaphore", pass_tokens},
    {"rwlock", read_and_write},
    {"locals", keep_own_values},
    {"heap", churn_heap},
    {"spin", spin},
    {"timeout", time_out},
    {"print", print},
    {"deadlock", deadlock},
    {"crash", crash},
    {"children", start_more},
    {"relock", relock},
};
static size_t chosen;

static void *run(void *id)
{
    cases[chosen].work((long)id);
    return id;
}

/* To the nearest KiB. */
static size_t largest_block(void)
{
    size_t size = 0;
    for (size_t step = SIZE_MAX / 2 + 1; step >= 1024; step /= 2) {
        void *volatile block = malloc(size + step);
        size += block ? step : 0;
        free(block);
    }
    return size;
}

int main(int count, char **arguments)
{
    threads = atol(arguments[1]);
    printf("harts %ld\n", sysconf(_SC_NPROCESSORS_ONLN));
    pthread_t *team = calloc((size_t)threads, sizeof *team);
    sem_init(&semaphore, 0, 1);
    for (int i = 2; i < count; i++) {
        for (chosen = 0; strcmp(cases[chosen].name, arguments[i]) != 0;)
            chosen++;
        total = 0;
        const size_t room = cases[chosen].work == churn_heap ? largest_block() : 0;
        pthread_barrier_init(&barrier, NULL, (unsigned)threads);
        for (long id = 0; id < threads; id++)
            assert(pthread_create(&team[id], NULL, run, (void *)id) == 0);
        for (long id = 0; id < threads; id++) {
            void *result;
            assert(pthread_join(team[id], &result) == 0 && result == (void *)id);
        }
        pthread_barrier_destroy(&barrier);
        assert(room == 0 || largest_block() == room);
        printf("%s %ld\n", arguments[i], total);
    }
    return 0;
}
