/* malloc() and its family, under one mutex. It stands in for picolibc's, which clears every block a byte at a
 * time and walks a list at every call. Here free blocks merge with their neighbours and are binned by size, so
 * a call touches a few cache lines however many blocks there are. */
#include "runtime.h"

enum { HEADER = 16, SMALLEST = 32, IN_USE = 1, BINS = 8 * sizeof(size_t) };

/* Sizes include the header, and are multiples of it. */
typedef struct block {
    size_t size_before;         /* 0 for the first */
    size_t size;                /* with IN_USE */
    struct block *next, **link; /* only while it is free */
} block;

static struct {
    _Alignas(LINE) pthread_mutex_t mutex;
    size_t filled;     /* a bit for each bin that may hold a block */
    block *bins[BINS]; /* by the size's highest bit */
} heap;

static block *block_at(void *start, size_t offset)
{
    return (block *)((uintptr_t)start + offset);
}

static block *block_of(void *memory)
{
    return block_at(memory, -(size_t)HEADER);
}

static size_t size_of(const block *some)
{
    return some->size & ~(size_t)IN_USE;
}

static unsigned bin_of(size_t size)
{
    return BINS - 1 - (unsigned)__builtin_clzl(size);
}

static void set_size(block *some, size_t size, size_t use)
{
    some->size = size | use;
    block_at(some, size)->size_before = size;
}

static void add_to_bin(block *spare, size_t size)
{
    set_size(spare, size, 0);
    heap.filled |= (size_t)1 << bin_of(size);
    spare->link = &heap.bins[bin_of(size)];
    if ((spare->next = *spare->link))
        spare->next->link = &spare->next;
    *spare->link = spare;
}

static size_t take_from_bin(block *spare)
{
    if ((*spare->link = spare->next))
        spare->next->link = spare->link;
    return spare->size;
}

/* A header that is always in use ends the heap. */
void weft_start_heap(char *start, char *end)
{
    block_of(end)->size = IN_USE;
    add_to_bin((block *)start, (size_t)(end - HEADER - start));
}

/* Only some blocks of the size's own bin are large enough, so it is searched last. */
static block *find_block(size_t size)
{
    block *own = heap.bins[bin_of(size)];
    if (own && own->size >= size)
        return own;
    for (size_t larger; (larger = heap.filled & (size_t)-2 << bin_of(size));) {
        const unsigned bin = bin_of(larger & -larger);
        if (heap.bins[bin])
            return heap.bins[bin];
        heap.filled &= ~((size_t)1 << bin);
    }
    while (own && own->size < size)
        own = own->next;
    return own;
}

static void *allocate(size_t size, size_t alignment)
{
    block *found = find_block(size + (alignment > HEADER ? alignment + HEADER : 0));
    if (!found)
        return NULL;
    size_t room = take_from_bin(found), skipped = -((uintptr_t)found + HEADER) & (alignment - 1);
    if (skipped > 0) {
        skipped += skipped < SMALLEST ? alignment : 0;
        add_to_bin(found, skipped);
        found = block_at(found, skipped);
        room -= skipped;
    }
    if (room - size >= SMALLEST)
        add_to_bin(block_at(found, size), room - size);
    else
        size = room;
    set_size(found, size, IN_USE);
    return block_at(found, HEADER);
}

REPLACEABLE void *aligned_alloc(size_t alignment, size_t size)
{
    if (alignment == 0 || (alignment & (alignment - 1)) != 0) {
        errno = EINVAL;
        return NULL;
    }
    void *memory = NULL;
    if (size <= SIZE_MAX - alignment - 2 * SMALLEST) {
        pthread_mutex_lock(&heap.mutex);
        memory = allocate(size > 0 ? HEADER + align_up(size, HEADER) : SMALLEST, alignment);
        pthread_mutex_unlock(&heap.mutex);
    }
    if (!memory)
        errno = ENOMEM;
    return memory;
}

REPLACEABLE void free(void *memory)
{
    if (!memory)
        return;
    block *freed = block_of(memory);
    pthread_mutex_lock(&heap.mutex);
    if (!(freed->size & IN_USE))
        weft_fail("runtime: free() was given memory that is free already, or that malloc() did not give\n");
    size_t size = freed->size = size_of(freed);
    block *before = block_at(freed, -freed->size_before), *after = block_at(freed, size);
    if (!(after->size & IN_USE))
        size += take_from_bin(after);
    if (before != freed && !(before->size & IN_USE)) {
        size += take_from_bin(before);
        freed = before;
    }
    add_to_bin(freed, size);
    pthread_mutex_unlock(&heap.mutex);
}

REPLACEABLE void *malloc(size_t size)
{
    return aligned_alloc(HEADER, size);
}

REPLACEABLE void *calloc(size_t count, size_t size)
{
    size_t total;
    void *memory = malloc(__builtin_mul_overflow(count, size, &total) ? SIZE_MAX : total);
    return memory ? memset(memory, 0, total) : NULL;
}

REPLACEABLE size_t malloc_usable_size(void *memory)
{
    return memory ? size_of(block_of(memory)) - HEADER : 0;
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
