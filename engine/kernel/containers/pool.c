#include "engine/kernel/containers/pool.h"

enum { BLOCK_BYTES = 4096 };

packet *pool_refill(pool *self, unsigned size_class)
{
    const size_t size = (size_t)POOL_SMALLEST << size_class;
    const size_t count = size < BLOCK_BYTES ? BLOCK_BYTES / size : 1;
    if (!reserve(&self->blocks, &self->block_capacity, self->block_count + 1, sizeof *self->blocks))
        return NULL;
    char *block = aligned_alloc(APART, count * size);
    if (!block)
        return NULL;
    self->blocks[self->block_count++] = block;
    for (size_t i = count; i-- > 0;) {
        packet *fresh = (packet *)(block + i * size);
        fresh->next_free = self->free[size_class];
        self->free[size_class] = fresh;
    }
    return self->free[size_class];
}

void pool_free(pool *self)
{
    for (size_t i = 0; i < self->block_count; i++)
        free(self->blocks[i]);
    free(self->blocks);
}
