#include "engine/model/suggest.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST = sizeof((suggestion){0}.nearest) - 1, MOST_COMPARED = 5000 };

static int fold(char letter)
{
    return letter == '-' ? '_' : tolower((unsigned char)letter);
}

static size_t smaller(size_t left, size_t right)
{
    return left < right ? left : right;
}

/* Insertions, deletions, changes and swaps of neighbours. */
static size_t edit_distance(const char *from, size_t from_length, const char *to, size_t to_length)
{
    size_t rows[3][LONGEST + 1];
    for (size_t j = 0; j <= to_length; j++)
        rows[0][j] = j;
    for (size_t i = 1; i <= from_length; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        row[0] = i;
        for (size_t j = 1; j <= to_length; j++) {
            row[j] = smaller(smaller(row[j - 1], above[j]) + 1, above[j - 1] + (fold(from[i - 1]) != fold(to[j - 1])));
            if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
                row[j] = smaller(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[from_length % 3][to_length];
}

static void list(suggestion *self, const char *name)
{
    const size_t used = strlen(self->known);
    if (used >= 3 && strcmp(self->known + used - 3, "...") == 0)
        return;
    const bool fits = used + strlen(name) + sizeof ", , ..." <= sizeof self->known;
    snprintf(self->known + used, sizeof self->known - used, "%s%s", used ? ", " : "", fits ? name : "...");
}

void suggest_offer(suggestion *self, const char *name)
{
    self->offered++;
    list(self, name);
    const size_t wrong_length = strlen(self->wrong), length = strlen(name);
    if (self->offered > MOST_COMPARED || wrong_length > LONGEST || length > LONGEST)
        return;
    const size_t shorter = smaller(wrong_length, length), tolerance = smaller((shorter + 1) / 3, 3);
    size_t distance = edit_distance(self->wrong, wrong_length, name, length);
    if (distance > tolerance || distance >= wrong_length + length - shorter) {
        /* A part of a longer name, as "size" is of "dcache_size", ranks after every slip of the keys. */
        if (shorter < 3 || (!strstr(name, self->wrong) && !strstr(self->wrong, name)))
            return;
        distance += 3;
    }
    if (self->nearest[0] == '\0' || distance < self->distance) {
        self->distance = distance;
        memcpy(self->nearest, name, length + 1);
    }
}

const char *suggest_text(suggestion *self)
{
    if (self->offered == 0)
        return "";
    if (self->nearest[0] != '\0')
        snprintf(self->text, sizeof self->text, "; did you mean \"%s\"?", self->nearest);
    else
        snprintf(self->text, sizeof self->text, "; choose from %s", self->known);
    return self->text;
}
