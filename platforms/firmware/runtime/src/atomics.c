/* The atomic operations that GCC leaves to a library: on one and two bytes, and on eight for RV32. */
#include "runtime.h"

/* Replaces `size` bytes by a compare-and-swap of the word that holds them. */
static bool replace_part(volatile void *place, size_t size, uint64_t *expected, uint64_t value)
{
    uint32_t *word = (uint32_t *)((uintptr_t)place & -(uintptr_t)4);
    const uint32_t shift = (uintptr_t)place % 4 * 8, mask = (size == 1 ? 0xffU : 0xffffU) << shift;
    uint32_t old = __atomic_load_n(word, __ATOMIC_SEQ_CST);
    while ((old & mask) >> shift == *expected)
        if (REPLACE(*word, &old, (old & ~mask) | (uint32_t)value << shift))
            return true;
    *expected = (old & mask) >> shift;
    return false;
}

/* Even loads and stores of eight bytes come here, so a lock serves. */
static bool replace_pair(volatile uint64_t *place, uint64_t *expected, uint64_t value)
{
    static pthread_mutex_t mutex;
    pthread_mutex_lock(&mutex);
    const uint64_t old = *place;
    const bool matches = old == *expected;
    if (matches)
        *place = value;
    pthread_mutex_unlock(&mutex);
    *expected = old;
    return matches;
}

static bool replace_bytes(volatile void *place, size_t size, uint64_t *expected, uint64_t value)
{
    const bool replaced = size == 8 ? replace_pair(place, expected, value) : replace_part(place, size, expected, value);
    FENCE(); /* every order is served as the strongest */
    return replaced;
}

/* The compiler knows these names with other types, so they are given to the assembler only. */
#define DEFINE(result, name, size, ...)                                                                                \
    result weft_##name##_##size(__VA_ARGS__) __asm__("__atomic_" #name "_" #size);                                     \
    REPLACEABLE result weft_##name##_##size(__VA_ARGS__)

#define DEFINE_UPDATE(type, name, size, updated)                                                                       \
    DEFINE(type, name, size, volatile type *place, type value)                                                         \
    {                                                                                                                  \
        uint64_t old = *place;                                                                                         \
        while (!replace_bytes(place, size, &old, (type)(updated)))                                                     \
            continue;                                                                                                  \
        return (type)old;                                                                                              \
    }

#define DEFINE_ALL(type, size)                                                                                         \
    DEFINE_UPDATE(type, exchange, size, value)                                                                         \
    DEFINE_UPDATE(type, fetch_add, size, old + value)                                                                  \
    DEFINE_UPDATE(type, fetch_sub, size, old - value)                                                                  \
    DEFINE_UPDATE(type, fetch_and, size, (old & value))                                                                \
    DEFINE_UPDATE(type, fetch_or, size, old | value)                                                                   \
    DEFINE_UPDATE(type, fetch_xor, size, old ^ value)                                                                  \
    DEFINE(bool, compare_exchange, size, volatile type *place, type *expected, type value)                             \
    {                                                                                                                  \
        uint64_t old = *expected;                                                                                      \
        const bool replaced = replace_bytes(place, size, &old, value);                                                 \
        if (!replaced)                                                                                                 \
            *expected = (type)old;                                                                                     \
        return replaced;                                                                                               \
    }

DEFINE_ALL(uint8_t, 1)
DEFINE_ALL(uint16_t, 2)

#if __riscv_xlen == 32
DEFINE_ALL(uint64_t, 8)

DEFINE(uint64_t, load, 8, volatile uint64_t *place)
{
    uint64_t value = 0;
    replace_bytes(place, 8, &value, 0);
    return value;
}

DEFINE(void, store, 8, volatile uint64_t *place, uint64_t value)
{
    weft_exchange_8(place, value);
}
#endif
