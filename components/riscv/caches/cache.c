#include "components/riscv/caches/cache.h"

/* Blocks grow, so that a cache which is hardly used stays small, and a busy one lies in few of the host's pages. */
enum { FIRST_BLOCK = 2048, LARGEST_BLOCK = 8192, HOST_PAIR = 2 * CACHE_HOST_LINE };

uint64_t cache_footprint(uint64_t size, uint64_t line)
{
    return size + (size / line + 1) * (sizeof(cache_line) + sizeof(cache_front) / 2);
}

bool cache_create(cache *self, uint64_t size, uint64_t ways, uint64_t line)
{
    self->line = (uint32_t)line;
    self->shift = (uint32_t)__builtin_ctzll(line);
    self->ways = size ? (uint32_t)ways : 1;
    self->sets = size ? (uint32_t)(size / ways / line) : 1;
    self->fronts = weft_alloc(self->instance, self->sets, sizeof *self->fronts);
    if (self->fronts)
        cache_close_all(self);
    return self->fronts != NULL;
}

bool cache_allow_aliases(cache *self)
{
    self->aliases = weft_alloc(self->instance, self->sets, sizeof(cache_front *));
    for (uint32_t set = 0; self->aliases && set < self->sets; set++)
        self->aliases[set] = &self->fronts[set];
    return self->aliases != NULL;
}

static bool has_spare(cache *self, size_t size)
{
    if ((size_t)(self->spare_end - self->spare) >= size)
        return true;
    const size_t usable =
        weft_max(size, weft_max(FIRST_BLOCK, weft_min(self->taken / 4, LARGEST_BLOCK)) / HOST_PAIR * HOST_PAIR);
    uint8_t *block = weft_alloc(self->instance, usable + CACHE_HOST_LINE, 1);
    if (!block) {
        weft_process *process = weft_only_process(self->instance);
        weft_fault(process, weft_now(process), "the host has no memory left for its caches");
        return false;
    }
    self->spare = block + (uintptr_t)block % HOST_PAIR;
    self->spare_end = self->spare + usable;
    self->taken += usable;
    return true;
}

static uint8_t *take_bytes(cache *self)
{
    return has_spare(self, self->line) ? self->spare_end -= self->line : NULL;
}

static cache_line *make_set(cache *self, cache_front *front)
{
    const size_t size = (self->ways * sizeof(cache_line) + CACHE_HOST_LINE - 1) / CACHE_HOST_LINE * CACHE_HOST_LINE;
    cache_line *set = has_spare(self, size) ? (cache_line *)self->spare : NULL;
    if (set)
        self->spare += size;
    for (uint32_t way = 0; set && way < self->ways; way++)
        set[way] = (cache_line){.tag = CACHE_NOTHING, .way = (uint8_t)way};
    return front->newest = set;
}

static cache_line *ask_policy(const weft_replacement *policy, cache_line **candidates, uint32_t count)
{
    uint64_t ranks[CACHE_WAY_LIMIT];
    for (uint32_t i = 0; i < count; i++)
        ranks[i] = candidates[i]->rank;
    const uint32_t chosen = policy->choose(policy->state, ranks, count);
    for (uint32_t i = 0; i < count; i++)
        candidates[i]->rank = ranks[i];
    return candidates[chosen % count];
}

const cache_line *cache_likely_victim(const cache *self, uint64_t address)
{
    const cache_line *set = cache_set(cache_front_of(self, address)), *oldest = set;
    for (uint32_t way = 1; set && way < self->ways; way++)
        oldest = set[way].rank < oldest->rank ? &set[way] : oldest;
    return oldest && oldest->tag != CACHE_NOTHING ? oldest : NULL;
}

