#include "engine/model/heap.h"

#include <sched.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <weft/base.h>

#ifndef __has_feature
#define __has_feature(feature) 0
#endif

/* AddressSanitizer sees an overrun only between blocks. */
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
enum { LARGEST_PIECE = 0, MAPS = false };
#else
enum { LARGEST_PIECE = (64 << 10) - 1, MAPS = true };
#endif
enum { SMALLEST_CHUNK = 256 << 10, LARGEST_CHUNK = 32 << 20, HUGE_PAGE = 2 << 20 };

typedef struct heap_block {
    struct heap_block *next;
    void *adopted;
    size_t mapped; /* the size of that, if it is from mmap() */
} heap_block;

void model_heap_init(model_heap *self)
{
    *self = (model_heap){0};
    pthread_mutex_init(&self->lock, NULL);
}

static char *add_block(model_heap *self, size_t size, size_t alignment)
{
    heap_block *fresh = size < SIZE_MAX / 4 ? calloc(1, sizeof *fresh + size + alignment - 1) : NULL;
    if (!fresh)
        return NULL;
    fresh->next = self->blocks;
    self->blocks = fresh;
    char *start = (char *)(fresh + 1);
    return start + -(uintptr_t)start % alignment;
}

/* Its pages cost nothing until they are used, and then lie on the NUMA node of the worker that uses them. calloc() may
 * clear them all at once. */
static char *map_block(model_heap *self, size_t size, size_t alignment)
{
    if (!MAPS)
        return add_block(self, size, alignment);
    const size_t whole = size + alignment - 1;
    char *start = size < SIZE_MAX / 4 && add_block(self, 0, 1)
                      ? mmap(NULL, whole, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
                      : MAP_FAILED;
    if (start == MAP_FAILED)
        return NULL;
    self->blocks->adopted = start;
    self->blocks->mapped = whole;
    return start + -(uintptr_t)start % alignment;
}

static bool renew(model_heap *self, struct heap_chunk *chunk)
{
    const size_t size = weft_min(weft_max(self->chunked, SMALLEST_CHUNK), LARGEST_CHUNK);
    const bool huge = size >= 2 * (size_t)HUGE_PAGE;
    char *start = map_block(self, size, huge ? HUGE_PAGE : 1);
    if (!start)
        return false;
    if (huge)
        madvise(start, size, MADV_HUGEPAGE); /* only advice */
    self->chunked += size;
    *chunk = (struct heap_chunk){start, size};
    return true;
}

static char *cut(model_heap *self, size_t size, size_t alignment)
{
    unsigned node = 0;
    getcpu(NULL, &node);
    struct heap_chunk *chunk = &self->chunks[node % HEAP_NODES];
    if (chunk->left < size + alignment && !renew(self, chunk))
        return NULL;
    const size_t skipped = -(uintptr_t)chunk->next % alignment;
    chunk->next += skipped + size;
    chunk->left -= skipped + size;
    return chunk->next - size;
}

void *model_heap_take(model_heap *self, size_t size, size_t alignment)
{
    pthread_mutex_lock(&self->lock);
    char *piece = size > LARGEST_PIECE ? map_block(self, size, alignment) : cut(self, size, alignment);
    pthread_mutex_unlock(&self->lock);
    return piece;
}

bool model_heap_adopt(model_heap *self, void *memory)
{
    pthread_mutex_lock(&self->lock);
    const bool added = add_block(self, 0, 1) != NULL;
    if (added)
        self->blocks->adopted = memory;
    pthread_mutex_unlock(&self->lock);
    return added;
}

void model_heap_free(model_heap *self)
{
    for (heap_block *each = self->blocks, *next; each; each = next) {
        next = each->next;
        if (each->mapped)
            munmap(each->adopted, each->mapped);
        else
            free(each->adopted);
        free(each);
    }
    pthread_mutex_destroy(&self->lock);
}
