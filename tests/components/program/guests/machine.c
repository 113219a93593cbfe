/* Affinity and device interrupts, on `virt` with four harts. The argument names a case. */
#define _GNU_SOURCE
#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>
#include <weft/guest.h>

static cpu_set_t *only(int cpu)
{
    static _Thread_local cpu_set_t set;
    CPU_ZERO(&set);
    CPU_SET(cpu, &set);
    return &set;
}

static void *where(void *unused)
{
    (void)unused;
    return (void *)(long)sched_getcpu();
}

static atomic_int seen_on;

static void *spin(void *unused)
{
    (void)unused;
    while ((seen_on = sched_getcpu()) != 0)
        continue;
    return NULL;
}

static void *nap(void *unused)
{
    usleep(500);
    return where(unused);
}

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static long hops;

static void *hop(void *first)
{
    for (int i = 0; i < 20; i++) {
        const int cpu = ((int)(long)first + i * 3) % 4;
        sched_setaffinity(0, sizeof(cpu_set_t), only(cpu));
        pthread_mutex_lock(&mutex);
        hops += sched_getcpu() == cpu;
        pthread_mutex_unlock(&mutex);
    }
    return NULL;
}

static long joined(pthread_t thread)
{
    void *result;
    pthread_join(thread, &result);
    return (long)result;
}

static void move_threads(void)
{
    cpu_set_t set;
    pthread_t thread, team[6];
    pthread_attr_t attributes;
    sched_getaffinity(0, sizeof set, &set);
    printf("all %d, absent %d\n", CPU_COUNT(&set),
           pthread_setaffinity_np(pthread_self(), sizeof set, only(4)) == EINVAL);

    pthread_attr_init(&attributes);
    pthread_attr_setaffinity_np(&attributes, sizeof set, only(3));
    pthread_create(&thread, &attributes, where, NULL);
    printf("created on %ld\n", joined(thread));
    pthread_create(&thread, &attributes, nap, NULL);
    usleep(100);
    pthread_setaffinity_np(thread, sizeof set, only(1));
    printf("woke on %ld\n", joined(thread));
    pthread_create(&thread, &attributes, spin, NULL);
    while (seen_on != 3)
        continue;
    pthread_setaffinity_np(thread, sizeof set, only(0));
    joined(thread);
    pthread_attr_destroy(&attributes);

    sched_setaffinity(0, sizeof set, only(2));
    pthread_getaffinity_np(pthread_self(), sizeof set, &set);
    pthread_create(&thread, NULL, where, NULL);
    printf("moved to %d, alone %d, inherited %ld\n", sched_getcpu(), CPU_EQUAL(&set, only(2)), joined(thread));
    for (long i = 0; i < 6; i++)
        pthread_create(&team[i], NULL, hop, (void *)i);
    for (long i = 0; i < 6; i++)
        joined(team[i]);
    printf("hops %ld\n", hops);
}

typedef struct dma {
    uint64_t source, destination, length;
    uint32_t control, status;
} dma;
#define DMA ((volatile dma *)0x10001000)

static char from[4096] = "copied", to[sizeof from];
static sem_t finished;

static void start_copy(void)
{
    DMA->source = (uintptr_t)from;
    DMA->destination = (uintptr_t)to;
    DMA->length = sizeof from;
    DMA->control = 3;
}

static void on_copy(void *name)
{
    DMA->status = 0;
    printf("%s on hart %d: %s\n", (const char *)name, sched_getcpu(), to);
    sem_post(&finished);
}

/* The first interrupt finds the hart asleep, and the second finds it busy. */
static void take_interrupts(void)
{
    sched_setaffinity(0, sizeof(cpu_set_t), only(1));
    weft_on_interrupt(1, on_copy, "dma");
    printf("%d %d\n", weft_on_interrupt(1, on_copy, NULL) == EBUSY, weft_on_interrupt(0, on_copy, NULL) == EINVAL);
    start_copy();
    sem_wait(&finished);
    start_copy();
    while (sem_trywait(&finished) != 0)
        continue;
    pthread_exit(NULL);
}

static void ignore_interrupt(void)
{
    *(volatile uint32_t *)0xc000004 = 1;
    *(volatile uint32_t *)0xc002000 = 2;
    __asm__ volatile("csrs mie, %0" ::"r"(1 << 11));
    start_copy();
    sleep(1);
}

int main(int count, char **arguments)
{
    const char *name = arguments[count - 1];
    if (strcmp(name, "affinity") == 0)
        move_threads();
    else if (strcmp(name, "interrupts") == 0)
        take_interrupts();
    else if (strcmp(name, "unhandled") == 0)
        ignore_interrupt();
    else
        printf("%d\n", __builtin_popcountl(strtoul(name, NULL, 16)));
    return 0;
}
