#include "components/riscv/interpreter/spans.h"

#include <stdlib.h>
#include <string.h>

#include "components/riscv/timing/core.h"

/* In instructions: between two looks at the shelf, and before the smallest decoding. */
enum { GLANCE = 128, LEAST_PATIENCE = 512 };

static bool try_span(const cache *icache, cache_line *line, uint64_t tag, const code_span *span)
{
    if (!code_matches(span, tag, line->bytes, icache->line))
        return false;
    line->key = code_key(span, tag, icache->shift);
    return true;
}

static code_edition *held_at(const core *self, uint64_t address)
{
    code_edition *edition = self->spans.held ? *spans_slot(&self->spans, address, self->icache.shift) : NULL;
    return edition && address - edition->window < SHELF_WINDOW ? edition : NULL;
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
    const code_edition *edition = held_at(self, address);
    if (edition)
        try_span(&self->icache, line, tag, &edition->span);
}

/* Takes the keys of an edition from the lines, or with NULL those of all. */
static void forget_keys(const cache *icache, const code_edition *edition)
{
    const uint32_t first = edition ? code_key(&edition->span, edition->window, icache->shift) : 0;
    const uint32_t range = edition ? (uint32_t)((SHELF_WINDOW >> icache->shift) * sizeof(cache_front)) : UINT32_MAX;
    for (const cache_front *front = icache->fronts; front < icache->fronts + icache->sets; front++) {
        cache_line *set = cache_set(front);
        for (cache_line *line = set; set && line < set + icache->ways; line++) {
            if (line->key % sizeof(cache_front) == code_mark(CODE_SHARED_SPANS) && line->key - first < range) {
                line->key = CACHE_NOTHING;
                cache_restrict(icache, line);
            }
        }
    }
}

static void release_all(core_spans *spans)
{
    for (size_t i = 0; spans->held && i < SPANS_SLOTS; i++) {
        shelf_release(spans->held[i]);
        spans->held[i] = NULL;
    }
    spans->held_count = 0;
}

void spans_free(core_spans *spans)
{
    release_all(spans);
    if (spans->text)
        shelf_clear(spans->text->shelf);
}

static void hold(core *self, code_edition *edition)
{
    core_spans *spans = &self->spans;
    shelf_take(spans->text->shelf, edition);
    if (spans->held_count == SPANS_SLOTS / 2) {
        forget_keys(&self->icache, NULL);
        release_all(spans);
    }
    code_edition **slot = spans_slot(spans, edition->window, self->icache.shift);
    if (*slot)
        forget_keys(&self->icache, *slot);
    spans->held_count += !*slot;
    shelf_release(*slot);
    *slot = edition;
    for (const shelf_line *each = spans->sample->lines; each < spans->sample->lines + spans->sample->count; each++)
        spans_recognise(self, each->line, edition->window + each->offset);
}

/* The lines of the pc's window that the core can reach now, apart from those of the program's text. */
static void take_sample(const core *self, shelf_sample *sample)
{
    const cache *icache = &self->icache;
    const uint64_t pc = cache_tag(icache, self->hart.pc);
    *sample = (shelf_sample){.window = pc / SHELF_WINDOW * SHELF_WINDOW, .line_size = icache->line};
    for (uint32_t passed = 0; passed < SHELF_WINDOW; passed += icache->line) {
        const uint32_t offset = (uint32_t)(pc + passed) % SHELF_WINDOW;
        const uint64_t address = riscv_translate(&self->hart, sample->window + offset, RISCV_TO_FETCH);
        cache_line *line = address == WEFT_NO_ADDRESS ? NULL : cache_peek(icache, address);
        if (address == WEFT_NO_ADDRESS)
            passed += WEFT_PAGE - icache->line;
        if (line && !(code_key_fits(line->key, sample->window + offset, icache->shift) &&
                      code_span_number(line->key) < CODE_SHARED_SPANS))
            sample->lines[sample->count++] = (shelf_line){offset, line};
    }
}

/* The part of the image that the running line came from, if it is still as it was loaded. A kernel runs at other
 * addresses than it is loaded at, but in one piece, so its file tells what the rest of the window will hold. */
static const weft_segment *origin_of(const core *self, const cache_line *line)
{
    const weft_image *image = self->image;
    for (const weft_segment *each = image->segments; !self->hosted && each < image->segments + image->segment_count;
         each++)
        if (line->tag - each->address < each->size && each->size - (line->tag - each->address) >= self->icache.line &&
            memcmp(each->bytes + (line->tag - each->address), line->bytes, self->icache.line) == 0)
            return each;
    return NULL;
}

static void copy_origin(code_edition *edition, const weft_segment *origin, const shelf_line *running)
{
    const uint64_t in_file = running->line->tag - origin->address, before = weft_min(in_file, running->offset);
    memcpy(edition->bytes + running->offset - before, origin->bytes + in_file - before,
           before + weft_min(origin->size - in_file, SHELF_WINDOW - running->offset));
}

static void make_edition(core *self, const code_edition *base, const weft_segment *origin)
{
    const shelf_sample *sample = self->spans.sample;
    code_edition *edition = calloc(1, sizeof *edition);
    self->spans.waited = 0;
    if (!edition)
        return;
    edition->window = sample->window;
    if (base)
        memcpy(edition->bytes, base->bytes, SHELF_WINDOW);
    else if (origin)
        copy_origin(edition, origin, sample->lines);
    for (const shelf_line *each = sample->lines; each < sample->lines + sample->count; each++)
        memcpy(edition->bytes + each->offset, each->line->bytes, sample->line_size);
    if (shelf_decode(edition, self->spans.text->settings, self->hart.xlen))
        hold(self, edition);
}

static void visit_shelf(void *context)
{
    core *self = context;
    const core_spans *spans = &self->spans;
    code_edition *best = shelf_best(spans->text->shelf, spans->sample);
    const code_edition *own = held_at(self, self->hart.pc);
    const uint32_t own_score = shelf_score(own, spans->sample), best_score = shelf_score(best, spans->sample);
    const code_edition *base = own_score ? own : NULL;
    const weft_segment *origin = base ? NULL : origin_of(self, spans->sample->lines->line);
    if (best_score > own_score)
        hold(self, best);
    else if (spans->waited >= LEAST_PATIENCE + (base ? base->weight / 4 : 0))
        make_edition(self, base, origin);
}

void spans_consider(core *self)
{
    core_spans *spans = &self->spans;
    const uint64_t pc = self->hart.pc;
    cache_line *line = spans->text ? core_code_line(self, pc) : NULL;
    if (!line || code_key_fits(line->key, pc, self->icache.shift) || ++spans->waited % GLANCE != 0)
        return;
    spans_recognise(self, line, pc);
    if (line->key != CACHE_NOTHING)
        return;
    if (!spans->held) {
        spans->sample = weft_alloc(self->instance, 1,
                                   sizeof *spans->sample + SHELF_WINDOW / self->icache.line * sizeof(shelf_line));
        spans->held = spans->sample ? weft_alloc(self->instance, SPANS_SLOTS, sizeof(code_edition *)) : NULL;
    }
    if (!spans->held)
        return;
    take_sample(self, spans->sample);
    weft_exclusively(self->instance, visit_shelf, self);
}
