/* The decoded code that one core runs: the program's shared text, and a few spans of its own for code that the
 * guest has written or moved. Which of them serves an instruction changes only the host's speed. */
#ifndef WEFT_RISCV_INTERPRETER_SPANS_H
#define WEFT_RISCV_INTERPRETER_SPANS_H

#include "components/riscv/interpreter/code.h"

enum { SPANS_OWN = CODE_SPANS - CODE_SHARED_SPANS };

typedef struct core_spans {
    const code_text *text; /* NULL if the core decodes nothing ahead */
    struct own_span *own[SPANS_OWN];
    uint32_t next_own;
    /* Instructions run without decoded code since the last decoding, and its size. The next waits for as many
     * again, so that code which keeps changing is not decoded over and over. */
    uint32_t waited, last_size;
} core_spans;

/* Gives a fresh line of the instruction cache the key of the span that has its bytes at a virtual address, if one
 * does. */
void spans_recognise(core *self, cache_line *line, uint64_t address);
/* For an instruction about to start on the plain hart. */
void spans_consider(core *self);
const code_span *spans_own(const core_spans *spans, uint32_t number);

static inline const code_span *spans_by_key(const core_spans *spans, uint32_t key)
{
    const uint32_t number = code_span_number(key);
    return number < CODE_SHARED_SPANS ? &spans->text->spans[number] : spans_own(spans, number);
}

#endif
