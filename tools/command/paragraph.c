#include "tools/command/paragraph.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LINE_WIDTH = 80 };

void paragraph_add(paragraph *self, const char *format, ...)
{
    char item[256];
    va_list values;
    va_start(values, format);
    const int length = vsnprintf(item, sizeof item, format, values);
    va_end(values);
    if (self->column == 0 && strlen(self->label) < PARAGRAPH_INDENT)
        self->column = fprintf(stderr, "%-*s", PARAGRAPH_INDENT, self->label);
    else if (self->column == 0)
        self->column = fprintf(stderr, "%s\n%*s", self->label, PARAGRAPH_INDENT, "") - (int)strlen(self->label) - 1;
    else if (self->column + length + 3 > LINE_WIDTH)
        self->column = fprintf(stderr, ",\n%*s", PARAGRAPH_INDENT, "") - 2;
    else
        self->column += fprintf(stderr, ", ");
    self->column += fprintf(stderr, "%s", item);
}

void paragraph_end(const paragraph *self)
{
    if (self->column > 0)
        fputc('\n', stderr);
}
