/* Prefetchers. They see a cache's misses, and its first uses of what they have prefetched. */
#include "components/memory/hierarchy/hierarchy.h"

/* What the loads or stores of one instruction last did. */
typedef struct stream {
    uint64_t pc, line; /* the line's number */
    int64_t stride;
} stream;

typedef struct prefetcher {
    uint64_t degree, entries;
    weft_prefetcher cache;
    stream *streams;
} prefetcher;

static uint32_t go_on(const prefetcher *self, uint64_t address, int64_t step, uint64_t *addresses)
{
    for (uint32_t i = 0; i < self->degree; i++)
        addresses[i] = address += (uint64_t)step;
    return (uint32_t)self->degree;
}

static uint32_t next_lines(void *state, uint64_t address, uint64_t pc, uint32_t line, uint64_t *addresses)
{
    (void)pc;
    return go_on(state, address, line, addresses);
}

static uint32_t next_strides(void *state, uint64_t address, uint64_t pc, uint32_t line, uint64_t *addresses)
{
    const prefetcher *self = state;
    stream *known = &self->streams[pc / 2 % self->entries];
    const int64_t stride = known->pc == pc ? (int64_t)(address / line - known->line) : 0;
    const bool steady = stride && stride == known->stride;
    if (stride || known->pc != pc)
        *known = (stream){pc, address / line, stride};
    return steady ? go_on(self, address, stride * line, addresses) : 0;
}

static bool init(void *state, weft_instance *instance)
{
    prefetcher *self = state;
    self->cache = (weft_prefetcher){.state = self, .predict = self->entries ? next_strides : next_lines};
    return !self->entries || (self->streams = weft_alloc(instance, self->entries, sizeof *self->streams));
}

#define DEGREE(default_text)                                                                                           \
    WEFT_PARAM(COUNT, prefetcher, degree, default_text, "lines that it asks for at a time", .least = 1,                \
               .most = WEFT_PREFETCH_LIMIT)

static const weft_port ports[] = {WEFT_PREFETCHER(prefetcher, cache, "the one core or cache that it serves"), {0}};

const weft_component next_line_component = {
    .name = "next_line_prefetcher",
    .help = "Prefetches the lines after each miss",
    .state_size = sizeof(prefetcher),
    .params = WEFT_PARAMS(DEGREE("1")),
    .ports = ports,
    .init = init,
};

const weft_component stride_component = {
    .name = "stride_prefetcher",
    .help = "Prefetches for an instruction whose last three misses were equally far apart",
    .state_size = sizeof(prefetcher),
    .params =
        WEFT_PARAMS(DEGREE("2"), WEFT_PARAM(COUNT, prefetcher, entries, "64",
                                            "instructions that it follows, direct-mapped", .least = 1, .most = 65536)),
    .ports = ports,
    .init = init,
};
