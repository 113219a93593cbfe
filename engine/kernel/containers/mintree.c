#include "engine/kernel/containers/mintree.h"

bool mintree_init(mintree *self, size_t count)
{
    size_t starts[MINTREE_LEVELS], total = 0;
    *self = (mintree){.least = WEFT_NEVER};
    do {
        count = (count + FAN - 1) / FAN;
        starts[self->height++] = total;
        total += count * FAN;
    } while (count > 1);

    weft_time *times = allocate_apart(total, sizeof *times);
    if (!times)
        return false;
    for (size_t i = 0; i < total; i++)
        times[i] = WEFT_NEVER;
    for (uint32_t level = 0; level < self->height; level++)
        self->level[level] = times + starts[level];
    return true;
}

void mintree_free(mintree *self)
{
    free(self->level[0]);
}
