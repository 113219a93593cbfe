#include "engine/kernel/placement/sample.h"

enum {
    NS_A_SAMPLE = 8000,
    MOST_RARITY = 7,
    MEMORY = 16, /* samples, of the mean */
    /* A visit this many times as long as the mean more likely met a page fault, or lost its CPU. */
    OUTLIER = 32,
};

void sample_add(unit *self, uint64_t took)
{
    worker *owner = self->worker;
    sampler *own = &owner->sample;
    took -= weft_min(took, owner->kernel->clock_ns);
    took = weft_min(took, OUTLIER * own->mean_ns + NS_A_SAMPLE);
    own->mean_ns = (own->mean_ns * (MEMORY - 1) + took) / MEMORY;
    for (own->rarity = 0; own->rarity < MOST_RARITY && own->mean_ns << own->rarity < NS_A_SAMPLE;)
        own->rarity++;
    self->sampled_ns += took * own->weight;
    atomic_store_explicit(&owner->work_ns,
                          atomic_load_explicit(&owner->work_ns, memory_order_relaxed) + took * own->weight,
                          memory_order_relaxed);
}
