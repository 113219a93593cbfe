/* A label on standard error, then items that wrap under each other within 80 columns. No item is broken. */
#ifndef WEFT_TOOLS_PARAGRAPH_H
#define WEFT_TOOLS_PARAGRAPH_H

#include <weft/base.h>

enum { PARAGRAPH_INDENT = 14 };

typedef struct paragraph {
    const char *label;
    int column; /* 0 before the first item */
} paragraph;

void paragraph_add(paragraph *self, const char *format, ...) WEFT_PRINTF(2);
/* One without items prints nothing. */
void paragraph_end(const paragraph *self);

#endif
