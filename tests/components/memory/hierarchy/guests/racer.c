/* Threads race on a few lines, and check every load. Each owns some bytes of every line: those must read as it last
 * wrote them, and the others' counters must never go back. Atomics, a spin lock and the DMA engine run beside that. */
#include <pthread.h>
#include <stddef.h>
#include <stdint.h>
#include <weft/guest.h>

enum { MOST = 8, LINES = 48, ROUNDS = 700, COPY = 200 };

static volatile union {
    uint64_t whole;
    uint32_t halves[2]; /* the second only counts up */
    uint8_t bytes[8];
} cells[LINES][MOST] __attribute__((aligned(64)));
static unsigned added, swapped, lock, guarded, threads;
volatile unsigned neighbours[MOST] __attribute__((aligned(64)));
static volatile uint8_t source[COPY], copy[COPY + 3];

static void require(int holds, int code)
{
    if (!holds)
        exit(code);
}

static void count(void)
{
    __atomic_fetch_add(&added, 1, __ATOMIC_RELAXED);
    for (unsigned seen = swapped;
         !__atomic_compare_exchange_n(&swapped, &seen, seen + 1, 0, __ATOMIC_RELAXED, __ATOMIC_RELAXED);) {
    }
    while (__atomic_exchange_n(&lock, 1, __ATOMIC_ACQUIRE))
        while (__atomic_load_n(&lock, __ATOMIC_RELAXED)) {
        }
    guarded++;
    __atomic_store_n(&lock, 0, __ATOMIC_RELEASE);
}

static void move(unsigned round)
{
    volatile uint64_t *const dma = (volatile uint64_t *)0x10001000;
    for (unsigned i = 0; i < COPY; i++)
        source[i] = (uint8_t)(copy[i] + i + round);
    dma[0] = (uintptr_t)source;
    dma[1] = (uintptr_t)(copy + 3);
    dma[2] = COPY;
    volatile uint32_t *const control = (volatile uint32_t *)&dma[3];
    __asm__ volatile("fence" ::: "memory");
    control[0] = 1;
    while (!(control[1] & 2)) {
    }
    control[1] = 0;
    __asm__ volatile("fence" ::: "memory");
    for (unsigned i = 0; i < COPY; i++)
        require(copy[i + 3] == source[i], 5);
}

static void *race(void *argument)
{
    const unsigned id = (unsigned)(uintptr_t)argument;
    uint32_t own[LINES] = {0}, counters[LINES][MOST] = {{0}}, state = id * 7919 + 1;
    for (unsigned round = 0; round < ROUNDS; round++) {
        state = state * 1664525 + 1013904223;
        const unsigned line = (state >> 8) % (round & 64 ? LINES : 3), other = (state >> 16) % threads,
                       kind = state >> 29;
        const unsigned byte = round % 4;
        if (kind < 2) {
            cells[line][id].bytes[byte] = (uint8_t)round;
            own[line] = (own[line] & ~(0xffU << 8 * byte)) | (round & 0xff) << 8 * byte;
        } else if (kind < 4) {
            cells[line][id].halves[1] = ++counters[line][id];
        }
        if (kind % 2)
            require(cells[line][id].whole == ((uint64_t)counters[line][id] << 32 | own[line]), 2);
        if (kind > 2) {
            const uint32_t seen = cells[line][other].halves[1];
            require(seen >= counters[line][other], 3);
            counters[line][other] = seen;
        }
        neighbours[id]++;
        if (round % 20 == 0)
            count();
        if (id == 0 && round % 250 == 0)
            move(round);
    }
    return NULL;
}

int main(void)
{
    pthread_t started[MOST];
    threads = weft_hart_count() < MOST ? weft_hart_count() : MOST;
    for (unsigned i = 1; i < threads; i++)
        pthread_create(&started[i], NULL, race, (void *)(uintptr_t)i);
    race(NULL);
    for (unsigned i = 1; i < threads; i++)
        pthread_join(started[i], NULL);
    const unsigned expected = threads * ROUNDS / 20;
    require(added == expected && swapped == expected && guarded == expected, 4);
    return 0;
}
