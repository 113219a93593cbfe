#include "components/memory/hierarchy/lines.h"

#include <inttypes.h>

/* Blocks grow, so that a cache which is hardly used stays small, and one that fills up seldom asks. */
enum { FIRST_BLOCK = 16, LARGEST_BLOCK = 128 };

typedef struct line_block {
    struct line_block *previous;
    uint8_t *records;
    uint32_t count, capacity;
} line_block;

_Static_assert(sizeof(line_group) == LINES_RECORD, "a group is one of the host's lines");

static uint64_t group_count(const lines *self)
{
    return (self->set_mask + 1) << self->group_shift;
}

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
    self->set_shift = (uint32_t)__builtin_ctzll(sets);
    while ((uint64_t)LINES_GROUP << self->group_shift < self->ways)
        self->group_shift++;
    self->instance = instance;
    self->process = process;
    return process && weft_expect_memory(instance, group_count(self) * sizeof *self->groups) &&
           contention_init(&self->contention, instance);
}

bool lines_start(lines *self)
{
    if (self->replacement &&
        !(self->ranks = weft_alloc(self->instance, group_count(self) * LINES_GROUP, sizeof *self->ranks)))
        return false;
    self->groups = weft_alloc(self->instance, group_count(self), sizeof *self->groups);
    return self->groups != NULL;
}

void lines_out_of_memory(const lines *self)
{
    weft_fault(self->process, weft_now(self->process), "the host has no memory left for the contents of %s",
               weft_path(self->instance));
}

static size_t record_size(const lines *self)
{
    return LINES_RECORD + weft_max(self->line, LINES_RECORD);
}

/* Hosts like to fetch their lines in aligned pairs, so that is where records begin. */
static bool add_block(lines *self)
{
    enum { PAIR = 2 * LINES_RECORD };
    const uint32_t capacity = self->block ? (uint32_t)weft_min(2 * self->block->capacity, LARGEST_BLOCK) : FIRST_BLOCK;
    line_block *block = weft_alloc(self->instance, PAIR + capacity * record_size(self), 1);
    if (!block) {
        lines_out_of_memory(self);
        return false;
    }
    *block = (line_block){self->block, (uint8_t *)block + PAIR - (uintptr_t)block % PAIR, 0, capacity};
    self->block = block;
    return true;
}

static line_head *take_record(lines *self)
{
    line_head *record = self->unused;
    if (record) {
        self->unused = record->next_unused;
        __builtin_prefetch(self->unused, 1);
        return record;
    }
    if ((!self->block || self->block->count == self->block->capacity) && !add_block(self))
        return NULL;
    uint8_t *fresh = self->block->records + self->block->count++ * record_size(self);
    __builtin_prefetch(fresh + record_size(self), 1);
    __builtin_prefetch(fresh + record_size(self) + LINES_RECORD, 1);
    return (line_head *)fresh;
}

static void set_record(line_group *group, uint64_t way, const line_head *record)
{
    const uint64_t packed = (uintptr_t)record / LINES_RECORD;
    group->low[way] = (uint32_t)packed;
    group->high[way] = (uint16_t)(packed >> 32);
}

static uint64_t byte_of(uint64_t word, uint64_t slot)
{
    return word >> slot % LINES_GROUP * 8 & 0xff;
}

static void set_byte(uint64_t *word, uint64_t slot, uint64_t byte)
{
    *word ^= (byte_of(*word, slot) ^ byte) << slot % LINES_GROUP * 8;
}

static line_group *group_of(const lines *self, uint64_t slot)
{
    return &self->groups[slot / LINES_GROUP];
}

static line_group *set_of(const lines *self, uint64_t slot)
{
    return &self->groups[slot / LINES_GROUP >> self->group_shift << self->group_shift];
}

/* A one in the byte of each way whose age is at least this. */
static uint64_t as_old_as(const line_group *group, uint64_t age)
{
    return (((group->ages | LINES_TOPS) - age * LINES_ONES) & LINES_TOPS) >> 7;
}

/* The lines that are younger than `age` grow older, and the one in `slot` becomes the youngest. */
static void renew(const lines *self, uint64_t slot, uint64_t age)
{
    line_group *group = set_of(self, slot), *const end = group + (1U << self->group_shift);
    do
        group->ages += (group->marks & LINES_TOPS) >> 7 & ~as_old_as(group, age);
    while (++group < end);
    set_byte(&group_of(self, slot)->ages, slot, 0);
}

void lines_touch(lines *self, const line_head *line)
{
    const weft_replacement *policy = self->replacement;
    renew(self, line->slot, byte_of(group_of(self, line->slot)->ages, line->slot));
    if (policy)
        self->ranks[line->slot] = policy->touch(policy->state, self->ranks[line->slot], ++self->stamp);
}

/* NULL if the set has an empty way. */
static line_head *oldest_of(const lines *self, const line_group *set)
{
    for (const line_group *group = set; group < set + (1U << self->group_shift); group++) {
        const uint64_t ways = lines_equal(group->ages, self->ways - 1) & group->marks;
        if (ways)
            return lines_record(group, ways);
    }
    return NULL;
}