cache_line *cache_victim(cache *self, uint64_t address, bool (*may_go)(const void *context, const cache_line *line),
                         const void *context)
{
    cache_front *front = cache_front_of(self, address);
    cache_line *set = front->newest ? cache_set(front) : make_set(self, front);
    cache_line *candidates[CACHE_WAY_LIMIT], *oldest = NULL;
    uint32_t count = 0;
    for (cache_line *line = set; set && line < set + self->ways; line++) {
        if (line->tag == CACHE_NOTHING)
            return line->bytes || (line->bytes = take_bytes(self)) ? line : NULL;
        if (may_go && line->data.miss && !may_go(context, line))
            continue;
        candidates[count++] = line;
        oldest = !oldest || line->rank < oldest->rank ? line : oldest;
    }
    return self->policy && count ? ask_policy(self->policy, candidates, count) : oldest;
}

void cache_claim(cache *self, cache_line *victim, uint64_t address, uint32_t traits)
{
    self->stamp++;
    *victim = (cache_line){
        .tag = cache_tag(self, address),
        .rank = self->policy ? self->policy->insert(self->policy->state, self->stamp) : self->stamp,
        .bytes = victim->bytes,
        .key = self->holds_code ? CACHE_NOTHING : 0,
        .traits = (uint8_t)traits,
        .way = victim->way,
    };
    cache_front *front = cache_front_of(self, address);
    front->newest = victim;
    cache_close_set(self, front);
}

cache_line *cache_fill(cache *self, uint64_t address, const uint8_t *bytes, uint32_t traits)
{
    cache_line *line = cache_victim(self, address, NULL, NULL);
    if (line) {
        cache_claim(self, line, address, traits);
        memcpy(line->bytes, bytes, self->line);
    }
    return line;
}

cache_line *cache_borrow(cache *self, uint64_t address, uint8_t *bytes, uint32_t traits)
{
    cache_front *front = cache_front_of(self, address);
    cache_line *line = front->newest ? front->newest : make_set(self, front);
    if (line) {
        line->bytes = bytes;
        cache_claim(self, line, address, traits);
    }
    return line;
}

cache_line *cache_line_numbered(const cache *self, uint32_t number)
{
    cache_line *set = cache_set(&self->fronts[number / self->ways]);
    return set && set[number % self->ways].tag != CACHE_NOTHING ? &set[number % self->ways] : NULL;
}

void cache_restrict(const cache *self, cache_line *line)
{
    line->open = CACHE_SHUT;
    cache_front *front = cache_front_of(self, line->tag);
    if (front->newest == line)
        cache_close_set(self, front);
}

void cache_drop(const cache *self, cache_line *line)
{
    cache_restrict(self, line);
    *line = (cache_line){.tag = CACHE_NOTHING, .bytes = line->bytes, .way = line->way};
}

void cache_drop_all(const cache *self, uint32_t kept)
{
    for (const cache_front *front = self->fronts; front < self->fronts + self->sets; front++) {
        cache_line *set = cache_set(front);
        for (uint32_t way = 0; set && way < self->ways; way++)
            if (set[way].tag != CACHE_NOTHING && !(set[way].traits & kept))
                cache_drop(self, &set[way]);
    }
}

void cache_close_fronts(const cache *self)
{
    for (uint32_t set = 0; set < self->sets; set++)
        cache_close(&self->fronts[set]);
}

void cache_close_range(const cache *self, uint64_t address, uint64_t size)
{
    const uint64_t first = address >> self->shift, end = first + weft_min(size >> self->shift, self->sets);
    for (uint64_t number = first; number < end; number++) {
        cache_front *front = &self->fronts[number & (self->sets - 1)];
        if (front->load_tag - address < size)
            cache_close(front);
    }
}

void cache_close_all(const cache *self)
{
    for (cache_front *front = self->fronts; front < self->fronts + self->sets; front++) {
        cache_line *set = self->holds_code ? NULL : cache_set(front);
        for (uint32_t way = 0; set && way < self->ways; way++)
            set[way].open = CACHE_SHUT;
        cache_close(front);
    }
}

cache_line *cache_dirty_line(const cache *self, uint32_t set)
{
    cache_line *ways = cache_set(&self->fronts[set]), *found = NULL;
    for (uint32_t way = 0; ways && way < self->ways; way++)
        if (ways[way].dirty && (!found || ways[way].rank > found->rank))
            found = &ways[way];
    return found;
}
