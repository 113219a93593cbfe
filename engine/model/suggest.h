/* The end of a message about an unknown name. Start from `suggestion hint = {.wrong = name}`, offer
 * every known name, then print suggest_text(). */
#ifndef WEFT_MODEL_SUGGEST_H
#define WEFT_MODEL_SUGGEST_H

#include <stddef.h>

typedef struct suggestion {
    const char *wrong;
    size_t offered, distance;
    char nearest[128], known[256], text[320];
} suggestion;

/* `name` is copied. Only the first few thousand are compared, so that a refusal stays quick. */
void suggest_offer(suggestion *self, const char *name);
/* `; did you mean "ways"?`, or else `; choose from size, ways, line`, or "" if nothing was offered. */
const char *suggest_text(suggestion *self);

#endif
