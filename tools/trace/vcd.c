#include "tools/trace/vcd.h"

#include <inttypes.h>
#include <string.h>

/* White space ends a word in this format, and a dollar sign may start a keyword. */
static void put_word(FILE *file, const char *word, size_t length)
{
    for (size_t i = 0; i < length; i++)
        putc(word[i] > ' ' && word[i] < 0x7f && word[i] != '$' ? word[i] : '_', file);
    if (!length)
        putc('_', file);
}

static void put_code(FILE *file, uint32_t variable)
{
    enum { FIRST = '%', DIGITS = '~' - FIRST + 1 };
    putc(' ', file);
    do
        putc((int)(FIRST + variable % DIGITS), file);
    while (variable /= DIGITS);
}

void vcd_begin(vcd *self, FILE *file)
{
    *self = (vcd){.file = file};
    fputs("$version Weft $end\n$timescale 1ps $end\n$scope module platform $end\n", file);
}

static const char *next_part(const char *path)
{
    path += strcspn(path, ".");
    return path + (*path == '.');
}

static void enter_scope(vcd *self, const char *scope)
{
    const char *old = self->scope, *new = scope;
    while (*old && strcspn(old, ".") == strcspn(new, ".") && strncmp(old, new, strcspn(old, ".")) == 0) {
        old = next_part(old);
        new = next_part(new);
    }
    for (; *old; old = next_part(old))
        fputs("$upscope $end\n", self->file);
    for (; *new; new = next_part(new)) {
        fputs("$scope module ", self->file);
        put_word(self->file, new, strcspn(new, "."));
        fputs(" $end\n", self->file);
    }
    snprintf(self->scope, sizeof self->scope, "%s", scope);
}

uint32_t vcd_declare(vcd *self, const char *scope, const char *name, vcd_type type, uint32_t bits)
{
    enter_scope(self, scope);
    if (type == VCD_INTEGER)
        fprintf(self->file, "$var wire %" PRIu32, bits);
    else
        fputs(type == VCD_REAL ? "$var real 64" : "$var string 1", self->file);
    put_code(self->file, self->variables);
    putc(' ', self->file);
    put_word(self->file, name, strlen(name));
    fputs(" $end\n", self->file);
    return self->variables++;
}

void vcd_at(vcd *self, weft_time time)
{
    if (!self->defined) {
        enter_scope(self, "");
        fputs("$upscope $end\n$enddefinitions $end\n", self->file);
    }
    if (!self->defined || time > self->time)
        fprintf(self->file, "#%" PRIu64 "\n", self->time = time);
    self->defined = true;
}

void vcd_integer(const vcd *self, uint32_t variable, uint64_t value)
{
    char digits[66] = {0}, *first = digits + sizeof digits - 1;
    do
        *--first = (char)('0' + (value & 1));
    while (value >>= 1);
    *--first = 'b';
    fputs(first, self->file);
    put_code(self->file, variable);
    putc('\n', self->file);
}

void vcd_real(const vcd *self, uint32_t variable, double value)
{
    fprintf(self->file, "r%.16g", value);
    put_code(self->file, variable);
    putc('\n', self->file);
}

void vcd_text(const vcd *self, uint32_t variable, const char *value)
{
    putc('s', self->file);
    put_word(self->file, value, strlen(value));
    put_code(self->file, variable);
    putc('\n', self->file);
}
