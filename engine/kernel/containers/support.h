/* Small things that the whole kernel uses. */
#ifndef WEFT_KERNEL_CONTAINERS_SUPPORT_H
#define WEFT_KERNEL_CONTAINERS_SUPPORT_H

#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <weft/base.h>

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* Two cache lines, because x86 fetches them in pairs. */
#define APART 128

static inline size_t whole_words(size_t size)
{
    return (size + 7) & ~(size_t)7;
}

/* Like calloc(), on cache lines that nothing else uses. */
static inline void *allocate_apart(size_t count, size_t size)
{
    const size_t bytes = count * size / APART * APART + APART;
    void *memory = aligned_alloc(APART, bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}

/* Makes room for `needed` elements in the array that `array_pointer` points to. */
static inline bool reserve(void *array_pointer, size_t *capacity, size_t needed, size_t size)
{
    if (LIKELY(needed <= *capacity))
        return true;
    void *array;
    memcpy(&array, array_pointer, sizeof array);
    const size_t grown = needed > 2 * *capacity ? needed : 2 * *capacity;
    array = reallocarray(array, grown, size);
    if (!array)
        return false;
    memcpy(array_pointer, &array, sizeof array);
    *capacity = grown;
    return true;
}

static inline uint64_t host_nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

#endif
