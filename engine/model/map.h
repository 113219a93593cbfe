/* A hash table from strings of bytes to pointers. Start from zero. */
#ifndef WEFT_MODEL_MAP_H
#define WEFT_MODEL_MAP_H

#include <weft/base.h>

typedef struct map {
    struct map_slot *slots;
    size_t count, capacity;
} map;

uint64_t map_hash(uint64_t seed, const void *key, size_t size);
void *map_find(const map *self, const void *key, size_t size);
/* `key` is new and outlives the map. False when out of memory. */
bool map_add(map *self, const void *key, size_t size, void *value);
void map_clear(map *self);

#endif
