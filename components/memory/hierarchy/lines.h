/* The tags and data of a `cache` or an `llc`.
 *
 * The plain idea is an array of sets, whose lines each have the time of their last use. That is what the `lru` policy
 * keeps, and tests/components/memory/hierarchy/tester.c compares the two.
 *
 * The tuning: the host's time goes on fetching all this, so eight ways fit one of its lines, at a place that follows
 * from the address. A line's record gets its memory when it is first filled. */
#ifndef WEFT_MEMORY_HIERARCHY_LINES_H
#define WEFT_MEMORY_HIERARCHY_LINES_H

#include "components/memory/hierarchy/contention.h"

enum { LINES_WAY_LIMIT = 64, LINES_RECORD = 64, LINES_GROUP = 8 };

/* A line's record begins with this, and fits one of the host's lines. The bytes follow in the next. */
typedef struct line_head {
    uint64_t address;
    union {
        uint64_t slot; /* its group's number times LINES_GROUP, plus its place there */
        struct line_head *next_unused;
    };
    line_contention contention;
    uint8_t busy; /* 0 unless something is under way for it; a busy line is no victim */
    bool dirty, valid;
    uint16_t owner; /* one more than the number of the cache below that owns it, or 0 */
} line_head;

/* Eight ways of a set. The words have a byte for each, which is 0 if it is empty. */
typedef struct line_group {
    uint64_t marks; /* seven bits of its line's address, below a bit that is set */
    uint64_t ages;  /* how many of the set's lines have been used since */
    /* The address of its record over LINES_RECORD, or 0. */
    uint32_t low[LINES_GROUP];
    uint16_t high[LINES_GROUP];
} line_group;

typedef struct lines {
    /* Parameters and ports. */
    uint64_t size, ways, line;
    const weft_replacement *replacement;

    line_group *groups;
    uint64_t set_mask;
    uint32_t shift, set_shift, group_shift; /* the logarithms of a line, of the sets, and of the groups in a set */
    uint64_t *ranks, stamp;                 /* by slot, for the policy if there is one */
    weft_instance *instance;
    weft_process *process;
    struct line_block *block; /* that records are being cut from */
    line_head *unused;        /* records that have left their ways */
    contention contention;
} lines;

#define LINES_MEMBER(state, member) (offsetof(state, store) + offsetof(lines, member))
#define LINES_PARAM(kind, state, field, default_text, ...)                                                             \
    {                                                                                                                  \
        .name = #field, .type = WEFT_PARAM_##kind, .offset = LINES_MEMBER(state, field), .fallback = (default_text),   \
        .help = __VA_ARGS__                                                                                            \
    }
#define LINES_PARAMS(state, default_size, default_ways)                                                                \
    LINES_PARAM(BYTES, state, size, default_size, "capacity", .least = 16, .most = UINT64_C(1) << 34),                 \
        LINES_PARAM(COUNT, state, ways, default_ways, "lines in a set", .least = 1, .most = LINES_WAY_LIMIT),          \
        LINES_PARAM(BYTES, state, line, "64", "size of a line; the same in the whole hierarchy", .least = 16,          \
                    .most = WEFT_LINE_LIMIT)
#define LINES_PORTS(state)                                                                                             \
    {.name = "replacement",                                                                                            \
     .protocol = &weft_replacement_protocol,                                                                           \
     .role = "cache",                                                                                                  \
     .offset = LINES_MEMBER(state, replacement),                                                                       \
     .optional = true,                                                                                                 \
     .help = "the policy that chooses victims; without one, the least recently used line goes"},                       \
    {                                                                                                                  \
        .name = "program", .protocol = &weft_program_protocol, .role = "core",                                         \
        .offset = LINES_MEMBER(state, contention.program), .optional = true,                                           \
        .help = "a program whose variables name the contended lines"                                                   \
    }
#define LINES_STATISTIC(kind, state, key, member, ...)                                                                 \
    {                                                                                                                  \
        .name = (key), .type = WEFT_STATISTIC_##kind, .offset = LINES_MEMBER(state, contention.member),                \
        .help = __VA_ARGS__                                                                                            \
    }
