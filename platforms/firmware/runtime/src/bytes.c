/* The four functions that the compiler itself may call. Picolibc's move a byte at a time, and each of
 * those would be a transaction on a write-through cache. */
#include "runtime.h"

enum { WORD = sizeof(uintptr_t) };

REPLACEABLE void *memset(void *to, int byte, size_t size)
{
    uint8_t *at = to;
    for (; size > 0 && (uintptr_t)at % WORD != 0; size--)
        *at++ = (uint8_t)byte;
    for (; size >= WORD; size -= WORD, at += WORD)
        *(uintptr_t *)at = UINTPTR_MAX / 0xff * (uint8_t)byte;
    for (; size > 0; size--)
        *at++ = (uint8_t)byte;
    return to;
}

static void copy_upwards(uint8_t *to, const uint8_t *from, size_t size)
{
    if (((uintptr_t)to ^ (uintptr_t)from) % WORD == 0) {
        for (; size > 0 && (uintptr_t)to % WORD != 0; size--)
            *to++ = *from++;
        for (; size >= WORD; size -= WORD, to += WORD, from += WORD)
            *(uintptr_t *)to = *(const uintptr_t *)from;
    }
    for (; size > 0; size--)
        *to++ = *from++;
}

REPLACEABLE void *memcpy(void *restrict to, const void *restrict from, size_t size)
{
    copy_upwards(to, from, size);
    return to;
}

REPLACEABLE void *memmove(void *to, const void *from, size_t size)
{
    if ((uintptr_t)to - (uintptr_t)from >= size)
        copy_upwards(to, from, size);
    else
        while (size-- > 0)
            ((uint8_t *)to)[size] = ((const uint8_t *)from)[size];
    return to;
}

REPLACEABLE int memcmp(const void *left, const void *right, size_t size)
{
    for (const uint8_t *a = left, *b = right; size > 0; size--, a++, b++)
        if (*a != *b)
            return *a - *b;
    return 0;
}
