/* The decoded code that one core runs: the program's text, and an edition for each window of other code that it has
 * met. Which of them serves an instruction changes only the host's speed. */
#ifndef WEFT_RISCV_INTERPRETER_SPANS_H
#define WEFT_RISCV_INTERPRETER_SPANS_H

#include "components/riscv/interpreter/shelf.h"

enum { SPANS_SLOTS = 512 };

typedef struct core_spans {
    const code_text *text; /* NULL if the core decodes nothing ahead */
    /* A hash table, or NULL. It goes by a window's key, so that no two in it have the same. */
    code_edition **held;
    uint32_t held_count;
    /* Instructions run without decoded code since the last decoding. The next waits for a number in proportion to its
     * size, so that code which keeps changing is not decoded over and over. */
    uint32_t waited;
    shelf_sample *sample;
} core_spans;

/* Gives a fresh line of the instruction cache the key of the span that has its bytes at a virtual address, if one
 * does. */
void spans_recognise(core *self, cache_line *line, uint64_t address);
/* For an instruction about to start on the plain hart. */
void spans_consider(core *self);
/* After the run. */
void spans_free(core_spans *spans);

static inline code_edition **spans_slot(const core_spans *spans, uint64_t address, uint32_t line_shift)
{
    const code_span unmarked = {0};
    const uint32_t key = code_key(&unmarked, address / SHELF_WINDOW * SHELF_WINDOW, line_shift);
    uint32_t at = (uint32_t)(key * UINT64_C(0x9e3779b97f4a7c15) >> 48);
    while (spans->held[at % SPANS_SLOTS] &&
           code_key(&unmarked, spans->held[at % SPANS_SLOTS]->window, line_shift) != key)
        at++;
    return &spans->held[at % SPANS_SLOTS];
}

/* For the key of a line that fits this address. */
static inline const code_span *spans_by_key(const core_spans *spans, uint32_t key, uint64_t address,
                                            uint32_t line_shift)
{
    const uint32_t number = code_span_number(key);
    return number < CODE_SHARED_SPANS ? &spans->text->spans[number] : &(*spans_slot(spans, address, line_shift))->span;
}

#endif
