/* Memory that lives as long as the simulation, and the check that a platform fits the host. */
#include "engine/model/private.h"
#include "engine/model/quantity.h"

#include <stdlib.h>
#include <string.h>

enum { CACHE_LINE = 64, ARENA_SIZE = 64 << 10, ARENA_ALIGNMENT = 16 };

bool out_of_memory(weft_simulation *simulation)
{
    return model_fail(simulation, NULL, "out of memory; make the platform smaller or use a larger host");
}

static void *take(weft_simulation *simulation, size_t size, size_t alignment)
{
    void *memory = model_heap_take(&simulation->heap, size, alignment);
    if (memory)
        atomic_fetch_add(&simulation->memory_used, size);
    return memory;
}

bool adopt_memory(weft_simulation *simulation, void *memory)
{
    if (model_heap_adopt(&simulation->heap, memory))
        return true;
    free(memory);
    return out_of_memory(simulation);
}

static bool fits_host(weft_instance *instance, uint64_t more)
{
    const weft_simulation *simulation = instance->simulation;
    const uint64_t before = simulation->memory_expected + atomic_load(&simulation->memory_used);
    if (more <= simulation->memory_limit && before <= simulation->memory_limit - more)
        return true;
    char needed[QUANTITY_TEXT_SIZE], limit[QUANTITY_TEXT_SIZE];
    return weft_fail(instance, NULL,
                     "the platform needs at least %s, but %s is %s; make it smaller or use a larger host",
                     quantity_show_bytes(more > UINT64_MAX - before ? UINT64_MAX : before + more, needed),
                     simulation->memory_limit_name, quantity_show_bytes(simulation->memory_limit, limit));
}

bool weft_expect_memory(weft_instance *instance, uint64_t bytes)
{
    if (!fits_host(instance, bytes))
        return false;
    instance->simulation->memory_expected += bytes;
    return true;
}

void *weft_alloc(weft_instance *instance, size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
        bytes = SIZE_MAX / 2;
    /* What the run allocates was expected beforehand, and must not count twice. */
    if (instance->simulation->stage != STAGE_RUN && !fits_host(instance, bytes))
        return NULL;
    /* Whole lines, so that no two workers share one. */
    void *memory =
        take(instance->simulation, (weft_max(bytes, 1) + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE, CACHE_LINE);
    if (!memory) {
        char text[QUANTITY_TEXT_SIZE];
        weft_fail(instance, NULL, "out of memory for %s more; make the platform smaller or use a larger host",
                  quantity_show_bytes(bytes, text));
    }
    return memory;
}

void *model_alloc(weft_simulation *simulation, size_t size)
{
    const bool large = size > ARENA_SIZE / 8;
    if (!large)
        size = (size + ARENA_ALIGNMENT) / ARENA_ALIGNMENT * ARENA_ALIGNMENT;
    if (large || size > simulation->arena_left) {
        char *fresh = take(simulation, large ? size : ARENA_SIZE, ARENA_ALIGNMENT);
        if (!fresh) {
            out_of_memory(simulation);
            return NULL;
        }
        if (large)
            return fresh;
        simulation->arena = fresh;
        simulation->arena_left = ARENA_SIZE;
    }
    simulation->arena_left -= size;
    simulation->arena += size;
    return simulation->arena - size;
}

char *model_copy(weft_simulation *simulation, const char *text)
{
    const size_t length = strlen(text);
    char *copy = model_alloc(simulation, length + 1);
    return copy ? memcpy(copy, text, length + 1) : NULL;
}

bool copy_place(weft_simulation *simulation, const weft_place *place, weft_place *copy)
{
    *copy = (weft_place){0};
    if (!place || !place->file)
        return true;
    if (!simulation->last_file || strcmp(simulation->last_file, place->file) != 0)
        simulation->last_file = model_copy(simulation, place->file);
    *copy = (weft_place){simulation->last_file, place->line, place->column};
    return copy->file != NULL;
}

bool list_append(weft_simulation *simulation, list *self, void *item)
{
    if (self->count == self->capacity) {
        const size_t capacity = self->capacity ? 2 * self->capacity : 16;
        void **items = model_alloc(simulation, capacity * sizeof *items);
        if (!items)
            return false;
        if (self->count)
            memcpy(items, self->items, self->count * sizeof *items);
        self->items = items;
        self->capacity = capacity;
    }
    self->items[self->count++] = item;
    return true;
}

void *weft_shared(weft_instance *instance, const void *key, size_t size)
{
    weft_simulation *simulation = instance->simulation;
    void *memory = map_find(&simulation->shared, &key, sizeof key);
    if (memory)
        return memory;
    const void **kept_key = model_alloc(simulation, sizeof key);
    memory = weft_alloc(instance, 1, size);
    if (!kept_key || !memory)
        return NULL;
    *kept_key = key;
    if (map_add(&simulation->shared, kept_key, sizeof key, memory))
        return memory;
    out_of_memory(simulation);
    return NULL;
}

void weft_exclusively(weft_instance *instance, void (*work)(void *context), void *context)
{
    pthread_mutex_lock(&instance->simulation->exclusion);
    work(context);
    pthread_mutex_unlock(&instance->simulation->exclusion);
}
