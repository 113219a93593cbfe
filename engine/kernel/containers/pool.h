/* In plain terms, malloc() and free() for each packet. A worker keeps its own free lists, so that sending allocates
 * nothing once a run is warm. Its twin has no pool: tests/engine/kernel/toy_sequential.c. */
#ifndef WEFT_KERNEL_CONTAINERS_POOL_H
#define WEFT_KERNEL_CONTAINERS_POOL_H

#include "engine/kernel/containers/support.h"

typedef struct packet {
    union {
        uint64_t origin; /* its link's number, above its sender's position in a clique */
        struct packet *next_free;
    };
    uint64_t serial : 47; /* orders the packets of one link and one time */
    uint64_t size : 17;
    uint64_t words[];
} packet;

/* Class n holds 32 << n bytes. */
enum { POOL_CLASSES = 13, POOL_SMALLEST = 32 };

typedef struct pool {
    packet *free[POOL_CLASSES];
    void **blocks;
    size_t block_count, block_capacity;
} pool;

/* Stocks an empty class. Returns its first packet, or NULL. */
packet *pool_refill(pool *self, unsigned size_class);
void pool_free(pool *self);

static inline unsigned pool_class(size_t size)
{
    /* The smallest class takes a branch, so that the choice of list does not wait for the size. */
    if (size <= POOL_SMALLEST - sizeof(packet))
        return 0;
    return (unsigned)(59 - __builtin_clzll(sizeof(packet) + size - 1));
}

static inline packet *pool_take(pool *self, size_t size)
{
    const unsigned size_class = pool_class(size);
    packet *taken = self->free[size_class];
    if (UNLIKELY(!taken) && !(taken = pool_refill(self, size_class)))
        return NULL;
    self->free[size_class] = taken->next_free;
    return taken;
}

static inline void pool_give(pool *self, packet *given)
{
    const unsigned size_class = pool_class(given->size);
    given->next_free = self->free[size_class];
    self->free[size_class] = given;
}

#endif
