#include "components/riscv/cycle/cache.h"

#include <string.h>

cycle_cache cycle_cache_shape(uint64_t size, uint64_t ways, uint64_t line_size)
{
    return (cycle_cache){.line_size = line_size, .ways = ways, .sets = size / ways / line_size};
}

bool cycle_cache_allocate(cycle_cache *cache, weft_instance *instance)
{
    const size_t count = cache->sets * cache->ways;
    if (count == 0)
        return true;
    uint8_t *bytes = weft_alloc(instance, count, cache->line_size);
    cache->lines = weft_alloc(instance, count, sizeof *cache->lines);
    if (!bytes || !cache->lines)
        return false;
    for (size_t i = 0; i < count; i++)
        cache->lines[i].bytes = bytes + i * cache->line_size;
    return true;
}

static cycle_line *set_of(const cycle_cache *cache, uint64_t address)
{
    return cache->lines + (address >> __builtin_ctzll(cache->line_size) & (cache->sets - 1)) * cache->ways;
}

cycle_line *cycle_cache_find(const cycle_cache *cache, uint64_t address)
{
    if (cache->sets == 0)
        return NULL;
    cycle_line *set = set_of(cache, address);
    for (cycle_line *line = set; line < set + cache->ways; line++)
        if (line->address == cycle_cache_align(cache, address) && line->used)
            return line;
    return NULL;
}

cycle_line *cycle_cache_use(cycle_cache *cache, uint64_t address)
{
    cycle_line *line = cycle_cache_find(cache, address);
    if (line)
        line->used = ++cache->uses;
    return line;
}

cycle_line *cycle_cache_victim(const cycle_cache *cache, uint64_t address)
{
    cycle_line *set = set_of(cache, address), *oldest = set;
    for (cycle_line *line = set; line < set + cache->ways; line++)
        if (line->used < oldest->used)
            oldest = line;
    return oldest;
}

cycle_line *cycle_cache_fill(cycle_cache *cache, uint64_t address, const uint8_t *bytes)
{
    cycle_line *line = cycle_cache_victim(cache, address);
    *line = (cycle_line){.address = address, .used = ++cache->uses, .bytes = line->bytes};
    memcpy(line->bytes, bytes, cache->line_size);
    return line;
}

cycle_line *cycle_cache_next_dirty(const cycle_cache *cache)
{
    cycle_line *newest = NULL;
    for (size_t set = 0; set < cache->sets && !newest; set++)
        for (cycle_line *line = cache->lines + set * cache->ways; line < cache->lines + (set + 1) * cache->ways; line++)
            if (line->dirty && (!newest || line->used > newest->used))
                newest = line;
    return newest;
}

void cycle_cache_drop_unless(cycle_cache *cache, uint32_t traits)
{
    for (size_t i = 0; i < cache->sets * cache->ways; i++)
        if (!(cache->lines[i].traits & traits))
            cache->lines[i].used = 0;
}