#define LINES_STATISTICS(state)                                                                                        \
    LINES_STATISTIC(COUNTER, state, "transfers", transfers, "requests that took a line from another cache below"),     \
        LINES_STATISTIC(SERIES, state, "contention", top, "the lines with most of those", .hidden = true),             \
        LINES_STATISTIC(SERIES, state, "contended_lines", named,                                                       \
                        "the 8 lines with most of those, by address and variable; false sharing is marked")

/* In `init`. */
bool lines_init(lines *self, weft_instance *instance, weft_process *process);
/* In `start`. */
bool lines_start(lines *self);
/* In `finish`. */
void lines_finish(lines *self);
/* Visits every record, those of no line too. */
void lines_visit(lines *self, void (*visit)(lines *self, line_head *line));

static inline uint64_t lines_align(const lines *self, uint64_t address)
{
    return address & ~(self->line - 1);
}

static inline uint8_t *lines_bytes(line_head *line)
{
    return (uint8_t *)line + LINES_RECORD;
}

#define LINES_ONES UINT64_C(0x0101010101010101)
#define LINES_TOPS (LINES_ONES << 7)

/* `place` is where the line would be in a memory of just this cache's addresses; it picks the set and the mark. */
static inline line_group *lines_set(const lines *self, uint64_t place)
{
    return &self->groups[(place >> self->shift & self->set_mask) << self->group_shift];
}

/* Lines of one set that are near each other never share one. */
static inline uint64_t lines_mark(const lines *self, uint64_t place)
{
    const uint64_t tag = place >> self->shift >> self->set_shift;
    return ((tag + ((tag >> 7) * UINT64_C(0x9e3779b97f4a7c15) >> 57)) & 0x7f) | 0x80;
}

/* The top bit of each byte of `word` that is `byte`, where both have that bit or neither. */
static inline uint64_t lines_equal(uint64_t word, uint64_t byte)
{
    return ~(((word ^ byte * LINES_ONES) | LINES_TOPS) - LINES_ONES) & LINES_TOPS;
}

/* Of the first way whose byte has a bit in `ways`. */
static inline line_head *lines_record(const line_group *group, uint64_t ways)
{
    const int way = __builtin_ctzll(ways) / 8;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): it is packed */
    return (line_head *)(uintptr_t)(((uint64_t)group->high[way] << 32 | group->low[way]) * LINES_RECORD);
}

/* `address` is aligned. NULL on a miss. */
static inline line_head *lines_find(const lines *self, uint64_t address, uint64_t place)
{
    const line_group *group = lines_set(self, place), *const end = group + (1U << self->group_shift);
    const uint64_t mark = lines_mark(self, place);
    do {
        for (uint64_t ways = lines_equal(group->marks, mark) & group->marks; ways; ways &= ways - 1)
            if (lines_record(group, ways)->address == address)
                return lines_record(group, ways);
    } while (++group < end);
    return NULL;
}

void lines_touch(lines *self, const line_head *line);

/* For hints. Has the host fetch the set. */
static inline void lines_prefetch_set(const lines *self, uint64_t place)
{
    const line_group *set = lines_set(self, place);
    __builtin_prefetch(set, 1);
    __builtin_prefetch(set + (self->group_shift != 0), 1);
}

/* Has it fetch what is probably the line, and returns that; or else fetches the likely victim, and returns NULL. */
const line_head *lines_prefetch_line(const lines *self, uint64_t place);
/* Both, one after the other. */
void lines_hint(const lines *self, uint64_t place);

/* An empty line of the set, or else the policy's victim, or else a busy one. NULL after a fault for lack of memory. */
line_head *lines_victim(lines *self, uint64_t place);
void lines_drop(lines *self, line_head *line);
/* The same for a line that nothing waits for. Its record may go to another set. */
void lines_discard(lines *self, line_head *line);
/* For an empty line. */
void lines_claim(lines *self, line_head *line, uint64_t address, uint64_t place);
void lines_out_of_memory(const lines *self);

#endif
