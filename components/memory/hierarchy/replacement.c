/* Replacement policies. Each evicts the line of least rank, and differs in how it ranks. */
#include "components/memory/hierarchy/hierarchy.h"

enum { LRU, FIFO, RANDOM, SRRIP };
/* SRRIP of Jaleel et al., with two bits: a rank is how near the line's next use is thought to be. */
enum { SRRIP_NEW = 1, SRRIP_NEAR = 3 };

typedef struct replacement {
    uint32_t policy;
    weft_replacement caches;
    uint64_t seed;
} replacement;

static uint64_t insert(const void *state, uint64_t stamp)
{
    return ((const replacement *)state)->policy == SRRIP ? SRRIP_NEW : stamp;
}

static uint64_t touch(const void *state, uint64_t rank, uint64_t stamp)
{
    const uint32_t policy = ((const replacement *)state)->policy;
    return policy == LRU ? stamp : policy == SRRIP ? SRRIP_NEAR : rank;
}

static uint32_t choose(const void *state, uint64_t *ranks, uint32_t count)
{
    const replacement *self = state;
    uint32_t least = 0;
    weft_random random = {self->seed};
    for (uint32_t i = 0; i < count; i++) {
        least = ranks[i] < ranks[least] ? i : least;
        random.state = weft_hash(random.state, ranks[i]);
    }
    const uint64_t age = self->policy == SRRIP ? ranks[least] : 0;
    for (uint32_t i = 0; i < count; i++)
        ranks[i] -= age;
    return self->policy == RANDOM ? weft_random_below(&random, count) : least;
}

static bool init(void *state, weft_instance *instance)
{
    replacement *self = state;
    self->seed = weft_random_stream(instance, 0).state;
    self->caches = (weft_replacement){self, insert, touch, choose};
    return true;
}

const weft_component replacement_component = {
    .name = "replacement",
    .help = "A replacement policy, for any number of caches",
    .state_size = sizeof(replacement),
    .params = WEFT_PARAMS(
        WEFT_PARAM(CHOICE, replacement, policy, NULL, "which line goes", .choices = "lru|fifo|random|srrip")),
    .ports = WEFT_PORTS(WEFT_REPLACEMENT(replacement, caches, "the caches that follow it")),
    .init = init,
};
