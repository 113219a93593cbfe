/* What the parallel workloads share: options, a team of threads, and a verdict. */
#ifndef WORKLOADS_WORKLOAD_H
#define WORKLOADS_WORKLOAD_H

#include <stdbool.h>
#include <weft/guest.h>

typedef struct workload_option {
    char letter;
    unsigned *value;
    unsigned most;
} workload_option;

/* Reads options such as "-n 512" or "-n512". `options` ends with an empty one. Exits after a mistake. */
void workload_parse(char **arguments, const workload_option *options, const char *usage);
/* Aligned to a cache line. Exits if there is not enough. */
void *workload_allocate(size_t count, size_t size);

/* Calls `work` with each number below `threads`, all at once, and returns when all have. */
void workload_run(unsigned threads, void (*work)(unsigned id));
/* For all of those threads. The first two also mark the part to be timed. */
void workload_begin(void);
void workload_end(void);
void workload_barrier(void);

/* Prints "NAME: SIZE UNIT, threads: N, time: T ns, correct", and returns the exit status. */
int workload_report(const char *name, unsigned size, const char *unit, bool correct);

/* The start of thread `id`'s share of `total` things. */
static inline unsigned workload_share(unsigned total, unsigned id, unsigned threads)
{
    return (unsigned)((uint64_t)total * id / threads);
}

/* A well-mixed function of `index`, so that any thread can make any part of the input. */
static inline uint32_t workload_random(uint32_t index)
{
    uint32_t bits = (index + 1) * 0x9e3779b9;
    bits = (bits ^ bits >> 15) * 0x85ebca6b;
    bits = (bits ^ bits >> 13) * 0xc2b2ae35;
    return bits ^ bits >> 16;
}

#endif
