#include "components/memory/hierarchy/lines.h"

#include <inttypes.h>

/* Blocks grow, so that a cache which is hardly used stays small, and one that fills up seldom asks. */
enum { FIRST_BLOCK = 2048, LARGEST_BLOCK = 16384, HOST_LINE = 64 };

bool lines_init(lines *self, weft_instance *instance, weft_process *process)
{
    if (self->line & (self->line - 1))
        return weft_fail(instance, "line", "the line must be a power of two, such as 64");
    const uint64_t set = self->ways * self->line, sets = self->size / set;
    if (self->size % set || sets & (sets - 1)) {
        uint64_t fit = set;
        while (fit < self->size)
            fit *= 2;
        return weft_fail(instance, "size",
                         "its size is %" PRIu64 " bytes, but %" PRIu64 " ways of %" PRIu64
                         "-byte lines need a power of two of sets; try %" PRIu64,
                         self->size, self->ways, self->line, fit);
    }
    self->set_mask = sets - 1;
    self->shift = (uint32_t)__builtin_ctzll(self->line);
    self->instance = instance;
    self->process = process;
    self->block_size = FIRST_BLOCK;
    return process && weft_expect_memory(instance, sets * sizeof *self->sets) &&
           contention_init(&self->contention, instance);
}

bool lines_start(lines *self)
{
    self->sets = weft_alloc(self->instance, self->set_mask + 1, sizeof *self->sets);
    return self->sets != NULL;
}

void lines_out_of_memory(const lines *self)
{
    weft_fault(self->process, weft_now(self->process), "the host has no memory left for the contents of %s",
               weft_path(self->instance));
}

static void *take(lines *self, size_t size)
{
    size = (size + HOST_LINE - 1) / HOST_LINE * HOST_LINE;
    if (self->spare_size < size) {
        self->spare = weft_alloc(self->instance, self->block_size, 1);
        self->spare_size = self->spare ? self->block_size : 0;
        self->block_size = weft_min(2 * self->block_size, LARGEST_BLOCK);
    }
    if (!self->spare) {
        lines_out_of_memory(self);
        return NULL;
    }
    self->spare_size -= size;
    return self->spare + self->spare_size;
}

static line_head *take_record(lines *self)
{
    line_head *unused = self->unused;
    self->unused = unused ? unused->next_unused : NULL;
    return unused ? unused : take(self, LINES_RECORD + self->line);
}

static uint64_t *ranks_of(const lines *self, const line_way *set)
{
    return (uint64_t *)(set + self->ways);
}

static const line_way *least_ranked(const lines *self, const line_way *set)
{
    const uint64_t *ranks = ranks_of(self, set);
    uint64_t found = 0, least = ranks[0];
    for (uint64_t way = 1; way < self->ways; way++) {
        found = ranks[way] < least ? way : found;
        least = weft_min(least, ranks[way]);
    }
    return &set[found];
}

void lines_prefetch_set(const lines *self, uint64_t place)
{
    const char *set = (const char *)lines_set(self, place);
    for (size_t at = 0; set && at < self->ways * (sizeof(line_way) + sizeof(uint64_t)); at += HOST_LINE)
        __builtin_prefetch(set + at);
}

bool lines_prefetch_line(const lines *self, uint64_t address, uint64_t place, uint64_t *victim)
{
    const line_head *line = lines_find(self, address, place);
    const line_way *set = lines_set(self, place), *way = set && !line && victim ? least_ranked(self, set) : NULL;
    if (victim)
        *victim = way ? way->mark - 1 : WEFT_NO_LINE;
    if (line || (way && way->line))
        lines_prefetch(line ? line : way->line);
    return line != NULL;
}

static line_head *choose(const lines *self, const line_way *set)
{
    line_head *candidates[LINES_WAY_LIMIT], *oldest = least_ranked(self, set)->line;
    if (!self->replacement && !oldest->busy)
        return oldest;
    uint64_t ranks[LINES_WAY_LIMIT];
    uint32_t count = 0, chosen = 0;
    for (uint64_t way = 0; way < self->ways; way++) {
        if (set[way].line->busy)
            continue;
        candidates[count] = set[way].line;
        ranks[count] = ranks_of(self, set)[way];
        chosen = ranks[count] < ranks[chosen] ? count : chosen;
        count++;
    }
    if (self->replacement && count)
        chosen = self->replacement->choose(self->replacement->state, ranks, count) % count;
    for (uint32_t i = 0; i < count; i++)
        *lines_rank(candidates[i]) = ranks[i];
    return count ? candidates[chosen] : oldest;
}

line_head *lines_victim(lines *self, uint64_t place)
{
    line_way **set = &self->sets[place >> self->shift & self->set_mask];
    if (!*set && !(*set = take(self, self->ways * (sizeof **set + sizeof(uint64_t)))))
        return NULL;
    for (line_way *way = *set; way < *set + self->ways; way++) {
        if (way->mark)
            continue;
        if (!way->line && (way->line = take_record(self))) {
            way->line->way = way;
            way->line->rank_at = (uint32_t)((char *)&ranks_of(self, *set)[way - *set] - (char *)way);
        }
        return way->line;
    }
    return choose(self, *set);
}

static void hand_in(lines *self, line_head *line)
{
    if (line->contention.transfers && !contention_add(&self->contention, line->address, &line->contention))
        lines_out_of_memory(self);
    line->contention = (line_contention){0};
}

void lines_drop(lines *self, line_head *line)
{
    hand_in(self, line);
    line->way->mark = *lines_rank(line) = 0;
    line->dirty = false;
}

void lines_discard(lines *self, line_head *line)
{
    lines_drop(self, line);
    line->way->line = NULL;
    line->next_unused = self->unused;
    self->unused = line;
}

void lines_claim(lines *self, line_head *line, uint64_t address)
{
    const weft_replacement *policy = self->replacement;
    self->stamp++;
    *lines_rank(line) = policy ? policy->insert(policy->state, self->stamp) : self->stamp;
    line->address = address;
    line->way->mark = address + 1;
}

void lines_visit(lines *self, void (*visit)(lines *self, line_head *line))
{
    for (uint64_t set = 0; self->sets && set <= self->set_mask; set++)
        for (uint64_t way = 0; self->sets[set] && way < self->ways; way++)
            if (self->sets[set][way].line)
                visit(self, self->sets[set][way].line);
}

void lines_finish(lines *self)
{
    lines_visit(self, hand_in);
    contention_rank(&self->contention);
}
