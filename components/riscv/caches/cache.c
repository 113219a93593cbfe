#include "components/riscv/caches/cache.h"

#include <string.h>

enum { CHUNK = 16 }; /* the shortest line */

uint64_t cache_footprint(uint64_t size, uint64_t line)
{
    return size + (size / line + 1) * sizeof(cache_line);
}

bool cache_create(cache *self, weft_instance *instance, uint64_t size, uint64_t ways, uint64_t line)
{
    *self = (cache){.sets = 1, .ways = 1, .line = (uint32_t)line, .shift = (uint32_t)__builtin_ctzll(line)};
    if (size) {
        self->ways = (uint32_t)ways;
        self->sets = (uint32_t)(size / ways / line);
    }
    self->way_mask = self->sets * line - 1;
    self->bytes = weft_alloc(instance, cache_footprint(size, line), 1);
    if (!self->bytes)
        return false;
    self->lines = (cache_line *)(self->bytes + size);
    for (uint32_t i = 0; i < self->sets * self->ways; i++) {
        self->lines[i].age = (uint8_t)(i / self->sets);
        cache_drop(&self->lines[i]);
    }
    return true;
}

cache_line *cache_peek(const cache *self, uint64_t address)
{
    const uint64_t tag = cache_tag(self, address);
    cache_line *first = cache_newest(self, address);
    for (uint32_t way = 0; way < self->ways; way++)
        if (first[way * self->sets].tag == tag)
            return &first[way * self->sets];
    return NULL;
}

static cache_line *promote(cache *self, cache_line *line, uint64_t address)
{
    cache_line *first = cache_newest(self, address);
    if (line == first)
        return line;
    cache_line promoted = *line;
    for (uint32_t way = 0, ways = self->ways, sets = self->sets; way < ways; way++)
        first[way * sets].age = (uint8_t)(first[way * sets].age + (first[way * sets].age < promoted.age));
    promoted.age = 0;
    *line = *first;
    *first = promoted;

    uint8_t *one = cache_bytes(self, first, 0), *other = cache_bytes(self, line, 0);
    for (uint32_t at = 0, size = self->line; at < size; at += CHUNK) {
        uint8_t held[CHUNK];
        memcpy(held, one + at, CHUNK);
        memcpy(one + at, other + at, CHUNK);
        memcpy(other + at, held, CHUNK);
    }
    return first;
}

cache_line *cache_use_older(cache *self, uint64_t address)
{
    cache_line *line = cache_peek(self, address);
    return line ? promote(self, line, address) : NULL;
}

cache_line *cache_victim(const cache *self, uint64_t address)
{
    cache_line *first = cache_newest(self, address), *oldest = first;
    for (uint32_t way = 0; way < self->ways; way++) {
        cache_line *line = &first[way * self->sets];
        if (line->tag == CACHE_NOTHING)
            return line;
        oldest = line->age > oldest->age ? line : oldest;
    }
    return oldest;
}

cache_line *cache_fill(cache *self, uint64_t address, const uint8_t *bytes, uint32_t traits)
{
    cache_line *line = promote(self, cache_victim(self, address), address);
    *line = (cache_line){.tag = cache_tag(self, address), .key = CACHE_NOTHING, .traits = (uint8_t)traits};
    memcpy(cache_bytes(self, line, 0), bytes, self->line);
    return line;
}

cache_line *cache_dirty_line(const cache *self, uint32_t set)
{
    cache_line *newest = NULL;
    for (uint32_t way = 0; way < self->ways; way++) {
        cache_line *line = &self->lines[way * self->sets + set];
        if (line->dirty && (!newest || line->age < newest->age))
            newest = line;
    }
    return newest;
}

void cache_drop_all(cache *self, uint32_t kept)
{
    for (uint32_t i = 0; i < self->sets * self->ways; i++)
        if (!(self->lines[i].traits & kept))
            cache_drop(&self->lines[i]);
}
