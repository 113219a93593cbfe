#include "components/riscv/interpreter/shelf.h"

#include <stdlib.h>
#include <string.h>

#include "components/riscv/pipeline/plan.h"

uint32_t shelf_score(const code_edition *edition, const shelf_sample *sample)
{
    uint32_t score = 0;
    for (const shelf_line *each = sample->lines; edition && each < sample->lines + sample->count; each++)
        score += memcmp(edition->bytes + each->offset, each->line->bytes, sample->line_size) == 0;
    return score;
}

code_edition *shelf_best(const code_shelf *self, const shelf_sample *sample)
{
    code_edition *best = NULL;
    for (uint32_t i = 0, most = 0; i < self->count; i++) {
        const uint32_t score = self->editions[i]->window == sample->window ? shelf_score(self->editions[i], sample) : 0;
        best = score > most ? self->editions[i] : best;
        most = score > most ? score : most;
    }
    return best;
}

static void discard(code_edition *edition)
{
    code_span *span = &edition->span;
    if (span->landings != span->entries)
        free(span->landings);
    free(span->entries);
    free(span->ops);
    free(span->notes);
    free(edition);
}

bool shelf_decode(code_edition *edition, const riscv_settings *settings, uint32_t xlen)
{
    static const uint8_t zeros[RISCV_LINE_LIMIT];
    const uint64_t line = settings->icache_line;
    uint64_t first = SHELF_WINDOW - line, end = 0;
    for (uint64_t at = 0; at < SHELF_WINDOW; at += line) {
        if (memcmp(edition->bytes + at, zeros, line) == 0)
            continue;
        first = weft_min(first, at);
        end = at + line;
        edition->weight += (uint32_t)line;
    }
    const uint64_t size = weft_max(end, first + line) - first, ops = code_op_limit(size, settings);
    const bool pipelined = riscv_is_pipelined(settings);
    code_span *span = &edition->span;
    *span = (code_span){.base = edition->window + first,
                        .size = size,
                        .bytes = edition->bytes + first,
                        .ops = malloc(ops * sizeof *span->ops),
                        .entries = malloc(size / 2 * sizeof *span->entries),
                        .notes = pipelined ? malloc(ops * sizeof *span->notes) : NULL,
                        .mark = code_mark(CODE_SHARED_SPANS)};
    span->landings = pipelined ? malloc(size / 2 * sizeof *span->landings) : span->entries;
    if (!span->ops || !span->entries || !span->landings || (pipelined && !span->notes)) {
        discard(edition);
        return false;
    }
    code_translate(span, settings, xlen);
    return true;
}

void shelf_release(code_edition *edition)
{
    if (edition && --edition->holders == 0)
        discard(edition);
}

/* Where an edition is; or else the place that it is to take: that of its window's oldest, of the oldest, or a new one.
 */
static uint32_t place_for(const code_shelf *self, const code_edition *edition)
{
    uint32_t kin = 0, oldest = 0;
    for (uint32_t i = 0; i < self->count; i++) {
        if (self->editions[i] == edition)
            return i;
        kin += self->editions[i]->window == edition->window;
        oldest = self->editions[i]->window == edition->window ? i : oldest;
    }
    return kin == SHELF_EDITIONS_A_WINDOW ? oldest : self->count - (self->count == SHELF_EDITIONS);
}

void shelf_take(code_shelf *self, code_edition *edition)
{
    const uint32_t place = place_for(self, edition);
    edition->holders += 2;
    if (place == self->count)
        self->count++;
    else
        shelf_release(self->editions[place]);
    memmove(self->editions + 1, self->editions, place * sizeof(code_edition *));
    self->editions[0] = edition;
}

void shelf_clear(code_shelf *self)
{
    while (self->count)
        shelf_release(self->editions[--self->count]);
}
