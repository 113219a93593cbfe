/* Threads that work on a table, in and between regions, for bare metal and for Linux. It checks its own answers. With
 * an argument it also keeps that file open, and adds a line to it in each phase. */
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "platforms/firmware/runtime/include/weft/region.h"

enum { THREADS = 3, WORDS = 3 * 1024, PHASES = 4, TURNS = 20 };

static unsigned table[WORDS], copy[WORDS], locked, atomic;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_barrier_t barrier;

/* Each phase gives a thread another third, so that lines move between the caches. */
static void work(unsigned thread, unsigned phase)
{
    pthread_barrier_wait(&barrier);
    for (unsigned i = 0; i < WORDS / THREADS; i++)
        table[(thread + phase) % THREADS * (WORDS / THREADS) + i] += phase + 1;
    for (unsigned i = 0; i < TURNS; i++) {
        pthread_mutex_lock(&lock);
        locked++;
        pthread_mutex_unlock(&lock);
        unsigned seen = atomic;
        while (!__atomic_compare_exchange_n(&atomic, &seen, seen + 1, 1, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)) {
        }
    }
    pthread_barrier_wait(&barrier);
}

static void *help(void *number)
{
    for (unsigned phase = 0; phase < PHASES; phase++)
        work((unsigned)(uintptr_t)number, phase);
    return NULL;
}

static void copy_table(void)
{
#ifdef __linux__
    for (unsigned i = 0; i < WORDS; i++)
        copy[i] = table[i];
#else
    volatile uint32_t *dma = (volatile uint32_t *)0x10001000;
    __sync_synchronize();
    dma[0] = (uint32_t)(uintptr_t)table;
    dma[2] = (uint32_t)(uintptr_t)copy;
    dma[4] = sizeof table;
    dma[6] = 1;
    while (dma[7] & 1) {
    }
    __sync_synchronize();
#endif
}

int main(int count, char **words)
{
    FILE *log = count > 1 ? fopen(words[1], "w+") : NULL;
    pthread_t threads[THREADS];
    pthread_barrier_init(&barrier, NULL, THREADS);
    for (uintptr_t i = 1; i < THREADS; i++)
        pthread_create(&threads[i], NULL, help, (void *)i);
    for (unsigned phase = 0; phase < PHASES; phase++) {
        if (phase % 2)
            weft_region_begin("odd");
        work(0, phase);
        copy_table();
        if (phase % 2)
            weft_region_end("odd");
        unsigned sum = 0;
        for (unsigned i = 0; i < WORDS; i++)
            sum += copy[i];
        printf("%u %u %u\n", sum / WORDS, locked, atomic);
        fflush(stdout);
        if (log && (fprintf(log, "%u;", phase) < 0 || fflush(log)))
            return 1;
        nanosleep(&(struct timespec){.tv_nsec = 20000}, NULL);
    }
    for (unsigned i = 1; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    char line[32] = "";
    return log && (fseek(log, 0, SEEK_SET) || !fgets(line, sizeof line, log) || puts(line) < 0);
}
