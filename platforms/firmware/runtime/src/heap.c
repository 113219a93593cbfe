/* malloc() and its family, under one mutex. It stands in for picolibc's, which clears every block a byte
 * at a time. Small blocks are kept by size; large ones merge with their neighbours. */
#include "runtime.h"

enum { GRAIN = 16, SMALL_LIMIT = 512 };

/* Comes before each block's memory. `size` includes it, and is a multiple of GRAIN. */
typedef struct block {
    _Alignas(GRAIN) size_t size;
    struct block *next;
} block;

static struct {
    _Alignas(LINE) pthread_mutex_t mutex;
    block *large; /* by rising address */
    block *small[SMALL_LIMIT / GRAIN + 1];
} heap;

static block *block_after(block *some, size_t bytes)
{
    return (block *)((char *)some + bytes);
}

void weft_start_heap(char *start, char *end)
{
    heap.large = (block *)start;
    *heap.large = (block){.size = (size_t)(end - start)};
}

static void merge_block(block *freed)
{
    block *before = NULL, *after = heap.large;
    for (; after && after < freed; after = after->next)
        before = after;
    freed->next = after;
    if (block_after(freed, freed->size) == after)
        *freed = (block){freed->size + after->size, after->next};
    if (before && block_after(before, before->size) == freed)
        *before = (block){before->size + freed->size, freed->next};
    else
        *(before ? &before->next : &heap.large) = freed;
}

/* The first fit. The bytes skipped for the alignment stay with the block, so that they do not lengthen the
 * list; a second header, whose `next` is the first, then leads back over them. */
static block *carve(size_t size, size_t alignment)
{
    for (block **link = &heap.large, *found; (found = *link); link = &found->next) {
        const size_t skipped = -(uintptr_t)(found + 1) & (alignment - 1);
        if (found->size < size || found->size - size < skipped)
            continue;
        size += skipped;
        if (found->size == size) {
            *link = found->next;
        } else {
            *link = block_after(found, size);
            **link = (block){found->size - size, found->next};
        }
        found->size = size;
        block *given = block_after(found, skipped);
        *given = (block){size - skipped, found};
        return given;
    }
    return NULL;
}

static void merge_small_blocks(void)
{
    for (size_t i = 0; i <= SMALL_LIMIT / GRAIN; i++) {
        for (block *each; (each = heap.small[i]);) {
            heap.small[i] = each->next;
            merge_block(each);
        }
    }
}

static block *take_block(size_t size, size_t alignment)
{
    block *found = size <= SMALL_LIMIT && alignment <= GRAIN ? heap.small[size / GRAIN] : NULL;
    if (found) {
        heap.small[size / GRAIN] = found->next;
        return found->next = found;
    }
    if ((found = carve(size, alignment)))
        return found;
    merge_small_blocks();
    return carve(size, alignment);
}

REPLACEABLE void *aligned_alloc(size_t alignment, size_t size)
{
    if (alignment == 0 || (alignment & (alignment - 1)) != 0) {
        errno = EINVAL;
        return NULL;
    }
    block *found = NULL;
    if (size <= SIZE_MAX - 2 * GRAIN) {
        pthread_mutex_lock(&heap.mutex);
        found = take_block(sizeof(block) + align_up(size, GRAIN), alignment);
        pthread_mutex_unlock(&heap.mutex);
    }
    if (!found)
        errno = ENOMEM;
    return found ? found + 1 : NULL;
}

REPLACEABLE void free(void *memory)
{
    if (!memory)
        return;
    block *freed = ((block *)memory - 1)->next;
    pthread_mutex_lock(&heap.mutex);
    if (freed->size <= SMALL_LIMIT) {
        freed->next = heap.small[freed->size / GRAIN];
        heap.small[freed->size / GRAIN] = freed;
    } else {
        merge_block(freed);
    }
    pthread_mutex_unlock(&heap.mutex);
}

REPLACEABLE void *malloc(size_t size)
{
    return aligned_alloc(GRAIN, size);
}

REPLACEABLE void *calloc(size_t count, size_t size)
{
    size_t total;
    void *memory = malloc(__builtin_mul_overflow(count, size, &total) ? SIZE_MAX : total);
    return memory ? memset(memory, 0, total) : NULL;
}

REPLACEABLE size_t malloc_usable_size(void *memory)
{
    return memory ? ((block *)memory - 1)->size - sizeof(block) : 0;
}

REPLACEABLE void *realloc(void *old, size_t size)
{
    const size_t had = malloc_usable_size(old);
    if (old && size <= had && size >= had / 2)
        return old;
    void *memory = malloc(size);
    if (memory && old) {
        memcpy(memory, old, size < had ? size : had);
        free(old);
    }
    return memory;
}

REPLACEABLE void *memalign(size_t alignment, size_t size)
{
    return aligned_alloc(alignment, size);
}

REPLACEABLE void *valloc(size_t size)
{
    return aligned_alloc(4096, size);
}

REPLACEABLE int posix_memalign(void **memory, size_t alignment, size_t size)
{
    void *found = aligned_alloc(alignment, size);
    if (found)
        *memory = found;
    return found ? 0 : errno;
}
