/* An output file that takes its name only once it is complete, so that a failure or a kill leaves the
 * old one whole. Pipes and devices are written directly. Functions that return false have complained. */
#ifndef WEFT_TOOLS_OUTPUT_H
#define WEFT_TOOLS_OUTPUT_H

#include "tools/command/command.h"

#include <stdio.h>

typedef struct output {
    FILE *file;
    const char *flag_name, *path;
    bool is_standard_output;
    char *target;    /* `path` with its links followed; NULL if it is written directly */
    char *temporary; /* NULL while the file has no name */
} output;

/* Opens the file that a flag names, unless it is also an input or another output. Without the flag,
 * `file` stays NULL. "-" is standard output. */
bool output_open(output *self, const arguments *given, const char *flag_name);
/* Refuses it if the platform, which is loaded, reads that file. It stays open. */
bool output_spares_inputs(const output *self, weft_simulation *simulation);
/* Each of these closes it, and does nothing if it is not open. */
bool output_commit(output *self);
void output_discard(output *self);

/* Quotes the text if need be, and keeps a spreadsheet from reading it as a formula. */
void output_csv_field(FILE *file, const char *text);

#endif
