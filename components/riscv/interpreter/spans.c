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

const code_span *spans_own(const core_spans *spans, uint32_t number)
{
    return &spans->own[number - CODE_SHARED_SPANS]->span;
}

static bool try_span(const cache *icache, cache_line *line, uint64_t tag, const code_span *span)
{
    if (!code_matches(span, tag, line->bytes, icache->line))
        return false;
    line->key = code_key(span, tag, icache->shift);
    return true;
}

void spans_recognise(core *self, cache_line *line, uint64_t address)
{
    const core_spans *spans = &self->spans;
    const uint64_t tag = cache_tag(&self->icache, address);
    line->key = CACHE_NOTHING;
    cache_restrict(&self->icache, line);
    for (size_t i = 0; spans->text && i < spans->text->span_count; i++)
        if (try_span(&self->icache, line, tag, &spans->text->spans[i]))
            return;
    for (size_t i = 0; i < SPANS_OWN && spans->own[i]; i++)
        if (try_span(&self->icache, line, tag, &spans->own[i]->span))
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
        own->span.mark = code_mark(CODE_SHARED_SPANS + number);
        spans->own[number] = own;
    }
    own->window = window;
    own->span.size = 0;
    return own;
}

static void take_line(own_span *own, const cache *icache, const cache_line *line, uint64_t start)
{
    code_span *span = &own->span;
    const uint64_t old_start = span->size ? span->base - own->window : start;
    const uint64_t first = weft_min(start, old_start), end = weft_max(start + icache->line, old_start + span->size);
    memcpy(own->bytes + start, line->bytes, icache->line);
    span->base = own->window + first;
    span->size = end - first;
    span->bytes = own->bytes + first;
}

/* The line at a virtual address, if the cache has it and no decoded code goes with it there. */
static cache_line *undecoded_line(const core *self, uint64_t address)
{
    cache_line *line = core_code_line(self, address);
    return line && !code_key_fits(line->key, address, self->icache.shift) ? line : NULL;
}

/* The lines of the cache in turn; NULL for an empty one. */
static cache_line *line_numbered(const cache *icache, uint32_t number)
{
    cache_line *set = cache_set(&icache->fronts[number / icache->ways]);
    return set && set[number % icache->ways].tag != CACHE_NOTHING ? &set[number % icache->ways] : NULL;
}

void spans_consider(core *self)
{
    if (!self->spans.text || !undecoded_line(self, self->hart.pc) ||
        ++self->spans.waited < LEAST_PATIENCE + self->spans.last_size)
        return;
    const cache *icache = &self->icache;
    own_span *own = claim(self, self->hart.pc / WINDOW * WINDOW);
    self->spans.waited = 0;
    if (!own)
        return;
    for (uint64_t start = 0; start < WINDOW; start += icache->line) {
        const cache_line *line = undecoded_line(self, own->window + start);
        if (line)
            take_line(own, icache, line, start);
    }
    code_translate(&own->span, &self->settings, self->hart.xlen);
    for (uint32_t number = 0; number < icache->sets * icache->ways; number++) {
        cache_line *line = line_numbered(icache, number);
        if (line && line->key % sizeof(cache_front) == own->span.mark) {
            line->key = CACHE_NOTHING;
            cache_restrict(icache, line);
        }
    }
    for (uint64_t address = own->window; address - own->window < WINDOW; address += icache->line) {
        cache_line *line = undecoded_line(self, address);
        if (line)
            spans_recognise(self, line, address);
    }
    self->spans.last_size = (uint32_t)own->span.size;
}
