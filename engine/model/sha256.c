/* SHA-256, as FIPS 180-4 defines it. */
#include "engine/model/sha256.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { BLOCK = 64, ROUNDS = 64, WORDS = 8 };

typedef struct hasher {
    uint32_t words[WORDS], constants[ROUNDS];
} hasher;

static uint32_t fraction_of(double root)
{
    return (uint32_t)ldexp(root - floor(root), 32);
}

/* The standard's constants are the fractions of the roots of the first primes. */
static void begin(hasher *self)
{
    for (uint32_t number = 2, found = 0; found < ROUNDS; number++) {
        uint32_t divisor = 2;
        while (number % divisor)
            divisor++;
        if (divisor < number)
            continue;
        if (found < WORDS)
            self->words[found] = fraction_of(sqrt(number));
        self->constants[found++] = fraction_of(cbrt(number));
    }
}

static uint32_t rotate(uint32_t word, uint32_t by)
{
    return word >> by | word << (32 - by);
}

static void absorb(hasher *self, const uint8_t *block)
{
    uint32_t w[ROUNDS], v[WORDS];
    for (size_t i = 0; i < BLOCK / 4; i++, block += 4)
        w[i] = (uint32_t)block[0] << 24 | (uint32_t)block[1] << 16 | (uint32_t)block[2] << 8 | block[3];
    for (size_t i = BLOCK / 4; i < ROUNDS; i++)
        w[i] = w[i - 16] + (rotate(w[i - 15], 7) ^ rotate(w[i - 15], 18) ^ w[i - 15] >> 3) + w[i - 7] +
               (rotate(w[i - 2], 17) ^ rotate(w[i - 2], 19) ^ w[i - 2] >> 10);
    memcpy(v, self->words, sizeof v);
#pragma GCC unroll 8
    for (size_t i = 0; i < ROUNDS; i++) {
        const uint32_t a = v[0], e = v[4];
        const uint32_t first = v[7] + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & v[5]) ^ (~e & v[6])) +
                               self->constants[i] + w[i];
        const uint32_t second = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & v[1]) | (v[2] & (a | v[1])));
        const uint32_t next[WORDS] = {first + second, a, v[1], v[2], v[3] + first, e, v[5], v[6]};
        memcpy(v, next, sizeof v);
    }
    for (size_t i = 0; i < WORDS; i++)
        self->words[i] += v[i];
}

void sha256_text(const void *bytes, size_t size, char text[SHA256_TEXT_SIZE])
{
    hasher self;
    begin(&self);
    const size_t left = size % BLOCK, padded = left + 1 + sizeof(uint64_t) > BLOCK ? 2 * BLOCK : BLOCK;
    for (size_t at = 0; at < size - left; at += BLOCK)
        absorb(&self, (const uint8_t *)bytes + at);
    uint8_t tail[2 * BLOCK] = {0};
    memcpy(tail, (const uint8_t *)bytes + (size - left), left);
    tail[left] = 0x80;
    for (size_t i = 0; i < sizeof(uint64_t); i++)
        tail[padded - 1 - i] = (uint8_t)((uint64_t)size * 8 >> 8 * i);
    for (size_t at = 0; at < padded; at += BLOCK)
        absorb(&self, tail + at);
    for (size_t i = 0; i < WORDS; i++)
        snprintf(text + 8 * i, SHA256_TEXT_SIZE - 8 * i, "%08" PRIx32, self.words[i]);
}
