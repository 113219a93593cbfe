#include "platforms/loader/arena.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct arena_block {
    struct arena_block *older;
    max_align_t bytes[];
};

void *arena_alloc(arena *self, size_t count, size_t size)
{
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
        return NULL;
    struct arena_block *block = calloc(1, sizeof *block + bytes);
    if (!block)
        return NULL;
    block->older = self->newest;
    self->newest = block;
    return block->bytes;
}

char *arena_copy(arena *self, const char *text, size_t length)
{
    char *copy = arena_alloc(self, length + 1, 1);
    return copy ? memcpy(copy, text, length) : NULL;
}

char *arena_format(arena *self, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        return NULL;
    char *copy = arena_copy(self, text, (size_t)length);
    free(text);
    return copy;
}

void arena_release(arena *self, arena mark)
{
    while (self->newest != mark.newest) {
        struct arena_block *block = self->newest;
        self->newest = block->older;
        free(block);
    }
}
