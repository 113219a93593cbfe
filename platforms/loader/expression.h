/* Text with ${expressions} in it. */
#ifndef WEFT_LOADER_EXPRESSION_H
#define WEFT_LOADER_EXPRESSION_H

#include "platforms/loader/arena.h"
#include "platforms/loader/value.h"

/* A name, and the ones that were in scope before it, which it may hide. */
typedef struct binding {
    const struct binding *outer;
    const char *name;
    value value;
} binding;

enum { EXPRESSION_DEPTH_LIMIT = 64, EXPRESSION_TEXT_LIMIT = 64 << 10, EXPRESSION_PROBLEM_SIZE = 512 };

typedef struct evaluation {
    arena *memory; /* for the text of results */
    const binding *names;
    uint64_t work; /* grows with the effort, in units of about a byte of text */
    char problem[EXPRESSION_PROBLEM_SIZE];
} evaluation;

/* Text that is one expression gives its value, and any other text a word. False leaves a `problem`. */
bool expression_expand(evaluation *context, const char *text, value *result);
/* Whether an expression could use it as a name. */
bool expression_is_name(const char *text);

#endif
