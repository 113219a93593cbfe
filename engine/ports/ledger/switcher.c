#include "engine/ports/ledger/switcher.h"

#include <math.h>

static const double one = 1 << SWITCHER_FRACTION_BITS;

static bool has_moved(const switcher *self, uint32_t n)
{
    const double held = (double)self->mean / one, change = fabs(self->sum / self->weight - held);
    return change > 0.01 * held && change > 2.0 / n;
}

bool switcher_add(switcher *self, uint32_t n, double value, double weight)
{
    if (++self->samples <= n)
        return false;
    self->sum += value;
    self->weight += weight;
    if (self->samples < 2 * n)
        return false;
    if (self->samples == 2 * n) {
        self->mean = (uint64_t)llround(self->sum / self->weight * one);
    } else if (has_moved(self, n)) {
        *self = (switcher){.samples = n, .random = self->random};
        return true;
    } else if (self->samples == 3 * n) {
        /* Old samples fade, or else a long calm would hide any later change. */
        self->samples = 2 * n;
        self->sum /= 2;
        self->weight /= 2;
    }
    self->skips = weft_random_below(&self->random, 2 * n - 1);
    return false;
}
