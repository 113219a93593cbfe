#include "components/memory/hierarchy/lines.h"

#include <inttypes.h>

/* Blocks grow, so that a cache which is hardly used stays small, and one that fills up seldom asks. */
enum { FIRST_BLOCK = 2048, LARGEST_BLOCK = 16384, HOST_LINE = 64 };

bool lines_init(lines *self, weft_instance *instance, weft_process *process, size_t record_size)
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
    self->record_size = (uint32_t)record_size;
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

static line_head *choose(const lines *self, const line_way *set)
{
    line_head *candidates[LINES_WAY_LIMIT], *oldest = set->line;
    uint64_t ranks[LINES_WAY_LIMIT];
    uint32_t count = 0;
    for (uint64_t way = 0; way < self->ways; way++) {
        line_head *line = set[way].line;
        if (line->busy)
            continue;
        oldest = !count || line->rank < oldest->rank ? line : oldest;
        candidates[count] = line;
        ranks[count++] = line->rank;
    }
    if (!self->replacement || !count)
        return oldest;
    const uint32_t chosen = self->replacement->choose(self->replacement->state, ranks, count);
    for (uint32_t i = 0; i < count; i++)
        candidates[i]->rank = ranks[i];
    return candidates[chosen % count];
}

line_head *lines_victim(lines *self, uint64_t place)
{
    line_way **set = &self->sets[place >> self->shift & self->set_mask];
    if (!*set && !(*set = take(self, self->ways * sizeof **set)))
        return NULL;
    for (line_way *way = *set; way < *set + self->ways; way++) {
        if (way->mark)
            continue;
        if (!way->line && (way->line = take(self, self->record_size + self->line)))
            way->line->way = way;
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
    line->way->mark = 0;
    line->dirty = false;
}

void lines_claim(lines *self, line_head *line, uint64_t address)
{
    const weft_replacement *policy = self->replacement;
    self->stamp++;
    line->rank = policy ? policy->insert(policy->state, self->stamp) : self->stamp;
    line->address = address;
    line->way->mark = address + 1;
}

void lines_visit(lines *self, void (*visit)(lines *self, line_head *line))
{
    for (uint64_t set = 0; self->sets && set <= self->set_mask; set++)
        for (uint64_t way = 0; self->sets[set] && way < self->ways && self->sets[set][way].line; way++)
            visit(self, self->sets[set][way].line);
}

void lines_finish(lines *self)
{
    lines_visit(self, hand_in);
    contention_rank(&self->contention);
}
