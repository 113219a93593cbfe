/* A fixed array of times with their minimum: a tree with one cache line, eight children, to a node.
 * Unlike a heap, it lets a cohort visit all that is due in a window in one pass, in memory order.
 * Its twin searches one list from end to end: tests/engine/kernel/toy_sequential.c. */
#ifndef WEFT_KERNEL_CONTAINERS_MINTREE_H
#define WEFT_KERNEL_CONTAINERS_MINTREE_H

#include "engine/kernel/containers/support.h"

enum { FAN = 8, MINTREE_LEVELS = 12 };

typedef struct mintree {
    weft_time least;
    uint32_t height;
    weft_time *level[MINTREE_LEVELS]; /* the leaves first; the last has one node */
} mintree;

/* All times start as WEFT_NEVER. */
bool mintree_init(mintree *self, size_t count);
void mintree_free(mintree *self);

static inline weft_time node_least(const weft_time *node)
{
    return weft_min(weft_min(weft_min(node[0], node[1]), weft_min(node[2], node[3])),
                    weft_min(weft_min(node[4], node[5]), weft_min(node[6], node[7])));
}

/* A bit for each child that is earlier than `bound`. */
static inline unsigned node_due(const weft_time *node, weft_time bound)
{
    unsigned due = 0;
#pragma GCC unroll 8
    for (unsigned i = FAN; i-- > 0;)
#if defined(__x86_64__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
        /* Compilers take four instructions for it. */
        __asm__("cmp %2, %1; adc %0, %0" : "+r"(due) : "m"(node[i]), "r"(bound) : "cc");
#else
        due += due + (node[i] < bound);
#endif
    return due;
}

static inline void mintree_lower(mintree *self, size_t index, weft_time time)
{
    for (uint32_t level = 0; level < self->height; level++, index /= FAN) {
        if (self->level[level][index] <= time)
            return;
        self->level[level][index] = time;
    }
    self->least = weft_min(self->least, time);
}

static inline void mintree_set(mintree *self, size_t index, weft_time time)
{
    for (uint32_t level = 0; level < self->height; level++, index /= FAN) {
        if (self->level[level][index] == time)
            return;
        self->level[level][index] = time;
        time = node_least(&self->level[level][index / FAN * FAN]);
    }
    self->least = time;
}

/* Where the least time is. */
static inline size_t mintree_first(const mintree *self)
{
    size_t index = 0;
    for (uint32_t level = self->height; level-- > 0;)
        index = index * FAN + (size_t)__builtin_ctz(node_due(&self->level[level][index * FAN], self->least + 1));
    return index;
}

#endif
