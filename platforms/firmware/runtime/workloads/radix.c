/* A parallel radix sort of 32-bit keys, a byte at a time from the lowest. */
#include "workload.h"

enum { DIGIT_BITS = 8, DIGITS = 1 << DIGIT_BITS };

static unsigned key_count = 262144, threads;
static uint32_t *keys[2];
static uint32_t (*counts)[DIGITS]; /* each thread's keys by digit; then those of the threads before it */
static uint32_t *totals;           /* all keys by digit */
static uint32_t fingerprint, disorders;

static void sort_by_digit(unsigned id, const uint32_t *from, uint32_t *to, unsigned shift)
{
    const unsigned first = workload_share(key_count, id, threads), end = workload_share(key_count, id + 1, threads);
    uint32_t *mine = counts[id];
    memset(mine, 0, sizeof counts[id]);
    for (unsigned i = first; i < end; i++)
        mine[from[i] >> shift & (DIGITS - 1)]++;
    workload_barrier();

    for (unsigned digit = workload_share(DIGITS, id, threads); digit < workload_share(DIGITS, id + 1, threads);
         digit++) {
        uint32_t sum = 0;
        for (unsigned other = 0; other < threads; other++) {
            const uint32_t count = counts[other][digit];
            counts[other][digit] = sum;
            sum += count;
        }
        totals[digit] = sum;
    }
    workload_barrier();

    for (unsigned digit = 0, smaller = 0; digit < DIGITS; smaller += totals[digit++])
        mine[digit] += smaller;
    for (unsigned i = first; i < end; i++)
        to[mine[from[i] >> shift & (DIGITS - 1)]++] = from[i];
}

/* The fingerprint gains a hash of each key before the sort and loses one after it, so it ends at zero. */
static void work(unsigned id)
{
    const unsigned first = workload_share(key_count, id, threads), end = workload_share(key_count, id + 1, threads);
    uint32_t balance = 0, faults = 0;
    for (unsigned i = first; i < end; i++)
        balance += workload_random(keys[0][i] = workload_random(i));

    workload_begin();
    for (unsigned pass = 0; pass < 32 / DIGIT_BITS; pass++) {
        if (pass > 0)
            workload_barrier();
        sort_by_digit(id, keys[pass % 2], keys[1 - pass % 2], pass * DIGIT_BITS);
    }
    workload_end();

    for (unsigned i = first; i < end; i++) {
        balance -= workload_random(keys[0][i]);
        faults += i > 0 && keys[0][i - 1] > keys[0][i];
    }
    __atomic_fetch_add(&fingerprint, balance, __ATOMIC_RELAXED);
    __atomic_fetch_add(&disorders, faults, __ATOMIC_RELAXED);
}

int main(int count, char **arguments)
{
    (void)count;
    threads = weft_hart_count();
    workload_parse(arguments, (const workload_option[]){{'n', &key_count, 1 << 30}, {'p', &threads, 65536}, {0}},
                   "usage: radix [-n KEYS] [-p THREADS]\n");
    keys[0] = workload_allocate(key_count, sizeof **keys);
    keys[1] = workload_allocate(key_count, sizeof **keys);
    counts = workload_allocate(threads, sizeof *counts);
    totals = workload_allocate(DIGITS, sizeof *totals);
    workload_run(threads, work);
    return workload_report("radix", key_count, "keys", fingerprint == 0 && disorders == 0);
}
