/* Adds sets of harts, and a thread's affinity, to what the C library declares. */
#ifndef WEFT_SCHED_H
#define WEFT_SCHED_H

#include <stddef.h>

#if __STDC_HOSTED__
#pragma GCC system_header /* or -Wpedantic would object to the next line */
#include_next <sched.h>
#else
int sched_yield(void);
#endif

#define CPU_SETSIZE 4096
#define WEFT_CPU_BITS (8 * sizeof(unsigned long))

typedef struct {
    unsigned long bits[CPU_SETSIZE / WEFT_CPU_BITS];
} cpu_set_t;

static inline unsigned long weft_cpu_bit(size_t cpu)
{
    return cpu < CPU_SETSIZE ? 1UL << cpu % WEFT_CPU_BITS : 0;
}

static inline void weft_cpu_put(size_t cpu, cpu_set_t *set, int member)
{
    unsigned long *word = &set->bits[cpu % CPU_SETSIZE / WEFT_CPU_BITS];
    *word = member ? *word | weft_cpu_bit(cpu) : *word & ~weft_cpu_bit(cpu);
}

static inline int weft_cpu_has(size_t cpu, const cpu_set_t *set)
{
    return (set->bits[cpu % CPU_SETSIZE / WEFT_CPU_BITS] & weft_cpu_bit(cpu)) != 0;
}

static inline int weft_cpu_count(const cpu_set_t *set)
{
    int count = 0;
    for (size_t i = 0; i < CPU_SETSIZE / WEFT_CPU_BITS; i++)
        count += __builtin_popcountl(set->bits[i]);
    return count;
}

#define CPU_ZERO(set) ((void)__builtin_memset((set), 0, sizeof(cpu_set_t)))
#define CPU_SET(cpu, set) weft_cpu_put((size_t)(cpu), (set), 1)
#define CPU_CLR(cpu, set) weft_cpu_put((size_t)(cpu), (set), 0)
#define CPU_ISSET(cpu, set) weft_cpu_has((size_t)(cpu), (set))
#define CPU_COUNT(set) weft_cpu_count(set)
#define CPU_EQUAL(a, b) (__builtin_memcmp((a), (b), sizeof(cpu_set_t)) == 0)

/* Every `process` stands for the calling thread. */
int sched_setaffinity(int process, size_t size, const cpu_set_t *set);
int sched_getaffinity(int process, size_t size, cpu_set_t *set);

#endif
