/* The confidence switcher: the mean of a statistic that is costly to measure and presumed stationary. It
 * skips N samples, averages the next N, and from then on asks for one in N, at random, to check the mean. */
#ifndef WEFT_PORTS_LEDGER_SWITCHER_H
#define WEFT_PORTS_LEDGER_SWITCHER_H

#include <weft/base.h>

enum { SWITCHER_FRACTION_BITS = 16 };

/* Zero, with `random` seeded, is the start. */
typedef struct switcher {
    uint32_t skips, samples;
    uint64_t mean; /* for a weight of one, in fixed point; valid once switcher_wants() has said no */
    double sum, weight;
    weft_random random;
} switcher;

/* Whether to measure this occurrence. If not, `mean` stands for it. */
static inline bool switcher_wants(switcher *self)
{
    if (self->skips == 0)
        return true;
    self->skips--;
    return false;
}

/* Takes a `value` that has `weight`. Returns true if the mean has moved by more than both 1% and 2/n,
 * and then averages the next n afresh. */
bool switcher_add(switcher *self, uint32_t n, double value, double weight);

#endif
