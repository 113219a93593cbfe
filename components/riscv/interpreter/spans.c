#include "components/riscv/interpreter/spans.h"

#include <string.h>

#include "components/riscv/timing/core.h"

enum { WINDOW = 16 << 10, LEAST_PATIENCE = 512 };

/* What the core has fetched from one aligned window of memory. */
typedef struct own_span {
    code_span span;
    uint64_t window;
    uint8_t bytes[WINDOW];
} own_span;

const code_span *spans_own(const core_spans *spans, uint32_t mark)
{
    return &spans->own[mark - CODE_SHARED_SPANS]->span;
}

static bool try_span(const cache *icache, cache_line *line, const code_span *span)
{
    if (!code_matches(span, line->tag, line->bytes, icache->line))
        return false;
    line->key = code_key(span, line->tag, icache->shift);
    return true;
}

void spans_recognise(core *self, cache_line *line)
{
    const core_spans *spans = &self->spans;
    line->key = CACHE_NOTHING;
    cache_restrict(&self->icache, line);
    for (size_t i = 0; spans->text && i < spans->text->span_count; i++)
        if (try_span(&self->icache, line, &spans->text->spans[i]))
            return;
    for (size_t i = 0; i < SPANS_OWN && spans->own[i]; i++)
        if (try_span(&self->icache, line, &spans->own[i]->span))
            return;
}

/* The span for a window, taken from another window if need be. NULL when out of memory. */
static own_span *claim(core *self, uint64_t window)
{
    core_spans *spans = &self->spans;
    for (size_t i = 0; i < SPANS_OWN && spans->own[i]; i++)
        if (spans->own[i]->window == window)
            return spans->own[i];
    const uint32_t number = spans->next_own++ % SPANS_OWN;
    own_span *own = spans->own[number];
    if (!own) {
        own = weft_alloc(self->instance, 1, sizeof *own);
        if (!own || !code_allocate(&own->span, WINDOW, &self->settings, self->instance))
            return NULL;
        own->span.mark = CODE_SHARED_SPANS + number;
        spans->own[number] = own;
    }
    own->window = window;
    own->span.size = 0;
    return own;
}

static void take_line(own_span *own, const cache *icache, const cache_line *line)
{
    code_span *span = &own->span;
    const uint64_t start = line->tag - own->window, old_start = span->size ? span->base - own->window : start;
    const uint64_t first = weft_min(start, old_start), end = weft_max(start + icache->line, old_start + span->size);
    memcpy(own->bytes + start, line->bytes, icache->line);
    span->base = own->window + first;
    span->size = end - first;
    span->bytes = own->bytes + first;
}

static bool is_undecoded(const core *self)
{
    const cache_line *line = self->spans.text ? cache_peek(&self->icache, self->hart.pc) : NULL;
    return line && line->key == CACHE_NOTHING;
}

/* The lines of the cache in turn; NULL for an empty one. */
static cache_line *line_numbered(const cache *icache, uint32_t number)
{
    cache_line *set = cache_set(&icache->fronts[number / icache->ways]);
    return set && set[number % icache->ways].tag != CACHE_NOTHING ? &set[number % icache->ways] : NULL;
}

void spans_consider(core *self)
{
    if (!is_undecoded(self) || ++self->spans.waited < LEAST_PATIENCE + self->spans.last_size)
        return;
    const cache *icache = &self->icache;
    own_span *own = claim(self, self->hart.pc / WINDOW * WINDOW);
    self->spans.waited = 0;
    if (!own)
        return;
    for (uint32_t number = 0; number < icache->sets * icache->ways; number++) {
        const cache_line *line = line_numbered(icache, number);
        if (line && line->tag - own->window < WINDOW && line->key == CACHE_NOTHING)
            take_line(own, icache, line);
    }
    code_translate(&own->span, &self->settings, self->hart.xlen);
    for (uint32_t number = 0; number < icache->sets * icache->ways; number++) {
        cache_line *line = line_numbered(icache, number);
        if (line && (line->key == CACHE_NOTHING || line->key % CACHE_NOTHING == own->span.mark))
            spans_recognise(self, line);
    }
    self->spans.last_size = (uint32_t)own->span.size;
}
