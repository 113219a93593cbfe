/* Files for what would not fit in memory. They have no name, so nothing is left of them afterwards. */
#ifndef WEFT_TOOLS_SCRATCH_H
#define WEFT_TOOLS_SCRATCH_H

#include <stdbool.h>
#include <stdio.h>

/* In $TMPDIR, to read and write. NULL sets errno. */
FILE *scratch_open(void);
/* Complains, with errno as the cause, and returns false. */
bool scratch_fail(void);

#endif
