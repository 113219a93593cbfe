#include "engine/model/map.h"

#include <stdlib.h>
#include <string.h>

typedef struct map_slot {
    const void *key;
    void *value;
    uint32_t size, hash;
} map_slot;

uint64_t map_hash(uint64_t seed, const void *key, size_t size)
{
    const uint8_t *bytes = key;
    uint64_t hash = weft_hash(seed, size);
    for (size_t at = 0; at < size; at++)
        hash = weft_hash(hash, bytes[at]);
    return hash;
}

static map_slot *slot_for(const map *self, const void *key, size_t size, uint32_t hash)
{
    for (size_t at = hash;; at++) {
        map_slot *slot = &self->slots[at & (self->capacity - 1)];
        if (!slot->key || (slot->hash == hash && slot->size == size && memcmp(slot->key, key, size) == 0))
            return slot;
    }
}

void *map_find(const map *self, const void *key, size_t size)
{
    return self->count ? slot_for(self, key, size, (uint32_t)map_hash(0, key, size))->value : NULL;
}

static bool grow(map *self)
{
    map larger = {.count = self->count, .capacity = self->capacity ? 2 * self->capacity : 16};
    larger.slots = calloc(larger.capacity, sizeof *larger.slots);
    if (!larger.slots)
        return false;
    for (size_t at = 0; at < self->capacity; at++) {
        const map_slot *slot = &self->slots[at];
        if (slot->key)
            *slot_for(&larger, slot->key, slot->size, slot->hash) = *slot;
    }
    free(self->slots);
    *self = larger;
    return true;
}

bool map_add(map *self, const void *key, size_t size, void *value)
{
    if (2 * self->count >= self->capacity && !grow(self))
        return false;
    const uint32_t hash = (uint32_t)map_hash(0, key, size);
    *slot_for(self, key, size, hash) = (map_slot){key, value, (uint32_t)size, hash};
    self->count++;
    return true;
}

void map_clear(map *self)
{
    free(self->slots);
    *self = (map){0};
}
