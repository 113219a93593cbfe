/* Allocations that are freed together, in the reverse of their order. */
#ifndef WEFT_LOADER_ARENA_H
#define WEFT_LOADER_ARENA_H

#include <weft/base.h>

/* Start with a zeroed one. A copy is a mark for arena_release(). */
typedef struct arena {
    struct arena_block *newest;
} arena;

/* Zeroed. These return NULL when out of memory. */
void *arena_alloc(arena *self, size_t count, size_t size);
char *arena_copy(arena *self, const char *text, size_t length);
char *arena_format(arena *self, const char *format, ...) WEFT_PRINTF(2);

/* Frees what came after `mark` was copied; a zeroed mark frees all. */
void arena_release(arena *self, arena mark);

#endif