static const line_head *prefetch_record(const line_head *line)
{
    __builtin_prefetch(line, 1);
    __builtin_prefetch((const char *)line + LINES_RECORD, 1);
    __asm__ volatile(""); /* or GCC drops the calls whose results are unused */
    return line;
}

const line_head *lines_prefetch_line(const lines *self, uint64_t place)
{
    const line_group *set = lines_set(self, place);
    const uint64_t mark = lines_mark(self, place);
    for (const line_group *group = set; group < set + (1U << self->group_shift); group++) {
        const uint64_t ways = lines_equal(group->marks, mark) & group->marks;
        if (ways)
            return prefetch_record(lines_record(group, ways));
    }
    const line_head *oldest = oldest_of(self, set);
    if (oldest)
        prefetch_record(oldest);
    return NULL;
}

static void hint_line(const void *state, uint64_t place)
{
    lines_prefetch_line(state, place);
}

void lines_hint(const lines *self, uint64_t place)
{
    lines_prefetch_set(self, place);
    weft_hint_later(self->process, hint_line, self, place);
}

/* Among the lines of a full set that are not busy. NULL if all are. */
static line_head *choose(const lines *self, const line_group *set)
{
    const weft_replacement *policy = self->replacement;
    line_head *candidates[LINES_WAY_LIMIT];
    uint64_t ranks[LINES_WAY_LIMIT];
    uint32_t count = 0, chosen = 0;
    for (uint64_t way = 0; way < self->ways; way++) {
        const line_group *group = &set[way / LINES_GROUP];
        line_head *line = lines_record(group, UINT64_C(1) << way % LINES_GROUP * 8);
        if (line->busy)
            continue;
        candidates[count] = line;
        ranks[count] = policy ? self->ranks[line->slot] : LINES_WAY_LIMIT - byte_of(group->ages, way);
        chosen = ranks[count] < ranks[chosen] ? count : chosen;
        count++;
    }
    if (policy && count)
        chosen = policy->choose(policy->state, ranks, count) % count;
    for (uint32_t i = 0; policy && i < count; i++)
        self->ranks[candidates[i]->slot] = ranks[i];
    return count ? candidates[chosen] : NULL;
}

static line_head *first_empty(lines *self, line_group *group)
{
    while ((group->marks & LINES_TOPS) == LINES_TOPS)
        group++;
    const uint64_t empty = ~group->marks & LINES_TOPS, way = (uint64_t)__builtin_ctzll(empty) / 8;
    line_head *line = lines_record(group, empty);
    if (!line && (line = take_record(self))) {
        set_record(group, way, line);
        line->slot = (uint64_t)(group - self->groups) * LINES_GROUP + way;
    }
    return line;
}

line_head *lines_victim(lines *self, uint64_t place)
{
    line_group *set = lines_set(self, place);
    line_head *oldest = oldest_of(self, set);
    if (!oldest)
        return first_empty(self, set);
    line_head *chosen = self->replacement || oldest->busy ? choose(self, set) : NULL;
    return chosen ? chosen : oldest;
}

static void hand_in(lines *self, line_head *line)
{
    if (line->contention.transfers && !contention_add(&self->contention, line->address, &line->contention))
        lines_out_of_memory(self);
}

void lines_drop(lines *self, line_head *line)
{
    hand_in(self, line);
    line_group *own = group_of(self, line->slot), *set = set_of(self, line->slot);
    const uint64_t age = byte_of(own->ages, line->slot);
    for (line_group *group = set; group < set + (1U << self->group_shift); group++)
        group->ages -= as_old_as(group, age + 1);
    set_byte(&own->ages, line->slot, 0);
    set_byte(&own->marks, line->slot, 0);
    line->contention = (line_contention){0};
    line->dirty = line->valid = false;
}

void lines_discard(lines *self, line_head *line)
{
    lines_drop(self, line);
    set_record(group_of(self, line->slot), line->slot % LINES_GROUP, NULL);
    line->next_unused = self->unused;
    self->unused = line;
}

void lines_claim(lines *self, line_head *line, uint64_t address, uint64_t place)
{
    const weft_replacement *policy = self->replacement;
    renew(self, line->slot, LINES_WAY_LIMIT);
    set_byte(&group_of(self, line->slot)->marks, line->slot, lines_mark(self, place));
    if (policy)
        self->ranks[line->slot] = policy->insert(policy->state, ++self->stamp);
    line->address = address;
    line->valid = true;
}

void lines_visit(lines *self, void (*visit)(lines *self, line_head *line))
{
    for (const line_block *block = self->block; block; block = block->previous)
        for (uint32_t i = 0; i < block->count; i++)
            visit(self, (line_head *)(block->records + i * record_size(self)));
}

void lines_finish(lines *self)
{
    lines_visit(self, hand_in);
    contention_rank(&self->contention);
}
