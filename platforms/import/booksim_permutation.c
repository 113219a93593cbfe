/* BookSim2's random permutations, which come from the lagged Fibonacci generator of Knuth's "The Art of Computer
 * Programming", section 3.6: X[n] = X[n - 100] - X[n - 37], in 30 bits. */
#include "platforms/import/booksim.h"

#include <stdlib.h>
#include <string.h>

enum { LONG_LAG = 100, SHORT_LAG = 37, MASK = (1 << 30) - 1, BATCH = 1009, NODE_LIMIT = 1 << 14 };

typedef struct generator {
    uint32_t ring[LONG_LAG];
    uint64_t position, drawn;
} generator;

static void skip(generator *self, uint32_t count)
{
    for (; count; count--, self->position++) {
        uint32_t *oldest = &self->ring[self->position % LONG_LAG];
        *oldest = (*oldest - self->ring[(self->position + LONG_LAG - SHORT_LAG) % LONG_LAG]) & MASK;
    }
}

/* Of each batch, only the first LONG_LAG numbers are used. */
static uint32_t draw(generator *self)
{
    const uint32_t number = self->ring[self->position % LONG_LAG];
    skip(self, ++self->drawn % LONG_LAG ? 1 : 1 + BATCH - LONG_LAG);
    return number;
}

/* Replaces z by z^power in a polynomial, multiplies it by z^shift, and reduces it modulo z^100 + z^37 + 1. */
static void stretch(uint32_t *terms, uint32_t power, uint32_t shift)
{
    uint32_t wide[2 * LONG_LAG] = {0};
    for (uint32_t i = 0; i < LONG_LAG; i++)
        wide[i * power + shift] = terms[i];
    for (uint32_t i = 2 * LONG_LAG - 1; i >= LONG_LAG; i--) {
        wide[i - LONG_LAG + SHORT_LAG] -= wide[i];
        wide[i - LONG_LAG] -= wide[i];
    }
    memcpy(terms, wide, LONG_LAG * sizeof *terms);
}

static generator seeded(uint32_t seed)
{
    uint32_t terms[LONG_LAG], term = (seed + 2) & (MASK - 1);
    for (uint32_t i = 0; i < LONG_LAG; i++) {
        terms[i] = term + (i == 1);
        term = 2 * term > MASK ? 2 * term - (MASK - 1) : 2 * term;
    }
    for (uint32_t bits = seed & MASK; bits; bits /= 2) {
        stretch(terms, 2, 0);
        if (bits % 2) {
            stretch(terms, 1, 1);
            terms[0] = -terms[0]; /* the book carries the top term around without its sign */
        }
    }
    for (int i = 0; i < 69; i++)
        stretch(terms, 2, 0);
    generator self = {0};
    for (uint32_t i = 0; i < LONG_LAG; i++)
        self.ring[i] = terms[(i + SHORT_LAG) % LONG_LAG] & MASK;
    skip(&self, 10 * (2 * LONG_LAG - 1));
    return self;
}

/* Each destination in turn draws one of the sources that have none yet. */
void booksim_write_permutation(draft *self, uint64_t nodes, uint64_t seed)
{
    uint32_t *partners = nodes <= NODE_LIMIT ? calloc(2 * nodes, sizeof *partners) : NULL;
    if (!partners) {
        draft_fail(self, draft_place(self, "traffic"), "randperm can be imported for up to %d nodes", NODE_LIMIT);
        return;
    }
    uint32_t *left = partners + nodes;
    for (uint32_t index = 0; index < nodes; index++)
        left[index] = index;
    generator random = seeded((uint32_t)seed);
    for (uint32_t index = 0; index < nodes; index++) {
        const size_t at = draw(&random) % (nodes - index);
        partners[left[at]] = index;
        memmove(left + at, left + at + 1, (nodes - index - at - 1) * sizeof *left);
    }
    fputs("    partners: \"", self->keys);
    for (uint32_t index = 0; index < nodes; index++)
        fprintf(self->keys, "%s%u", index ? " " : "", partners[index]);
    fputs("\"\n", self->keys);
    free(partners);
}
