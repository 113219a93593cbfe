/* The files that `weft run` can write. A new one needs a row in `writers`, and one in `flags`. */
#ifndef WEFT_TOOLS_WRITERS_H
#define WEFT_TOOLS_WRITERS_H

#include "tools/command/command.h"

#include <stdio.h>
#include <weft/simulation.h>

typedef struct writer_job {
    weft_simulation *simulation;
    const arguments *given;
    FILE *file; /* the command opens it, looks for write errors and closes it */
    void *state;
} writer_job;

/* All steps are optional. One that returns false has called complain() or model_fail(). */
typedef struct writer {
    const char *flag;
    bool (*begin)(writer_job *job);  /* loaded but not built: add observers here */
    bool (*built)(writer_job *job);  /* just before the run */
    bool (*finish)(writer_job *job); /* after a run that has results */
    void (*release)(writer_job *job);
} writer;

enum { WRITER_LIMIT = 32 };

/* Ends with an empty entry. */
extern const writer writers[];

#endif
