/* Time, random streams and the opaque types that the other headers share. */
#ifndef WEFT_BASE_H
#define WEFT_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define WEFT_API __attribute__((visibility("default")))
#define WEFT_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

typedef struct weft_simulation weft_simulation;
typedef struct weft_instance weft_instance;
typedef struct weft_process weft_process;
typedef struct weft_link weft_link;

/* Picoseconds. */
typedef uint64_t weft_time;
/* Periods of some component's clock. */
typedef uint64_t weft_cycles;

/* Later than any run: about 53 days. The sum of two times up to this one cannot overflow. */
#define WEFT_NEVER ((weft_time)1 << 62)

static inline uint64_t weft_min(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t weft_max(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

/* The first edge at or after `time` of a clock with this period. */
static inline weft_time weft_next_edge(weft_time time, weft_time period)
{
    return (time + period - 1) / period * period;
}

/* Stirs `value` into `hash`. */
static inline uint64_t weft_hash(uint64_t hash, uint64_t value)
{
    const uint64_t mixed = (hash ^ value) * UINT64_C(0x9e3779b97f4a7c15);
    return mixed ^ mixed >> 29;
}

/* A SplitMix64 stream; weft_random_stream() seeds one. */
typedef struct weft_random {
    uint64_t state;
} weft_random;

static inline uint64_t weft_random_next(weft_random *random)
{
    uint64_t bits = random->state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}

/* Uniform on 0 .. count - 1. */
static inline uint32_t weft_random_below(weft_random *random, uint32_t count)
{
    return (uint32_t)((weft_random_next(random) >> 32) * count >> 32);
}

/* Uniform on [0, 1). */
static inline double weft_random_real(weft_random *random)
{
    return (double)(weft_random_next(random) >> 11) * 0x1p-53;
}

#endif
