/* The tags and data of a `cache` or an `llc`. A set or a line gets its memory when it is first filled. */
#ifndef WEFT_MEMORY_HIERARCHY_LINES_H
#define WEFT_MEMORY_HIERARCHY_LINES_H

#include "components/memory/hierarchy/contention.h"

enum { LINES_WAY_LIMIT = 64, LINES_RECORD = 64 };

/* A line's record begins with this. The host's time goes on fetching these, so a record fits one of its lines, and the
 * bytes follow in the next. */
typedef struct line_head {
    uint64_t address;
    union {
        struct line_way *way;
        struct line_head *next_unused;
    };
    line_contention contention;
    uint8_t busy; /* 0 unless something is under way for it; a busy line is no victim */
    bool dirty;
    uint16_t owner;   /* one more than the number of the cache below that owns it, or 0 */
    uint32_t rank_at; /* where its rank is, in bytes from its way */
} line_head;

/* A set is its ways, and then their ranks. */
typedef struct line_way {
    uint64_t mark; /* the line's address plus one, or 0 if the way is empty */
    line_head *line;
} line_way;

typedef struct lines {
    /* Parameters and ports. */
    uint64_t size, ways, line;
    const weft_replacement *replacement;

    line_way **sets;
    uint64_t set_mask, stamp;
    uint32_t shift;
    weft_instance *instance;
    weft_process *process;
    uint8_t *spare; /* of the block that sets and lines are cut from */
    size_t spare_size, block_size;
    line_head *unused; /* records that have left their ways */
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
/* Visits every record, those of empty ways too. */
void lines_visit(lines *self, void (*visit)(lines *self, line_head *line));

static inline uint64_t lines_align(const lines *self, uint64_t address)
{
    return address & ~(self->line - 1);
}

static inline uint8_t *lines_bytes(line_head *line)
{
    return (uint8_t *)line + LINES_RECORD;
}

static inline uint64_t *lines_rank(const line_head *line)
{
    return (uint64_t *)((char *)line->way + line->rank_at);
}

static inline void lines_prefetch(const line_head *line)
{
    __builtin_prefetch(line, 1);
    __builtin_prefetch((const char *)line + LINES_RECORD, 1);
}

/* `place` is where the line would be in a memory of just this cache's addresses; it picks the set. */
static inline line_way *lines_set(const lines *self, uint64_t place)
{
    return self->sets[place >> self->shift & self->set_mask];
}

/* `address` is aligned. NULL on a miss. */
static inline line_head *lines_find(const lines *self, uint64_t address, uint64_t place)
{
    const line_way *set = lines_set(self, place), *found = NULL;
    for (uint64_t way = 0; set && way < self->ways; way++)
        found = set[way].mark == address + 1 ? &set[way] : found;
    return found ? found->line : NULL;
}

static inline void lines_touch(lines *self, line_head *line)
{
    const weft_replacement *policy = self->replacement;
    self->stamp++;
    *lines_rank(line) = policy ? policy->touch(policy->state, *lines_rank(line), self->stamp) : self->stamp;
}

static inline bool lines_is_valid(const line_head *line)
{
    return line->way->mark != 0;
}

/* For hints. Has the host fetch the set. */
void lines_prefetch_set(const lines *self, uint64_t place);
/* Has it fetch the line and returns true; or else fetches the likely victim, and stores its address or WEFT_NO_LINE. */
bool lines_prefetch_line(const lines *self, uint64_t address, uint64_t place, uint64_t *victim);

/* An empty line of the set, or else the policy's victim, or else a busy one. NULL after a fault for lack of memory. */
line_head *lines_victim(lines *self, uint64_t place);
void lines_drop(lines *self, line_head *line);
/* The same for a line that nothing waits for. Its record may go to another set. */
void lines_discard(lines *self, line_head *line);
/* For an empty line. */
void lines_claim(lines *self, line_head *line, uint64_t address);
void lines_out_of_memory(const lines *self);

#endif
