/* Zeroed memory that is freed all at once. Small pieces are cut from chunks, which on a large platform lie in huge
 * pages: its events touch far more small pages than the host's TLB holds. */
#ifndef WEFT_MODEL_HEAP_H
#define WEFT_MODEL_HEAP_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>

enum { HEAP_NODES = 16 };

typedef struct model_heap {
    pthread_mutex_t lock;
    struct heap_block *blocks;
    size_t chunked; /* bytes */
    /* A chunk for each NUMA node, so that a worker's pieces are near it. */
    struct heap_chunk {
        char *next;
        size_t left;
    } chunks[HEAP_NODES];
} model_heap;

void model_heap_init(model_heap *self);
/* From any thread. `alignment` is a power of two. NULL when out of memory. */
void *model_heap_take(model_heap *self, size_t size, size_t alignment);
/* Takes over a block from malloc(). */
bool model_heap_adopt(model_heap *self, void *memory);
void model_heap_free(model_heap *self);

#endif
